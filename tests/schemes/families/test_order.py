import math
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nearsum import InputError
from nearsum.schemes import Order
from nearsum.security import lower


def assert_right(answer, difference, gap):
    assert answer.gap == gap
    assert answer.lower <= difference <= answer.upper
    if abs(difference) > gap:
        assert answer.verdict == ("greater" if difference > 0 else "less")


@pytest.mark.parametrize("gap", [1, 2, 3, 6, 7, 20, 31])
def test_every_pair_of_small_numbers_is_ordered(gap):
    both, single = (Order.sample(bits=5, gap=gap, against=form) for form in ("digest", "value"))
    long, short = ([scheme.hash(x) for x in range(32)] for scheme in (both, single))
    for x, y in product(range(32), repeat=2):
        assert_right(both.evaluate(long[x], long[y]), x - y, gap)
        assert_right(single.evaluate(short[x], y), x - y, gap)
        assert_right(single.evaluate(y, short[x]), y - x, gap)
        assert_right(single.evaluate(short[x], short[y]), x - y, 2 * gap + 1)


@given(st.integers(0, 2**200), st.integers(1, 2**64 - 1))
def test_large_numbers_are_ordered_right_at_the_gap(x, gap):
    both, single = (Order.sample(bits=256, gap=gap, against=form) for form in ("digest", "value"))
    assert both.evaluate(both.hash(x), both.hash(x + gap + 1)).verdict == "less"
    assert single.evaluate(single.hash(x), x + gap + 1).verdict == "less"
    assert single.evaluate(single.hash(x + gap + 1), x).verdict == "greater"


def test_both_forms_are_as_short_as_the_theorem_says():
    assert Order.sample(bits=64, gap=1024)._payload_bits == 64 - 10
    assert Order.sample(bits=64, gap=1024, against="value")._payload_bits == 64 - 10 - 1
    assert math.ceil(lower.order_bits(64, 1024)) == 64 - 10 - 1


def test_exact_order_and_numbers_out_of_range_are_refused():
    with pytest.raises(InputError, match="cannot be compressed"):
        Order.sample(bits=64, gap=0)
    for value in (-1, 256, 1.0, True, "1", b"256", b"", b"1\n2\n"):
        with pytest.raises(InputError):
            Order.sample(bits=8, gap=1).hash(value)
