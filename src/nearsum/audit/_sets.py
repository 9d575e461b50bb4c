"""Attacks on sketches that list the difference of two sets of numbers."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial, singledispatch
from typing import Any

import numpy as np
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from numpy.typing import NDArray

from nearsum.audit._contests import Answer, Contest, against, dependencies, exact_target
from nearsum.audit._games import Oracles, Pair, Target
from nearsum.core.keys import Key
from nearsum.core.results import Comparison
from nearsum.schemes._peel import Peel, table
from nearsum.schemes._protocol import Digest
from nearsum.schemes._set import Set, hashing

Bytes = NDArray[np.uint8]
Numbers = NDArray[np.uint64]
Cells = dict[tuple[int, int], tuple[int, int, int]]

TOLERANCE = 8

_ROWS, _WIDTH = 3, 2 * TOLERANCE
_STUCK_TRIES = 1 << 15
_CANCEL_TRIES = 1 << 18
_CROWD = 300  # elements that are sure to hold a dependency, at up to 256 bits each


class Iblt:
    """An invertible Bloom lookup table. A cell has a count, and XORs of elements and checksums."""

    def __init__(self, key: Key) -> None:
        self._key = key._derive("audit table", 16)

    def draws(self, elements: Numbers) -> tuple[Bytes, Bytes]:
        """Each element's cell in each row, and its 32-bit checksum."""
        blocks = np.column_stack([elements, elements]).astype("<u8").tobytes()
        drawn = Cipher(algorithms.AES(self._key), modes.ECB()).encryptor().update(blocks)
        rows = np.frombuffer(drawn, np.uint8).reshape(-1, 16)
        return rows[:, :_ROWS] % _WIDTH, rows[:, -4:]

    def hash(self, elements: Iterable[int]) -> Cells:
        cells: Cells = {}
        for element in elements:
            for place, content in self._cells(element, 1).items():
                _add(cells, place, content, 1)
        return cells

    def evaluate(self, a: Cells, b: Cells) -> Answer:
        cells = dict(a)
        for place, content in b.items():
            _add(cells, place, content, -1)
        for found in range(TOLERANCE + 1):
            if not cells:
                return Answer("near" if found else "identical", found)
            for place, content in self._pure(cells).items():
                _add(cells, place, content, -1)
        return Answer("far")

    def _cells(self, element: int, count: int) -> Cells:
        places, checksum = self.draws(np.array([element], np.uint64))
        content = count, element, int.from_bytes(checksum.tobytes())
        return dict.fromkeys(enumerate(places[0].tolist()), content)

    def _pure(self, cells: Cells) -> Cells:
        """The cells of an element that is alone in one of them, if there is one."""
        for place, content in cells.items():
            own = self._cells(content[1], content[0])
            if abs(content[0]) == 1 and own.get(place) == content:
                return own
        return {}


class NumberSet:
    """The `set` scheme on numbers. With `id_bytes`, it sees only that much of each one's id."""

    def __init__(self, key: Key, id_bytes: int | None = None) -> None:
        self._scheme, self._id_bytes = Set.sample(tolerance=TOLERANCE, key=key), id_bytes

    def ids(self, elements: Numbers) -> Bytes:
        ids = hashing.ids_of(_encoded(elements), self._scheme.key)
        return np.frombuffer(ids, np.uint8).reshape(-1, 32)[:, : self._id_bytes]

    def hash(self, elements: Iterable[int]) -> Digest:
        numbers = np.fromiter(elements, np.uint64)
        short = self._id_bytes is not None
        return self._scheme.hash(map(bytes, self.ids(numbers)) if short else _encoded(numbers))

    def evaluate(self, a: Digest, b: Digest) -> Comparison:
        return self._scheme.evaluate(a, b)


@singledispatch
def _landing(function: Any, elements: Numbers) -> tuple[Bytes, Bytes]:
    """For each element, a row that says where it lands, and one of what it adds there."""
    places, checksums = function.draws(elements)
    return places, np.hstack([elements.astype("<u4").view(np.uint8).reshape(-1, 4), checksums])


@_landing.register
def _(function: NumberSet, elements: Numbers) -> tuple[Bytes, Bytes]:
    ids = function.ids(elements)
    return ids[:, :8], ids


@_landing.register
def _(function: Peel, elements: Numbers) -> tuple[Bytes, Bytes]:
    records, places, seals = table.Records(function.key, function._shape), [], []
    for batch in table.batches(elements):
        drawn = records.of(batch)
        places.append(
            np.array([records.cells(drawn, row) for row in range(min(16, function.rows))])
        )
        seals.append(drawn[:, : min(16, function.seal)].copy())
    return np.hstack(places).T.astype(np.uint8), np.vstack(seals).view(np.uint8)


def stick(oracles: Oracles) -> Pair:
    """Two elements that land together in as many rows as can be found. Neither is ever alone."""
    places, _ = _landing(oracles.function(), np.arange(_STUCK_TRIES, dtype=np.uint64))
    order, shared = _neighbours(places)
    best = int(shared.argmax())
    return [int(order[best])], [int(order[best + 1])]


def cancel(oracles: Oracles) -> Pair:
    """Among elements that land together, solve for two halves that add the same to their cells."""
    places, contents = _landing(oracles.function(), np.arange(_CANCEL_TRIES, dtype=np.uint64))
    order, shared = _neighbours(places)
    a: list[int] = []
    b: list[int] = []
    for crowd in _crowds(order, shared):
        fresh = [element for element in crowd[:_CROWD].tolist() if element not in {*a, *b}]
        # The last bit makes every dependency even, so that the counts cancel too.
        vectors = (int.from_bytes(contents[element].tobytes()) << 1 | 1 for element in fresh)
        found = [fresh[at] for at in next(dependencies(vectors), [])]
        a, b = a + found[::2], b + found[1::2]
        if len(a) + len(b) > TOLERANCE:
            break
    return a, b


def contests() -> Iterator[Contest]:
    peel = partial(Peel.sample, universe=2**32, tolerance=TOLERANCE)
    ordinary, short = target("plain IBLT", Iblt), partial(NumberSet, id_bytes=3)
    weakened = target("set, 24-bit ids", short)
    hardened = [target("set", NumberSet), target("peel", lambda key: peel(key=key))]
    shallow = target("peel, 4 rows", lambda key: peel(key=key, rows=4, insecure=True))
    yield from against(
        "stuck set",
        stick,
        "direct",
        ordinary=ordinary,
        weakened=[weakened, shallow],
        hardened=hardened,
    )
    yield from against(
        "cancelling sets", cancel, "direct", ordinary=ordinary, weakened=weakened, hardened=hardened
    )


def target(name: str, sample: Callable[[Key], Any]) -> Target:
    return exact_target(name, sample, lambda x, y: len({*x} ^ {*y}), TOLERANCE)


def _neighbours(places: Bytes) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows in sorted order, and in how many leading places each agrees with the next."""
    order = np.lexsort(places.T[::-1])
    agree = places[order[1:]] == places[order[:-1]]
    return order, np.logical_and.accumulate(agree, axis=1).sum(axis=1)


def _crowds(order: NDArray[np.intp], shared: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
    """The largest few groups that agree in all places, then in all but the last, and so on."""
    for depth in range(int(shared.max()), -1, -1):
        edges = np.flatnonzero(np.concatenate([[True], shared < depth, [True]]))
        for run in np.argsort(-np.diff(edges), kind="stable")[:TOLERANCE]:
            yield order[edges[run] : edges[run + 1]]


def _add(cells: Cells, place: tuple[int, int], content: tuple[int, int, int], sign: int) -> None:
    count, elements, checksums = cells.pop(place, (0, 0, 0))
    total = count + sign * content[0], elements ^ content[1], checksums ^ content[2]
    if any(total):
        cells[place] = total


def _encoded(elements: Numbers) -> list[bytes]:
    return [b"%d" % element for element in elements.tolist()]
