"""Adding up shards, and updating a digest."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearsum
from tests.support import noise

DATA = noise(50_000)


def shard(start, end, tolerance=4, key=None):
    return nearsum.digest(DATA[start:end], tolerance, offset=start, key=key)


@given(st.lists(st.integers(0, len(DATA)), max_size=5), st.randoms())
def test_shards_cut_anywhere_add_up_in_any_order(cuts, random):
    shards = [shard(*ends) for ends in pairwise([0, *sorted(cuts), len(DATA)])]
    random.shuffle(shards)
    assert nearsum.merge(shards) == nearsum.digest(DATA, 4)


def test_the_sum_has_the_smaller_tolerance():
    assert shard(0, 9, 30) + shard(9, 99, 2) == shard(0, 99, 2)


def test_merging_needs_no_key():
    key = nearsum.Key.generate()
    parts = [nearsum.Digest.from_bytes(shard(n, n + 9, key=key).to_bytes()) for n in (0, 9)]
    assert nearsum.merge(parts) == shard(0, 18, key=key)


@pytest.mark.parametrize(("start", "fault"), [(11, "gap"), (9, "overlap"), (0, "overlap")])
def test_gaps_and_overlaps_are_errors(start, fault):
    with pytest.raises(nearsum.MismatchError, match=fault):
        shard(0, 10) + shard(start, 20)


def test_shards_at_different_offsets_do_not_compare():
    with pytest.raises(nearsum.MismatchError, match="different offsets"):
        nearsum.compare(shard(0, 10), shard(1, 10))


def test_a_shard_compares_with_and_repairs_its_own_data():
    damaged = b"?" + DATA[20_001:30_000]
    assert nearsum.compare(shard(20_000, 30_000), damaged).changes[0].offset == 20_000
    assert nearsum.repair(damaged, shard(20_000, 30_000)) == DATA[20_000:30_000]


@given(st.integers(0, len(DATA) - 20), st.binary(max_size=20))
def test_an_update_equals_hashing_again(at, new):
    edited = DATA[:at] + new + DATA[at + len(new) :]
    updated = nearsum.digest(DATA, 4).update(at, DATA[at : at + len(new)], new)
    assert updated == nearsum.digest(edited, 4)


@pytest.mark.parametrize(("at", "new"), [(len(DATA), b"more"), (49_000, b"less"), (0, b"")])
def test_an_update_at_the_end_changes_the_length(at, new):
    assert nearsum.digest(DATA, 4).update(at, DATA[at:], new) == nearsum.digest(DATA[:at] + new, 4)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [((1, b"b", b"xy"), "shift"), ((2, b"cd", b"xy"), "outside"), ((0, b"xyz", b""), "not what")],
)
def test_an_impossible_update_is_an_error(edit, cause):
    with pytest.raises(nearsum.InputError, match=cause):
        nearsum.digest(b"abc").update(*edit)
