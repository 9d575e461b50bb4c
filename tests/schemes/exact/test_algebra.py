from flint import fmpz

from nearsum.core import limits
from nearsum.schemes._exact import algebra
from nearsum.schemes._exact.algebra import GENERATOR, PSI, REGION, REGION_BLOCKS, RULER, N, Q


def point(offset):
    block, index = algebra.place(offset)
    region, block = divmod(block, REGION_BLOCKS)
    high = pow(GENERATOR, region, Q) * pow(PSI, 2 * index, Q) % Q
    return (block + 1) * high % Q, high


def test_the_field_is_as_claimed():
    assert fmpz(Q).is_prime()
    assert all(pow(GENERATOR, (Q - 1) // int(p), Q) != 1 for p, _ in fmpz(Q - 1).factor())
    assert pow(PSI, N, Q) == Q - 1


def test_positions_have_distinct_points_none_conjugate_to_another():
    assert limits.FILE_BYTES // REGION <= (Q - 1) // N
    assert REGION_BLOCKS < Q // 2


def test_a_point_names_its_offset():
    for offset in (0, 15, 16, 16383, 16384, 2**32, REGION - 1, REGION, limits.FILE_BYTES - 1):
        low, high = point(offset)
        assert algebra.offset_at(low, high, limits.FILE_BYTES) == offset
        assert algebra.offset_at(low, Q - high, limits.FILE_BYTES) is None
        assert algebra.offset_at(low, high, offset) is None


def test_every_step_of_the_ruler_names_its_two_symbols_and_no_other_number_does():
    pairs = {RULER[u] - RULER[v]: (u, v) for u in range(257) for v in range(257) if u != v}
    assert len(pairs) == 257 * 256
    for step in range(-max(RULER) - 600, max(RULER) + 600):
        assert algebra.symbols_apart(step) == pairs.get(step)
