import itertools
import math
import re

import numpy as np
import pytest

from nearsum import InputError
from nearsum.security import euclid
from nearsum.security.euclid import Projection

GRIDS = [(4096, 255), (16384, 255), (3 << 20, 255), (65536, 1), (1 << 26, 65536)]


@pytest.mark.parametrize(("dimension", "bound"), GRIDS)
@pytest.mark.parametrize("security", [128, 256])
def test_a_plan_is_below_every_attack_and_has_its_level(dimension, bound, security):
    plan = euclid.plan(dimension, bound, security=security)
    assert euclid.refusal(dimension, bound, security=security) is None
    assert plan.statistical < plan.safe <= min(plan.online, plan.lattice, plan.birthday) / 2
    assert plan.online == pytest.approx(math.sqrt(math.pi / 8 * plan.outputs / dimension) / bound)
    assert plan.distortion == plan.expansion / plan.safe
    shape = Projection(dimension, bound, plan.outputs)
    assert euclid.level(shape, plan.contraction_bits).attack.bits >= security


def test_the_papers_conjectured_limit_has_no_security():
    shape = Projection(4096, 255, 64)
    assert euclid.level(shape, math.ceil(-math.log2(euclid.online_limit(shape)))).attack.bits == 0


def test_too_few_outputs_are_refused_with_a_number_that_will_do():
    fewest = int(re.search(r"at least (\d+)", euclid.refusal(16384, 255, 64))[1])
    assert euclid.refusal(16384, 255, fewest) is None
    assert "one digest" in euclid.refusal(16384, 255, fewest - 16)


@pytest.mark.parametrize(("dimension", "bound"), [(784, 255), (1, 1), (100, 65535)])
def test_a_short_vector_is_refused_with_a_length_that_will_do(dimension, bound):
    reason = euclid.refusal(dimension, bound)
    enough = int(re.search(r"from about ([\d,]+)", reason)[1].replace(",", ""))
    assert euclid.refusal(enough, bound) is None
    assert "would not compress" in euclid.refusal(enough * 9 // 10, bound)


def test_the_statistical_threshold_is_where_brute_force_finds_it():
    grid = np.array([x for x in itertools.product((-1, 0, 1), repeat=9) if any(x)])
    matrices = np.random.default_rng(0).standard_normal((20, 9, 4))
    best = (np.linalg.norm(grid @ matrices, axis=2) / np.linalg.norm(grid, axis=1)).min(axis=1) / 2
    assert 1 < np.median(best) / euclid.statistical_threshold(Projection(9, 1, 4)) < 2


@pytest.mark.parametrize(
    "arguments", [(0, 255), (2**26 + 1, 255), (9, 0), (9, 255, 0), (9, 255, 2.0), (9, 1, 8, 513)]
)
def test_parameters_past_the_limits_are_errors(arguments):
    with pytest.raises(InputError):
        euclid.plan(*arguments)


@pytest.mark.parametrize("outputs", [8, 16, 32])
def test_a_level_of_sieving_gains_a_little_less_than_its_model(outputs):
    vectors = np.random.default_rng(0).standard_normal((2**10, outputs))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    nearest = (vectors @ vectors.T - np.eye(2**10)).max(axis=1)
    model = 2 ** euclid._sieved(Projection(2**20, 255, outputs), 10, levels=1)
    assert 1 < np.sqrt(2 - 2 * nearest).mean() / model < 1.2
