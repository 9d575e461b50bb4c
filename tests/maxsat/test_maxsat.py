"""MAX-SAT and MAX-LIN against brute force and RC2."""

import io
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF

from nearsum import maxsat, search
from nearsum.core.errors import InputError, LimitError, MismatchError
from nearsum.formats.dimacs import Formula
from nearsum.maxsat import _solver
from nearsum.maxsat._constraints import Constraints
from nearsum.maxsat._split import Codes, Split
from nearsum.maxsat._weighted import cheapest_pair
from nearsum.search._problem import METHODS

N = 8
LITERALS = st.lists(st.integers(1, N).flatmap(lambda v: st.sampled_from([v, -v])), max_size=5)
WEIGHTS = st.sampled_from([0, 1, 1, 2, 3, 7, 1000, 2**24 + 1, 2**53 + 1, 2**64 - 2, 2**64 - 1])


def random_clauses(variables, count, widths=(3,), seed=0):
    rng = random.Random(seed)
    chosen = (rng.sample(range(1, variables + 1), rng.choice(widths)) for _ in range(count))
    return [[rng.choice([v, -v]) for v in clause] for clause in chosen]


def true_counts(literals, variables):
    """How many of `literals` are true, under every assignment."""
    every = np.arange(2**variables)
    return sum(((every >> abs(x) - 1 & 1) == (x > 0) for x in literals), 0 * every)


def costs(clauses, weights, variables):
    broken = ((true_counts(clause, variables) == 0).astype(object) for clause in clauses)
    return sum(map(np.multiply, broken, weights), np.zeros(2**variables, object))


def xor_costs(equations, weights, variables):
    broken = ((true_counts(x, variables) % 2 != bit).astype(object) for x, bit in equations)
    return sum(map(np.multiply, broken, weights), np.zeros(2**variables, object))


def number(solution):
    return sum(1 << literal - 1 for literal in solution.assignment if literal > 0)


@pytest.fixture
def poor_start(monkeypatch):
    """The first guess is one assignment, and the blocks are many, so the search does the work."""
    monkeypatch.setattr(_solver, "_GLANCE", 1)
    monkeypatch.setattr(_solver, "_MOST_ROWS", 7)


@settings(max_examples=100)
@given(
    st.lists(st.tuples(LITERALS, WEIGHTS), max_size=25),
    st.lists(LITERALS.filter(len), max_size=6),
    st.sampled_from([0, 0, 0.01, 0.5]),
)
def test_any_formula_matches_brute_force(poor_start, soft, hard, eps):
    clauses, weights = [clause for clause, _ in soft], [weight for _, weight in soft]
    table, allowed = costs(clauses, weights, N), costs(hard, [1] * len(hard), N) == 0
    if not allowed.any():
        with pytest.raises(maxsat.UnsatisfiableError):
            maxsat.solve(clauses, weights, hard=hard, eps=eps)
        return
    found, best = maxsat.solve(clauses, weights, hard=hard, eps=eps), table[allowed].min()
    assert allowed[number(found)]
    assert found.cost == table[number(found)] == sum(weights) - found.satisfied
    assert found.cost - best <= eps * found.satisfied
    assert found.optimal == (not eps or not found.cost)


@given(st.lists(st.tuples(st.tuples(LITERALS, st.integers(0, 1)), WEIGHTS), max_size=25))
def test_any_equations_match_brute_force(poor_start, weighted):
    equations, weights = [equation for equation, _ in weighted], [weight for _, weight in weighted]
    found, table = maxsat.solve_xor(equations, weights), xor_costs(equations, weights, N)
    assert found.cost == table[number(found)] == table.min()


@pytest.mark.parametrize("xor", [False, True], ids=["clauses", "equations"])
@pytest.mark.parametrize("seed", range(4))
def test_codes_bounds_and_products_agree_with_every_cost(xor, seed):
    clauses = random_clauses(9, 40, (1, 2, 3, 6), seed)
    weights, lefts, rights = [1 + i % 3 for i in range(40)], np.arange(16), np.arange(32)
    equations = [(clause, i % 2) for i, clause in enumerate(clauses)]
    if xor:
        split, table = (
            Split(Constraints.of_equations(equations, weights)),
            xor_costs(equations, weights, 9),
        )
    else:
        split, table = (
            Split(Constraints.of_clauses(Formula(9, clauses, weights))),
            costs(clauses, weights, 9),
        )
    table, merged = table.reshape(32, 16).T, split.constraints.weights
    a, b = Codes(split, merged, lefts, rights).packed()
    apart = np.bitwise_count(a[:, None] ^ b).sum(axis=2, dtype=int)
    (constant,) = set(((sum(weights) - table) * (2 - xor) - apart).flat)
    assert constant >= 0
    low, high = (f.floors(merged.astype(float), np.arange(1 << f.own.size)) for f in split.factors)
    assert (low[:, None] + high <= table).all()
    assert low.any()
    for scale in (1, 2**30 + 1, 2**62 + 1):
        assert table[cheapest_pair(split, merged * scale, lefts, rights)] == table.min()


@pytest.mark.parametrize("heaviest", [1, 5, 10**15])
@pytest.mark.parametrize("seed", range(3))
def test_optimum_is_rc2s(heaviest, seed):
    rng, formula = random.Random(seed), WCNF()
    clauses, hard = random_clauses(22, 45, (1, 2, 3, 3, 20), seed), random_clauses(22, 40, seed=9)
    weights = [rng.randint(1, heaviest) for _ in clauses]
    formula.extend(hard)
    formula.extend(clauses, weights)
    with RC2Stratified(formula) as peer:
        peer.compute()
        assert maxsat.solve(clauses, weights, hard=hard).cost == peer.cost


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("eps", [0, 0.02])
def test_every_search_method_finds_the_farthest_pair(method, eps, monkeypatch):
    asked, diameter = [], search.diameter

    def spy(*codes, **options):
        asked.append(options["method"])
        return diameter(*codes, **options)

    monkeypatch.setattr(search, "diameter", spy)
    monkeypatch.setattr(_solver, "_GLANCE", 1)
    equations = [(clause, 1) for clause in random_clauses(10, 24, (4,))]
    found, best = (
        maxsat.solve_xor(equations, method=method, eps=eps),
        xor_costs(equations, [1] * 24, 10).min(),
    )
    assert set(asked) == {method}
    assert found.cost - best <= eps * found.satisfied
    assert found.optimal == (not eps and method not in ("sample", "poly-monte-carlo"))


def test_a_missed_pair_is_not_taken_for_unsatisfiable(poor_start, monkeypatch):
    diameter = search.diameter

    def unlucky(*codes, method, **options):
        return diameter(*codes, **options) if method == "scan" else (0, 0, 0)

    monkeypatch.setattr(search, "diameter", unlucky)
    for seed in range(20):
        hard = random_clauses(8, 45, (4,), seed)
        allowed = costs(hard, [1] * 45, 8) == 0
        assert allowed[number(maxsat.solve([], hard=hard, method="poly-monte-carlo"))]


def test_narrow_clauses_become_equations_exactly():
    clauses, weights = [*random_clauses(7, 20, (1, 2, 4)), [], [3, -3], [2, 2]], list(range(23))
    equations, scaled = maxsat.to_xor(clauses, weights)
    satisfied = sum(weights) - costs(clauses, weights, 7)
    assert (sum(scaled) - xor_costs(equations, scaled, 7) == 8 * satisfied).all()


def test_wide_clauses_go_through_a_small_bias_set():
    clauses, eps = [list(range(1, 16)), *([-v] for v in range(1, 16))], 0.9
    weights = [10] + [1] * 15
    equations, scaled = maxsat.to_xor(clauses, weights, eps=eps)
    assert len(equations) < 2**13
    found = maxsat.solve_xor(equations, scaled, eps=eps / 6)
    table = sum(weights) - costs(clauses, weights, 15)
    assert table[number(found)] * (1 + eps) >= table.max()
    assert table[number(maxsat.solve_xor(equations, scaled))] > table[0]


@pytest.mark.parametrize(
    ("name", "cost", "total"),
    [
        ("t3pm3-5555.spn.cnf", 17, 162),
        ("maxcut-johnson8-2-4.clq.wcnf", 392, 2440),
        ("MML10.wcnf", 5, 10),
        ("new-format.wcnf", 0, 11),
    ],
)
def test_published_instances(name, cost, total, real_data):
    found = maxsat.solve(real_data / "sat" / name)
    assert (found.cost, found.satisfied, found.optimal) == (cost, total - cost, True)


def test_a_file_takes_more_hard_clauses():
    found = maxsat.solve(io.BytesIO(b"p cnf 3 1\n1 0\n"), hard=np.array([[-1], [2]]))
    assert found == maxsat.Solution(1, 0, (-1, 2, -3), True)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: maxsat.solve([[41]]), LimitError, "limit of 40 variables"),
        (lambda: maxsat.solve([[1, 0]]), InputError, "0 is not a literal"),
        (lambda: maxsat.solve([1, 2]), InputError, "a clause must be a list"),
        (lambda: maxsat.solve("formula.cnf"), InputError, "Path"),
        (lambda: maxsat.solve([[1]], [1.5]), InputError, "whole number"),
        (lambda: maxsat.solve([[1]], [-1]), InputError, "at least 0"),
        (lambda: maxsat.solve([[1]], [1, 2]), MismatchError, "2 weights for 1"),
        (lambda: maxsat.solve(io.BytesIO(b""), [1]), InputError, "its own weights"),
        (lambda: maxsat.solve([], eps=-1), InputError, "eps"),
        (lambda: maxsat.solve([], method="best"), InputError, "method must be one of"),
        (lambda: maxsat.solve_xor([[1, 2]]), InputError, "pair of literals and a bit"),
        (lambda: maxsat.solve_xor([([1], 2)]), InputError, "at most 1"),
        (lambda: maxsat.to_xor([range(1, 31)]), LimitError, "1,073,741,824 equations"),
    ],
)
def test_bad_arguments_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_heavy_weights_are_refused_by_a_method_that_needs_codes(poor_start):
    equations = [(clause, 1) for clause in random_clauses(10, 40, (4,))]
    with pytest.raises(LimitError, match=r"4,096 bits.*use method auto"):
        maxsat.solve_xor(equations, range(1000, 1040), method="poly-las-vegas")


def test_an_equations_bit_may_come_from_an_array_of_booleans():
    equations = zip(
        np.array([[1, 2], [2, 2], [1, -2]]), np.array([True, False, False]), strict=True
    )
    assert maxsat.solve_xor(equations).satisfied == 3
