import random
from itertools import product

import numpy as np
import pytest

from nearsum import InputError, Key
from nearsum.schemes import Sparse
from nearsum.schemes._sparse.matrix import Matrix
from nearsum.security import sparse as bounds
from tests.reference import DEFAULT_SEED
from tests.schemes.families import twin
from tests.schemes.families.differences import patterns, seed, string, toggled
from tests.support import noise


def column(scheme, index):
    return sum(
        1 << row for row in twin.sparse_column(DEFAULT_SEED, index, scheme.rows, scheme.spacing)
    )


@pytest.mark.parametrize(("distance", "verdict"), [(4, "near"), (1000, "far")])
def test_bit_strings_get_the_right_verdict_at_each_threshold(distance, verdict):
    scheme, data = Sparse.sample(bits=2**16, close=4, far=1000), noise(2**13)
    digest = scheme.hash(data)
    assert scheme._security().attack.bits >= 128
    assert len(digest.to_bytes()) < len(data)
    for positions in patterns(2**16, distance).values():  # "first" changes the fewest blocks
        answer = scheme.evaluate(digest, scheme.hash(toggled(data, positions)))
        assert answer.verdict == verdict
        assert answer.lower <= distance <= (answer.upper or distance)


def test_sets_get_the_right_verdict_at_each_threshold():
    scheme = Sparse.sample(universe=2**60, weight=2000, close=10, far=100)
    base = random.Random(0).sample(range(1000, 2**60), 2000)
    digest = scheme.hash(base)
    assert scheme._security().attack.bits >= 128
    assert len(digest.to_bytes()) < 50 * len(base) / 8  # such a set takes 50 bits an element
    for distance, verdict in [(10, "near"), (100, "far")]:
        for other in (base[distance:], [*base[distance // 2 :], *range(distance // 2)]):
            assert scheme.evaluate(digest, scheme.hash(other)).verdict == verdict
    with pytest.raises(InputError, match="secure only up to 2,000"):
        scheme.hash([0, *base])


def test_every_tiny_pair_gets_the_right_verdict():
    scheme = Sparse.sample(bits=6, close=1, far=5, insecure=True, block=2, rows=4000)
    digests = [scheme.hash(string(x, 6)) for x in range(64)]
    for x, y in product(range(64), repeat=2):
        verdict, distance = scheme.evaluate(digests[x], digests[y]).verdict, (x ^ y).bit_count()
        assert verdict != ("far" if distance <= 1 else "near" if distance >= 5 else None)


@pytest.mark.parametrize("spacing", [2, 7, 300])
def test_entries_are_independent_with_the_stated_density(spacing):
    rows = 3000 * spacing
    sums = np.zeros(rows, np.uint8)
    Matrix(Key(seed(1)), rows, spacing).add([np.array([5], np.uint64)], sums)
    assert abs(int(sums.sum()) - 3000) < 4 * 3000**0.5
    neighbours = 3000 / spacing
    assert abs(int((sums[1:] & sums[:-1]).sum()) - neighbours) < 5 * neighbours**0.5


def test_the_union_bounds_cover_the_measured_failure_rates():
    goal, keys = {"universe": 6, "weight": 6, "close": 1, "far": 6, "rows": 200}, 200
    split = joined = 0
    for number in range(keys):
        scheme = Sparse.sample(**goal, key=Key(seed(number)), insecure=True)
        empty = scheme.hash([])
        split += any(scheme.evaluate(empty, scheme.hash([x])).verdict == "far" for x in range(6))
        joined += scheme.evaluate(empty, scheme.hash(range(6))).verdict == "near"
    assert 0.01 < split / keys <= 2 ** bounds.close_failure(scheme._domain, scheme._shape) < 0.5
    assert joined / keys <= 2 ** bounds.far_miss(scheme._domain, scheme._shape) < 0.5


def test_three_values_a_block_collide_it_with_fewer_blocks_than_rows():
    """The differences among three values form a plane, so a block is two unknowns and not one."""
    blocks, goal = 60, {"bits": 480, "close": 1, "far": 20, "block": 8}
    scheme = Sparse.sample(**goal, insecure=True, rows=100)
    pivots = {}
    for place, value in product(range(blocks), (1, 2)):
        image = column(scheme, 256 * place) ^ column(scheme, 256 * place + value)
        used = value << 2 * place
        while image.bit_length() in pivots:
            other_image, other_used = pivots[image.bit_length()]
            image, used = image ^ other_image, used ^ other_used
        if not image:
            break
        pivots[image.bit_length()] = image, used
    pairs = [[(0, 0), (0, 1), (0, 2), (1, 2)][used >> 2 * place & 3] for place in range(blocks)]
    x, y = map(bytes, zip(*pairs, strict=True))
    assert (int.from_bytes(x) ^ int.from_bytes(y)).bit_count() >= 20
    assert scheme.hash(x) == scheme.hash(y)
    assert bounds.elimination(scheme._domain, scheme._shape).bits == 0


def test_parameters_that_cannot_work_are_refused():
    with pytest.raises(InputError, match="never does"):
        Sparse.sample(bits=2**23, close=50, far=150)
    with pytest.raises(InputError, match="would not compress these sets"):
        Sparse.sample(universe=2**20, weight=1000, close=50, far=150)
    with pytest.raises(InputError, match="past the limit"):
        Sparse.sample(bits=2**28, close=4, far=1000)
    with pytest.raises(InputError, match="need a weight"):
        Sparse.sample(universe=2**20, close=50, far=150)
