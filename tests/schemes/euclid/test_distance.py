import itertools
import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import pdist

import nearsum
from nearsum import InputError, MismatchError, search
from nearsum.schemes import Euclid
from nearsum.schemes._euclid.matrix import Matrix

SIZE = 4096
H = Euclid.sample(dimension=SIZE, bound=255)
X = np.random.default_rng(0).integers(20, 236, SIZE)


def measure(scheme, a, b):
    return scheme.evaluate(*scheme.hash_many([a, b]))


@pytest.mark.parametrize(
    "difference",
    [
        np.arange(SIZE) == 7,
        np.full(SIZE, 20),
        np.arange(SIZE) % 2 * 2 - 1,
        np.random.default_rng(1).integers(-20, 21, SIZE),
        255 - 2 * X,
    ],
    ids=["one step", "brighter", "stripes", "noise", "negative"],
)
def test_the_estimate_is_close_and_the_interval_holds(difference):
    result, true = measure(H, X, X + difference), np.linalg.norm(difference)
    assert abs(result.estimate - true) < 4 * result.standard_error < 0.15 * true
    assert 1 <= result.lower <= true <= result.upper <= result.diameter == 255 * 64
    assert result.lower <= result.estimate <= result.upper
    assert not result.identical
    assert len(H.hash(X).to_bytes()) < SIZE


def test_the_standard_error_is_the_spread_of_the_estimates():
    rows = np.random.default_rng(2).integers(0, 256, (301, SIZE))
    digests = H.hash_many(rows)
    results = [H.evaluate(*pair) for pair in itertools.pairwise(digests)]
    true = np.linalg.norm(np.diff(rows, axis=0), axis=1)
    errors = [(r.estimate - t) / r.standard_error for r, t in zip(results, true, strict=True)]
    assert abs(np.mean(errors)) < 0.25
    assert 0.85 < np.std(errors) < 1.15


def test_the_matrix_is_normal():
    entries = Matrix(H.key, 512).columns(0, 200).ravel() / 2**16
    assert stats.kstest(entries, "norm").pvalue > 0.01


def test_the_most_stretched_difference_stays_above_the_lower_end():
    columns = Matrix(H.key, H.outputs).columns(0, SIZE)
    direction = columns @ np.linalg.eigh(columns.T @ columns)[1][:, -1]
    difference = np.rint(255 * direction / np.abs(direction).max())
    result = measure(H, difference.clip(0), (-difference).clip(0))
    true = np.linalg.norm(difference)
    assert 0.7 * true < result.lower <= true < result.estimate / 3


@pytest.mark.parametrize(("size", "bound", "outputs"), [(5, 1, 4), (3, 2, 2), (2, 4, 300)])
def test_every_pair_of_a_tiny_grid_is_inside_its_interval(size, bound, outputs):
    scheme = Euclid.sample(dimension=size, bound=bound, outputs=outputs, insecure=True)
    points = list(itertools.product(range(bound + 1), repeat=size))
    pairs = itertools.combinations(scheme.hash_many(points), 2)
    for (a, b), true in zip(pairs, pdist(points), strict=True):
        result = scheme.evaluate(a, b)
        assert result.lower <= true <= result.upper


def test_with_more_outputs_than_values_the_upper_end_says_something():
    small = Euclid.sample(dimension=16, bound=255, insecure=True)
    assert measure(small, [0] * 16, [1] * 16).within(20)


@given(st.data(), st.floats(-1e6, 1e6), st.floats(1e-3, 1e6), st.integers(1, 65536))
def test_the_interval_allows_for_rounding_to_the_grid(data, low, span, bound):
    scheme = Euclid.sample(
        dimension=3, bound=bound, low=low, high=low + span, outputs=64, insecure=True
    )
    vectors = st.lists(st.floats(low, low + span), min_size=3, max_size=3)
    a, b = data.draw(vectors), data.draw(vectors)
    result = measure(scheme, a, b)
    assert result.lower <= np.linalg.norm(np.subtract(a, b)) <= result.upper * (1 + 1e-12)


def test_within_answers_only_what_the_interval_shows():
    same, apart = measure(H, X, X), measure(H, X, X + 10)
    assert (same.identical, same.upper, same.within(0), same._lines()) == (1, 0, 1, ["identical"])
    assert not apart.within(apart.lower - 0.01)
    assert apart.within(apart.upper)
    assert "closeness is not proved" in apart._lines()[-1]
    assert json.loads(json.dumps(asdict(apart)))["estimate"] == apart.estimate
    for limit, cause in ((apart.lower, "cannot tell"), (-1, "at least 0"), (np.nan, "at least 0")):
        with pytest.raises(InputError, match=cause):
            apart.within(limit)
    with pytest.raises(TypeError, match="no truth value"):
        bool(apart)


def test_projections_go_straight_into_search():
    generator = np.random.default_rng(3)
    rows = generator.integers(5, 250, (40, SIZE))
    copies = rows[::-1] + generator.integers(-5, 6, rows.shape)
    digests = [nearsum.Digest.from_bytes(digest.to_bytes()) for digest in H.hash_many(rows)]
    assert np.array_equal(H.project(digests), H.project(rows))
    distances, indices = search.nearest(H.project(digests), H.project(copies), k=1, metric="l2")
    assert indices[:, 0].tolist() == list(range(40))[::-1]
    assert distances[0, 0] == pytest.approx(measure(H, rows[-1], copies[0]).estimate)


def test_digits_keep_their_distances(real_data):
    digits = np.loadtxt(real_data / "mnist/mnist_5k.csv.gz", delimiter=",", max_rows=400)[:, :784]
    strips = digits.reshape(100, 4 * 784)
    ratios = pdist(Euclid.sample(dimension=4 * 784).project(strips)) / pdist(strips)
    assert 0.85 < ratios.min() < ratios.max() < 1.15


def test_the_type_and_layout_of_the_values_do_not_matter():
    square = X.reshape(64, 64)
    forms = [bytes(X.tolist()), X.tolist(), X.astype(">u2"), X.astype(np.float16)]
    assert {H.hash(form) for form in [*forms, square, np.asfortranarray(square)]} == {H.hash(X)}
    assert H.hash_many([]) == []


def test_a_batch_of_several_bands_is_its_rows():
    scheme = Euclid.sample(dimension=5, outputs=3, insecure=True)
    rows = np.random.default_rng(4).integers(0, 256, (4100, 5))
    assert scheme.hash_many(rows)[4094:] == [scheme.hash(row) for row in rows[4094:]]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (256, "value 9 is 256, outside the range 0 to 255"),
        (-1, "outside the range"),
        (2.5, "not a whole number"),
        (np.nan, "value 9 is nan"),
        (np.inf, "finite"),
        (1j, "real numbers"),
        (None, "real numbers"),
        ([1, 2], "differ in length"),
    ],
)
def test_a_value_off_the_grid_is_an_error(value, cause):
    with pytest.raises(InputError, match=cause):
        H.hash([*X[:9].tolist(), value, *X[10:].tolist()])


def test_only_inputs_of_one_shape_compare():
    wide, tall = (Euclid.sample(dimension=shape) for shape in ((32, 128), (128, 32)))
    assert wide.evaluate(wide.hash(X), H.hash(X)).identical
    for attempt in (
        lambda: wide.evaluate(wide.hash(X), tall.hash(X)),
        lambda: wide.hash(X.reshape(128, 32)),
        lambda: H.hash([X, X]),
        lambda: H.hash(X[1:]),
        lambda: H.evaluate(H.hash(X), Euclid.sample(dimension=SIZE, outputs=400).hash(X)),
    ):
        with pytest.raises(MismatchError):
            attempt()


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"outputs": 64}, "one digest"), ({"dimension": 784}, "compress"), ({"security": 80}, "80")],
)
def test_a_weak_or_useless_function_takes_the_insecure_flag(options, cause):
    options = {"dimension": SIZE} | options
    with pytest.raises(InputError, match=cause):
        Euclid.sample(**options)
    scheme = Euclid.sample(**options, insecure=True)
    assert scheme.hash(X[: scheme.dimension])._stored.insecure
