"""The native hashes and polynomials against the libraries."""

import random
from array import array

import pytest
from flint import fmpz
from hypothesis import given
from hypothesis import strategies as st

import nearsum
from nearsum._native import set as native
from nearsum.schemes._set import hashing, roots, sketch
from tests.schemes.set import twin
from tests.schemes.set.twin import RING, P, coefficients, packed
from tests.support import noise

KEY = nearsum.schemes.Set.sample().key
EDGES = [0, 1, 2, 2**64 - 1, 2**64, 2**192 - 1, 2**192, 2**255, P - 2**192, P - 2, P - 1]
EDGES += [2**26 - 1, 2**130 - 1, 2**234 - 1, 2**255 - 1]
EDGES += [e * pow(2, -r, P) % P for e in EDGES for r in (286, 320)]  # the same in Montgomery form
FIELD = st.sampled_from(EDGES) | st.integers(0, P - 1)


def drawn(count, seed=0):
    source = random.Random(seed)
    return [source.randrange(1, P) for _ in range(count)]


def native_locator(kernel, ids, size):
    return native.locator_with(kernel, packed([1] + [0] * (size - 1)), packed(ids))


def reference_locator(ids, size):
    """The twin's, with long lists halved so that it stays quick."""

    def product(part):
        half = len(part) // 2
        if half < 16:
            return twin.locator(part, size)
        return product(part[:half]).mul_low(product(part[half:]), size)

    return coefficients(product(ids), size)


def test_the_field_is_as_claimed():
    assert fmpz(P).is_prime()
    assert all(pow(sketch.GENERATOR, (P - 1) // prime, P) != 1 for prime in (2, 467))


def test_ids_equal_the_librarys_at_every_edge_of_the_hash_tree():
    sizes = [*range(130), *(1024 * n + d for n in (1, 2, 3, 4, 7, 8, 33) for d in (-1, 0, 1))]
    elements = [noise(size).replace(b"\n", b" ") for size in sizes]
    expected = packed(map(twin.id_of, elements))
    assert hashing.ids_of(elements, KEY) == expected
    assert hashing.ids_of(b"\n".join(elements) + b"\n", KEY) == expected


@pytest.mark.parametrize("way", [0, 1])
def test_each_native_way_to_make_columns_equals_the_library(kernel, way):
    ids, seal = drawn(50) + EDGES, array("I", bytes(4096))
    if not native.add_to_seal(kernel, seal, packed(ids), way):
        pytest.skip("this kernel has no such way")
    assert seal.tobytes() == twin.seal(ids)


@given(st.lists(st.binary(max_size=80), max_size=40), st.integers(0, 12))
def test_digest_equals_the_twin(kernel, elements, tolerance):
    assert nearsum.digest_set(elements, tolerance).to_bytes() == twin.digest(elements, tolerance)


@pytest.mark.parametrize("threads", [1, 3])
def test_batches_and_threads_do_not_change_the_digest(kernel, threads, monkeypatch):
    monkeypatch.setattr(hashing, "_BATCH_ELEMENTS", 7)
    monkeypatch.setattr(hashing, "_STEP", 5 * 32)
    elements = [b"%d" % n for n in range(500)]
    assert nearsum.digest_set(elements, 3, threads=threads).to_bytes() == twin.digest(elements, 3)


@pytest.mark.parametrize("size", [2, 66, 80, 81, 160, 161, 171, 256, 258, 700])
def test_locators_on_both_sides_of_the_transform_threshold(kernel, size):
    ids = drawn(17 * size + 3) + EDGES  # more than two groups in each of eight lanes
    assert native_locator(kernel, ids, size) == reference_locator(ids, size)


@given(st.lists(FIELD, max_size=20), st.sampled_from([1, 8, 64]), st.sampled_from([3, 80, 130]))
def test_locators_of_extreme_and_repeated_ids(kernel, ids, repeats, size):
    ids = ids * repeats
    assert native_locator(kernel, ids, size) == reference_locator(ids, size)


@pytest.mark.long
def test_the_largest_locator(kernel):
    ids = drawn(20_000)
    assert native_locator(kernel, ids, 8194) == reference_locator(ids, 8194)


@given(st.lists(st.tuples(FIELD, FIELD), max_size=12), st.sampled_from([1, 20]))
def test_products_and_quotients_carry_correctly(pairs, repeats):
    a, b = ([1, *(pair[k] for pair in pairs * repeats)] for k in (0, 1))
    product = native.product(packed(a), packed(b))
    assert product == coefficients(RING(a) * RING(b), len(a))
    assert native.quotient(product, packed(b)) == packed(a)


def test_the_largest_product():
    a, b = drawn(8194, 1), [P - 1] * 8194
    assert native.product(packed(a), packed(b)) == coefficients(RING(a) * RING(b), 8194)


@given(st.lists(FIELD.filter(bool), max_size=6), st.integers(1, 3))
def test_roots_come_back_with_their_repeats(ids, repeats):
    ids = ids + ids[:2] * repeats
    locator = coefficients(7 * twin.locator(ids, len(ids) + 1), len(ids) + 1)
    assert roots.ids_in(locator) == sorted(ids)


def test_a_locator_that_does_not_split_has_no_ids():
    no_roots = RING([1, 0, -sketch.GENERATOR])
    assert roots.ids_in(coefficients(no_roots * twin.locator(drawn(5), 6), 8)) is None
    assert roots.ids_in(packed([1, 5, 0])) is None
