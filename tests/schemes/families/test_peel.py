import random
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nearsum import InputError, Key
from nearsum.schemes import Peel
from nearsum.security import peel as bounds
from tests.schemes.families import twin
from tests.schemes.families.differences import patterns, seed, string, toggled
from tests.support import noise


def sides(answer):
    return set(answer.only_a), set(answer.only_b)


def test_sets_are_told_apart_right_at_the_tolerance():
    scheme = Peel.sample(universe=2**32, tolerance=4)
    base = np.random.default_rng(0).choice(2**31, 220_000, replace=False) + 100
    digest = scheme.hash(base)
    assert scheme._security().attack.bits >= 128
    assert len(digest.to_bytes()) < 14 * len(base) / 8  # such a set takes 14 bits an element
    for removed, added in [
        (4, []),
        (2, [0, 2**32 - 1]),
        (0, [1, 2, 3, 4]),
        (5, []),
        (0, [2**k for k in range(5)]),
        (2, [1, 2, 3]),
    ]:
        answer = scheme.evaluate(digest, scheme.hash(base[removed:].tolist() + added))
        if removed + len(added) > 4:
            assert (answer.verdict, answer.distance) == ("far", None)
        else:
            assert (answer.verdict, answer.distance) == ("near", 4)
            assert sides(answer) == (set(base[:removed].tolist()), set(added))


def test_bit_strings_are_told_apart_right_at_the_tolerance():
    bits = 8 * 250_000
    scheme, data = Peel.sample(bits=bits, tolerance=2), noise(bits // 8)
    digest = scheme.hash(data)
    assert scheme._security().attack.bits >= 128
    assert len(digest.to_bytes()) < len(data)
    for distance in (1, 2, 3):
        for positions in patterns(bits, distance).values():
            other, edited = toggled(data, positions), digest
            for at in {position // 8 for position in positions}:
                edited = edited.update(at, data[at : at + 1], other[at : at + 1])
            answer = scheme.evaluate(digest, edited)
            ones = {p for p in positions if data[p // 8] << p % 8 & 128}
            assert answer.within(2) == (distance <= 2)
            assert distance > 2 or sides(answer) == (ones, set(positions) - ones)


@given(st.binary(min_size=3, max_size=3), st.binary(max_size=3), st.integers(0, 3))
def test_an_update_gives_the_digest_of_the_edited_string(data, new, at):
    scheme, new = Peel.sample(bits=24, tolerance=2, insecure=True, rows=5, seal=16), new[: 3 - at]
    edited = scheme.hash(data).update(at, data[at : at + len(new)], new)
    assert edited == scheme.hash(data[:at] + new + data[at + len(new) :])


def test_every_tiny_pair_of_strings_and_of_sets_is_answered_exactly():
    weak = {"tolerance": 2, "insecure": True, "rows": 8, "seal": 4}
    members = [{i for i in range(5) if x >> 4 - i & 1} for x in range(32)]
    for scheme, inputs in [
        (Peel.sample(bits=5, **weak), [string(x, 5) for x in range(32)]),
        (Peel.sample(universe=5, **weak), members),
    ]:
        digests = [scheme.hash(data) for data in inputs]
        for x, y in combinations_with_replacement(range(32), 2):
            answer, (a, b) = scheme.evaluate(digests[x], digests[y]), (members[x], members[y])
            distance = len(a ^ b)
            assert answer.verdict == ("far" if distance > 2 else "near" if x != y else "identical")
            assert distance > 2 or sides(answer) == (a - b, b - a)


def test_peeling_takes_several_rounds_where_it_must():
    scheme = Peel.sample(universe=2**40, tolerance=600, insecure=True, rows=3, seal=8)
    elements = random.Random(1).sample(range(2**40), 600)
    answer = scheme.evaluate(scheme.hash(elements[:250]), scheme.hash(elements[250:]))
    assert sides(answer) == (set(elements[:250]), set(elements[250:]))


def test_sets_with_equal_index_sums_in_every_cell_are_caught_by_the_columns():
    scheme = Peel.sample(universe=1000, tolerance=1, insecure=True, rows=1, seal=16)
    mates = {x for x in range(1, 200) if twin.peel_record(bytes(32), x, 1, 2, 16)[1] == [0]}
    x, y = next(pair for pair in combinations(sorted(mates), 2) if sum(pair) in mates)
    assert scheme.evaluate(scheme.hash([x, y]), scheme.hash([x + y])).verdict == "far"
    assert scheme.evaluate(scheme.hash([x, y]), scheme.hash([])).verdict == "far"


def test_the_union_bound_covers_the_measured_failure_rate():
    universe, rows, keys, failing = 8, 3, 400, []
    for number in range(keys):
        cells = [twin.peel_record(seed(number), x, rows, 6, 4)[1] for x in range(universe)]
        # Two or three elements are stuck only if they share one cell in every row.
        stuck = [(x, y) for x, y in combinations(range(universe), 2) if cells[x] == cells[y]]
        failing += [(number, pair) for pair in stuck[:1]]
    bound = 2 ** bounds.failure(universe, 3, rows)
    assert bound / 2 < len(failing) / keys <= bound + 2 * (bound / keys) ** 0.5
    for number, pair in failing:
        weak = {"key": Key(seed(number)), "insecure": True, "rows": rows, "seal": 4}
        scheme = Peel.sample(universe=universe, tolerance=3, **weak)
        assert scheme.evaluate(scheme.hash(pair), scheme.hash([])).verdict == "far"


def test_distance_is_also_known_in_bytes():
    scheme = Peel.sample(bits=32, tolerance=8, insecure=True)
    near, far = (
        scheme.evaluate(scheme.hash(bytes(4)), scheme.hash(b)) for b in (b"\7\0\0\1", b"far!")
    )
    assert [near.within(4), near.within(3), near.within(2, "bytes")] == [True, False, True]
    assert not far.within(1, "bytes")
    with pytest.raises(InputError, match="cannot tell"):
        far.within(2, "bytes")
