"""Features and their matrix product give the sums that the formulas define."""

from fractions import Fraction

import numpy as np
import pytest

from nearsum.search._polynomial import deterministic, las_vegas, monte_carlo
from nearsum.search._polynomial.algebra import Gap, Negated, Recipe
from nearsum.search._polynomial.chance import Coins
from nearsum.search._polynomial.densify import Densifier
from nearsum.search._polynomial.product import Groups, Screen, group_sums
from tests.search.polynomial.cube import cube, small_expander

RECIPES = {
    "complete graph": (8, lambda: deterministic.recipe(Gap(8, 1, 3, 4))),
    "severe cancellation": (8, lambda: deterministic.recipe(Gap(8, 5, 6, 10**4))),
    "expander": (8, lambda: deterministic.on_expander(small_expander(), 8, 1, 8, 4)),
    "densified": (5, lambda: deterministic.densified(Densifier(Gap(5, 0, 3, 3), 2, 2))),
    "lemma 4.3": (9, lambda: las_vegas.averaged(Gap(9, 2, 4, 4), 1)),
    "lemma 4.4": (70, lambda: las_vegas.averaged(Gap(70, 2, 55, 4), 2)),
    "theorem 5.1": (9, lambda: monte_carlo.sampled(9, 6, 8, 4, 3)),
    "reduced": (
        200,
        lambda: monte_carlo.reduced(monte_carlo.Reduction(Gap(200, 0, 9, 4), 32, 0.1)),
    ),
}


def assert_product_matches(recipe, bits):
    polynomial = recipe.draw(Coins(1))
    expansion, rng = polynomial.expand(bits), np.random.default_rng(bits)
    red, blue = rng.integers(0, 2, (5, bits), np.uint8), rng.integers(0, 2, (14, bits), np.uint8)
    blue[:2], blue[2:4] = red[:2], 1 - red[:2]
    sums, error = group_sums(expansion, Groups(red, 2), Groups(blue, 3))
    exact = np.zeros((3, 5), object)
    for i, j in np.ndindex(5, 14):
        exact[i // 2, j // 3] += polynomial(red[i] ^ blue[j])
    assert (
        max(abs(Fraction(float(a)) - b) for a, b in zip(sums.flat, exact.flat, strict=True))
        <= error
    )
    assert error < max(0.5, 1e-9 * exact.max())
    assert exact.max() > 1
    assert len(expansion.sets) <= recipe.features


@pytest.mark.parametrize("name", RECIPES)
def test_product_is_the_sum_over_each_pair_of_groups(name):
    bits, make = RECIPES[name]
    assert_product_matches(make(), bits)


def test_recursive_threshold_expands(poor_samples):
    recipe = Recipe(2**9, lambda coins: las_vegas.one_sided_threshold(np.arange(9), 4, 4, coins))
    assert_product_matches(recipe, 9)


def test_expander_features_separate_all_inputs_with_the_measured_lambda():
    graph, x = small_expander(), cube(14)
    assert 0.1 < graph.lam < 0.4
    expansion = Negated(deterministic.on_expander(graph, 14, 4, 13, 4).draw(None)).expand(14)
    sums, error = group_sums(expansion, Groups(x[:1], 1), Groups(x, 1))
    assert sums.min() >= -error
    assert sums[0, x.sum(axis=1) >= 10].max() <= 1 + error
    assert sums[0, x.sum(axis=1) <= 1].min() > 4


def test_rounding_never_loses_a_flag():
    x, spoilt = cube(10), 0
    near, groups = x.sum(axis=1) <= 8, (Groups(x[:1], 1), Groups(x, 1))
    for s in (10**14, 10**16, 10**18, 10**20):
        expansion = deterministic.recipe(Gap(10, 8, 9, s)).draw(None).expand(10)
        spoilt += (group_sums(expansion, *groups)[0][0, near] < s).sum()
        assert Screen([expansion], 1, s).flags(*groups)[0, near].all()
    assert spoilt
