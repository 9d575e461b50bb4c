"""Comparisons against brute force."""

import os
import random
from itertools import combinations, product
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearsum
from nearsum import Change, Digest
from nearsum.core import limits
from nearsum.schemes._exact.algebra import REGION, STRIPE, N, Q
from nearsum.schemes._exact.sketch import Sketch
from tests import reference
from tests.schemes.exact import twin
from tests.support import flipped, noise, true_changes


def assert_right(result, truth, tolerance):
    if len(truth) > tolerance:
        assert (result.verdict, result.distance, result.changes) == ("far", None, ())
        return
    assert result.verdict == ("near" if truth else "identical")
    assert (result.distance, result.changes) == (len(truth), truth)
    bits = (8 if None in (c.a, c.b) else f"{c.a ^ c.b:b}".count("1") for c in truth)
    assert result.bit_distance == sum(bits)


def check(a, b, tolerance, offset=0):
    digests = [nearsum.digest(data, tolerance, offset=offset) for data in (a, b)]
    assert_right(nearsum.compare(*digests), true_changes(a, b, offset), tolerance)


@pytest.mark.parametrize("tolerance", [0, 1, 2, 3])
def test_every_pair_of_tiny_files(tolerance):
    files = [bytes(f) for size in range(4) for f in product([0, 1, 255], repeat=size)]
    digests = {file: nearsum.digest(file, tolerance) for file in files}
    for a, b in product(files, repeat=2):
        assert_right(nearsum.compare(digests[a], digests[b]), true_changes(a, b), tolerance)


def test_every_pattern_over_the_edges_of_blocks_and_stripes():
    data, edges = noise(2 * STRIPE + 1), [0, 15, 16, 8192, STRIPE - 1, STRIPE, 2 * STRIPE]
    for size in range(5):
        for offsets in combinations(edges, size):
            check(data, flipped(data, offsets), 3)


@given(
    pattern=st.binary(min_size=1, max_size=40),
    size=st.integers(0, 40_000),
    edits=st.lists(st.tuples(st.integers(0, 40_000), st.binary(max_size=5)), max_size=5),
    cut=st.integers(0, 6),
    tail=st.binary(max_size=6),
    tolerance=st.integers(0, 20),
    offset=st.sampled_from([0, 1, 2**32 - 20_000, REGION - 20_000, 2**47]),
)
def test_any_damage_to_a_periodic_file(pattern, size, edits, cut, tail, tolerance, offset):
    original = (pattern * size)[:size]
    copy = bytearray(original[: max(0, size - cut)] + tail)
    for at, burst in edits:
        copy[at : at + len(burst)] = burst
    check(original, copy, tolerance, offset)


@pytest.mark.parametrize("data", [bytes(80 * STRIPE), noise(80 * STRIPE)], ids=["zeros", "noise"])
@pytest.mark.parametrize("stride", [1, 16, 1024, STRIPE])
@pytest.mark.parametrize("count", [64, 65])
def test_evenly_spaced_damage_at_the_threshold(data, stride, count):
    check(data, flipped(data, range(5, 5 + count * stride, stride)), 64)


@pytest.mark.parametrize("count", [64, 65])
def test_missing_zeros_are_differences(count):
    check(b"", bytes(count), 64)
    check(bytes(STRIPE + 30), bytes(STRIPE + 30 - count), 64)


def test_the_largest_tolerance():
    data, most = noise(200_000), limits.TOLERANCE
    offsets = random.Random(1).sample(range(len(data)), most + 1)
    check(data, flipped(data, offsets[:most]), most)
    check(data, flipped(data, offsets), most)
    with pytest.raises(nearsum.LimitError, match="at most 8,192"):
        nearsum.digest(data, most + 1)


@pytest.fixture
def path(tmp_path):
    """On tmpfs if there is one, where reading a hole does not fill the page cache."""
    with TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else tmp_path) as name:
        yield Path(name, "sparse")


def test_a_real_file_past_4_gib(path):
    size = 2**32 + 100_000
    with path.open("wb") as file:
        file.truncate(size)
    before = nearsum.digest(path, 3)
    with path.open("r+b") as file:
        for offset in (5, 2**32 + 5, size):
            file.seek(offset)
            file.write(b"\x07")
    expected = (Change(5, 0, 7), Change(2**32 + 5, 0, 7), Change(size, None, 7))
    assert nearsum.compare(before, path).changes == expected


def test_the_last_offset_works_and_the_next_is_refused():
    check(b"ab", b"ac", 1, limits.FILE_BYTES - 2)
    with pytest.raises(nearsum.LimitError, match="256 TiB"):
        nearsum.digest(b"abc", offset=limits.FILE_BYTES - 2)


def test_changes_at_rejected_key_words_are_found():
    """About a third of all stripes have one, and the decoder must draw the same replacement."""
    data = noise(12 * STRIPE)
    check(data, flipped(data, [s * STRIPE + lane for s in range(12) for lane in range(16)]), 192)


def thue_morse_pair(syndromes):
    a, b = (bytearray(STRIPE << syndromes) for _ in range(2))
    for stripe in range(1 << syndromes):
        (a if stripe.bit_count() % 2 else b)[stripe * STRIPE + 99] = 1
    return a, b


@pytest.mark.parametrize("decoys", [[], [7], [7, 20_000]], ids=["equal", "one", "two"])
def test_a_pair_that_fools_the_locator_is_far(decoys):
    a, b = thue_morse_pair(5)
    first, forged = nearsum.digest(a, 2), nearsum.digest(flipped(b, decoys), 2)
    near = nearsum.digest(flipped(a, decoys), 2)

    # Only the seal tells the forgery from a file that really is near.
    theirs, honest = (Sketch.unpack(digest._stored.payload) for digest in (forged, near))
    assert (theirs.length, theirs.sums[N:]) == (honest.length, honest.sums[N:])
    assert nearsum.compare(first, near).distance == len(decoys)
    assert nearsum.compare(first, forged).verdict == "far"
    with pytest.raises(nearsum.BeyondRepairError):
        nearsum.repair(flipped(b, decoys), first)


def stored(length, numbers):
    payload = twin.payload(0, length, numbers)
    return Digest.from_bytes(reference.container("exact", {"tolerance": 4}, payload))


@given(st.lists(st.sampled_from([0, 0, 0, 1, 2, Q - 1]), min_size=2, max_size=8), st.booleans())
def test_syndromes_that_no_file_has_are_far(numbers, repeat):
    """Short recurrences with zero, repeated, rational or out-of-range roots."""
    syndromes = ((numbers * 9) if repeat else numbers + [0] * 18)[:18]
    result = nearsum.compare(stored(9, [0] * (N + 18)), stored(9, [1] + [0] * (N - 1) + syndromes))
    assert result.verdict == "far"


def test_a_length_that_the_sums_do_not_bear_out_is_far():
    honest = nearsum.digest(b"abc", 4)
    sums = Sketch.unpack(honest._stored.payload).sums
    assert nearsum.compare(honest, stored(4, sums)).verdict == "far"


def test_unequal_tolerances_compare_at_the_smaller():
    data = noise(5000)
    for count in (4, 5):
        copy = flipped(data, range(count))
        result = nearsum.compare(nearsum.digest(data, 100), nearsum.digest(copy, 4))
        assert result.tolerance == 4
        assert_right(result, true_changes(data, copy), 4)
