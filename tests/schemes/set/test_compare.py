"""Comparisons of sets against counting."""

import tracemalloc
from collections import Counter
from itertools import combinations_with_replacement, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearsum
from nearsum import Digest
from nearsum.core import limits
from nearsum.security import multiset
from tests import reference
from tests.schemes.set import twin
from tests.schemes.set.twin import P

ELEMENTS = st.lists(st.sampled_from([b"", b"a", b"b\n", b"\xff"]) | st.binary(), max_size=12)


def assert_right(result, a, b, tolerance):
    only = [list((Counter(x) - Counter(y)).elements()) for x, y in ((a, b), (b, a))]
    distance = sum(map(len, only))
    if distance > tolerance:
        assert (result.verdict, result.distance, result.only_a + result.only_b) == ("far", None, ())
        return
    assert (result.verdict, result.distance) == ("near" if distance else "identical", distance)
    for found, expected in zip((result.only_a, result.only_b), only, strict=True):
        assert [e.id for e in found] == sorted(f"{twin.id_of(e):064x}" for e in expected)


def check(a, b, tolerance):
    digests = [nearsum.digest_set(side, tolerance) for side in (a, b)]
    assert_right(nearsum.compare(*digests), a, b, tolerance)


@pytest.mark.parametrize("tolerance", [0, 1, 2, 3])
def test_every_pair_of_tiny_multisets(tolerance):
    sets = [s for n in range(4) for s in combinations_with_replacement([b"", b"x", b"y"], n)]
    digests = {members: nearsum.digest_set(members, tolerance) for members in sets}
    for a, b in product(sets, repeat=2):
        assert_right(nearsum.compare(digests[a], digests[b]), a, b, tolerance)


@given(ELEMENTS, ELEMENTS, ELEMENTS, st.integers(0, 16))
def test_any_difference(common, a, b, tolerance):
    check(common + a, b + common[::-1], tolerance)


@pytest.mark.parametrize("left", [0, 1, 31, 32, 64])
@pytest.mark.parametrize("total", [64, 65])
def test_every_split_at_the_threshold(left, total):
    lines = [b"%d" % n for n in range(1000 + total)]
    check(lines[: 1000 + left], lines[:1000] + lines[1000 + left :], 64)


def test_a_large_tolerance():
    lines = [b"%d" % n for n in range(3000)]
    check(lines[:2600], lines[50:2950], 400)
    check(lines[:2600], lines[50:2951], 400)


@pytest.mark.parametrize("copies", [64, 65, 65_536, 70_000])
def test_copies_of_one_line_count(copies):
    check([b"line"] * copies, [], 64)
    check([b"line"] * copies, [b"other"] * copies, 64)


@pytest.mark.parametrize("decoys", [[], [5], [5, 6]], ids=["equal", "one", "two"])
def test_a_set_that_leaves_the_locator_unchanged_is_far(decoys):
    """The ids c w^k, for w of order 8, multiply to 1 - (cz)^8, which is 1 at this tolerance."""
    w = pow(3, (P - 1) // 8, P)
    a, b = ([c * pow(w, k, P) % P for k in range(8)] for c in (11, 13))
    first, forged, near = (
        Digest.from_bytes(twin.digest_of_ids(ids, 4)) for ids in (a, b + decoys, a + decoys)
    )
    theirs, honest = forged._stored.payload, near._stored.payload
    assert (theirs[:8], theirs[4104:]) == (honest[:8], honest[4104:])  # all but the seal
    assert nearsum.compare(first, near).distance == len(decoys)
    assert nearsum.compare(first, forged).verdict == "far"


@given(st.lists(st.sampled_from([0, 0, 1, 3, P - 3]), min_size=5, max_size=5), st.integers(5, 13))
def test_locators_that_no_set_has_are_far(numbers, count):
    def stored(count, seal, numbers):
        payload = count.to_bytes(8, "little") + seal * 4096 + twin.packed(numbers)
        parameters = {"kind": "lines", "tolerance": 4}
        return Digest.from_bytes(reference.container("set", parameters, payload))

    assert nearsum.compare(stored(9, b"a", [0] * 5), stored(count, b"b", numbers)).verdict == "far"


@given(ELEMENTS, ELEMENTS)
def test_adding_removing_and_merging_equal_hashing_again(a, b):
    first, both = nearsum.digest_set(a, 5), nearsum.digest_set(a + b, 5)
    assert first.add(b) == nearsum.merge([nearsum.digest_set(b, 9), first]) == both
    assert both.remove(b) == first


def test_removing_what_is_not_there_is_an_error_where_it_shows():
    for absent in (["c"], ["a", "a"], ["a", "b", "b"]):
        with pytest.raises(nearsum.InputError, match="does not hold"):
            nearsum.digest_set(["a", "b"]).remove(absent)


def test_the_count_limit_is_enforced_however_it_is_reached():
    digest = nearsum.digest_set(["x"], 2)
    for _ in range(30):
        digest += digest
    assert Digest.from_bytes(digest.to_bytes()) == digest
    for past in (lambda: digest + digest, lambda: digest.add(["y"])):
        with pytest.raises(nearsum.LimitError, match="1,073,741,824 elements"):
            past()


def test_the_estimate_covers_the_count_limit_and_not_much_more():
    def bits(count, modulus=2**32, rows=1024):
        return min(attack.bits for attack in multiset.attacks(rows, modulus, 2 * count + 8192))

    assert int(bits(limits.ELEMENTS)) == 138
    assert bits(2**32, 2**64, 512) < 128
    assert bits(2**15, 2**16) == 0
    assert int(nearsum.schemes.Set.sample()._security().attack.bits) == 128


@pytest.mark.parametrize("tolerance", [0, 64, 1024])
def test_the_digests_size(tolerance):
    assert len(nearsum.digest_set([], tolerance).to_bytes()) <= 32 * tolerance + 4500


def test_memory_does_not_grow_with_the_set():
    def peak(count):
        tracemalloc.start()
        nearsum.digest_set((b"%d" % n for n in range(count)), 2, threads=1)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(200_000) < 1.5 * peak(25_000)


@pytest.mark.parametrize(
    ("elements", "cause"),
    [("text", "not one str"), (5, "not one int"), ([1], "not int"), (["\udcff"], "valid Unicode")],
)
def test_unusable_elements_name_the_cause(elements, cause):
    with pytest.raises(nearsum.InputError, match=cause):
        nearsum.digest_set(elements)
