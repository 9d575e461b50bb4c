import pytest

import nearsum

NEAR = nearsum.compare(b"\x00\x00\x00", b"\x07\x00")
FAR = nearsum.compare(b"abc", b"xyz", tolerance=2)


def test_within_is_inclusive_in_both_units():
    assert [NEAR.within(n) for n in (1, 2, 10**9)] == [False, True, True]
    assert [NEAR.within(n, "bits") for n in (10, 11)] == [False, True]


@pytest.mark.parametrize("unit", ["bytes", "bits"])
def test_far_answers_only_what_it_knows(unit):
    assert FAR.within(2, unit) is False
    with pytest.raises(nearsum.InputError, match="cannot tell"):
        FAR.within(3, unit)


@pytest.mark.parametrize("caught", [TypeError, nearsum.NearsumError])
def test_a_comparison_has_no_truth_value(caught):
    with pytest.raises(caught, match="verdict"):
        bool(NEAR)
