"""The NumPy twin of every search, and data to try them on."""

import numpy as np

from nearsum import search


def distances(db, queries, metric="hamming", bits=None):
    """A line for each query."""
    if metric == "hamming":
        db, queries = (
            np.unpackbits(t, axis=1, count=bits).astype(np.float32) for t in (db, queries)
        )
        return (queries @ (1 - db).T + (1 - queries) @ db.T).astype(np.int64)
    whole = metric == "l1" and db.dtype.kind != "f" and queries.dtype.kind != "f"
    lines = np.empty((len(queries), len(db)), np.int64 if whole else np.float64)
    db = np.ascontiguousarray(db, np.float64)
    for line, query in zip(lines, queries, strict=True):
        gaps = np.abs(db - query.astype(np.float64))
        line[:] = gaps.sum(axis=1) if metric == "l1" else np.sqrt((gaps * gaps).sum(axis=1))
    return lines


class Brute:
    """Every answer, from the whole matrix of distances."""

    def __init__(self, db, queries=None, **options):
        self.db, self.queries, self.options, self.alone = db, queries, options, queries is None
        self.matrix = distances(db, db if self.alone else queries, **options)

    def neighbours(self, k, farthest=False):
        order = np.argsort(-self.matrix if farthest else self.matrix, axis=1, kind="stable")
        if self.alone and len(order):
            order = order[order != np.arange(len(order))[:, None]].reshape(len(order), -1)
        return np.take_along_axis(self.matrix, order[:, :k], 1), order[:, :k]

    def within(self, radius):
        near = self.matrix <= radius
        i, j = np.nonzero(np.triu(near, 1) if self.alone else near)
        return i, j, self.matrix[i, j]

    def groups(self, radius):
        labels, near = np.arange(len(self.db)), self.matrix <= radius
        while (
            labels != (lower := np.where(near, labels, len(labels)).min(1, initial=2**31))
        ).any():
            labels = lower[lower]
        return labels

    def pair(self, farthest=False):
        scores = (-1.0 if farthest else 1.0) * self.matrix.T
        if self.alone:
            scores[np.tri(len(scores), dtype=bool)] = np.inf
        i, j = np.unravel_index(scores.argmin(), scores.shape)
        return i, j, self.matrix[j, i]

    def check(self, radii, ks, **options):
        """Assert that every public function agrees."""
        sides, options = (self.db, self.queries), self.options | options
        for radius in radii:
            same(search.within(*sides, radius=radius, **options), self.within(radius))
            if self.alone:
                same([search.groups(self.db, radius=radius, **options)], [self.groups(radius)])
        for k in ks:
            same(search.nearest(*sides, k, **options), self.neighbours(k))
            same(search.farthest(*sides, k, **options), self.neighbours(k, farthest=True))
        if self.matrix.size > self.alone:
            assert search.closest_pair(*sides, **options) == self.pair()
            assert search.diameter(*sides, **options) == self.pair(farthest=True)


def same(found, expected):
    for ours, theirs in zip(found, expected, strict=True):
        assert (ours.dtype, ours.shape) == (theirs.dtype, theirs.shape)
        assert np.array_equal(ours, theirs)


def codes(count, bits, seed=0, density=0.5, noise=0.04):
    """Families of near copies, with some exact ones and some complements."""
    random = np.random.default_rng(seed)
    centres = random.random((count // 3 + 1, bits)) < density
    rows = centres[random.integers(len(centres), size=count)]
    rows ^= random.random((count, bits)) < random.choice([0, noise, 2 * noise, 1], (count, 1))
    return np.packbits(rows, axis=1)


def uniform(count, size, seed=0):
    return np.random.default_rng(seed).integers(256, size=(count, size), dtype=np.uint8)


def moved(rows, distance, seed=0):
    """Each code with exactly `distance` of its bits flipped."""
    flips = np.tile(np.arange(8 * rows.shape[1]) < distance, (len(rows), 1))
    return rows ^ np.packbits(np.random.default_rng(seed).permuted(flips, axis=1), axis=1)
