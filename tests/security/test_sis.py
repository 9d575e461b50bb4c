import math
from dataclasses import replace

import pytest

import nearsum
from nearsum.security import sis
from nearsum.security.level import Attack

DILITHIUM_2 = sis.Sis(rows=1024, modulus=8380417, bound=350209, columns=2304)
WIDE = sis.Sis(rows=1024, modulus=2**31 - 10239, bound=2**18, columns=2**41)


def test_the_estimate_is_near_the_published_one():
    """The public lattice-estimator, with a finer model, gives 123.5 bits at block size 423."""
    bits, block = sis.best_reduction(DILITHIUM_2)
    assert (round(bits), block) == (127, 434)
    assert bits == pytest.approx(123.5, rel=0.03)


@pytest.mark.parametrize(
    "problem",
    [
        sis.Sis(128, 2**20, 2**9, 700),
        sis.Sis(200, 2**16, 2**10, 330),
        sis.Sis(64, 257, 1, 400),
        sis.Sis(100, 2**32, 4, 700),
        sis.Sis(300, 3329, 700, 600),
    ],
)
def test_the_search_finds_the_minimum_of_the_whole_grid(problem):
    grid = (
        sis.reduction_cost(problem, block, dimension)
        for dimension in range(problem.rows + 1, problem.columns + 1)
        for block in range(40, dimension + 1)
    )
    assert sis.best_reduction(problem)[0] == pytest.approx(min(grid), abs=0.3)


def test_the_birthday_attack_on_a_ternary_problem_costs_about_wagners_formula():
    problem = sis.Sis(rows=64, modulus=2**32, bound=1, columns=2**15)
    assert sis.birthday(problem).bits == pytest.approx(64 * 32 / (15 + 1), rel=0.01)


def test_width_helps_the_staged_attack_but_not_the_plain_one():
    wider = replace(WIDE, columns=2**60)
    assert round(sis.lattice(WIDE).bits) == round(sis.lattice(wider).bits) == 196
    assert sis.staged(wider).bits < sis.staged(WIDE).bits < 196
    assert sis.cheapest(WIDE) == sis.staged(WIDE)


def test_half_the_rows_or_a_bound_past_the_modulus_is_weak():
    assert sis.cheapest(replace(WIDE, rows=512)).bits < 90
    assert sis.cheapest(replace(WIDE, bound=2**30)).bits == 0


def test_an_attack_that_cannot_be_priced_is_not_dropped(monkeypatch):
    monkeypatch.setattr(sis, "birthday", lambda problem: Attack("broken", math.nan))
    with pytest.raises(ArithmeticError):
        sis.cheapest(sis.Sis(10, 17, 1, 100))


def test_the_exact_scheme_has_the_documented_level():
    assert int(nearsum.schemes.Exact.sample()._security().attack.bits) == 140


def test_each_attack_on_the_exact_scheme_has_its_documented_cost():
    problem = sis.Sis(rows=1024, modulus=2**29 - 14335, bound=263_170, columns=2**48)
    costs = [int(attack(problem).bits) for attack in (sis.lattice, sis.birthday, sis.staged)]
    assert costs == [179, 270, 140]
