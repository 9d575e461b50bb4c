from dataclasses import dataclass

import numpy as np
import pytest

import nearsum
from nearsum import audit
from nearsum.audit import _bits, _files, _sets
from nearsum.audit._contests import dependencies, key_for

GAMES = ["none", "evaluation", "both", "direct"]


@dataclass
class Remainder:
    """A user's own equality hash."""

    modulus: int

    def hash(self, x):
        return sum(x) % self.modulus

    def evaluate(self, a, b):
        return a == b


EQUALITY = audit.Target(
    "remainder",
    sample=lambda key: Remainder(int(key.id, 16)),
    truth=lambda x, y: sum(x) == sum(y),
    allows=lambda truth, answer: truth == answer,
)

USES = {
    "compare": (1, lambda oracles: oracles.compare([1], [2])),
    "hash": (2, lambda oracles: oracles.hash([1])),
    "evaluate": (2, lambda oracles: oracles.evaluate(1, 2)),
    "function": (3, lambda oracles: oracles.function()),
}


@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize("oracle", USES)
def test_a_game_grants_its_oracles_and_no_others(game, oracle):
    least, use = USES[oracle]

    def adversary(oracles):
        use(oracles)
        return [1], [2]

    if GAMES.index(game) < least:
        with pytest.raises(nearsum.InputError, match=f"no {oracle}"):
            audit.play(EQUALITY, adversary, game)
    else:
        assert audit.play(EQUALITY, adversary, game) == audit.Outcome(False, ([1], [2]), 0, 0, 1)


def test_a_real_collision_wins():
    assert audit.play(EQUALITY, lambda oracles: ([0], [oracles.hash([-1]) + 1]), "both").won


def test_a_collision_for_one_key_loses_under_the_next():
    pair = audit.play(EQUALITY, lambda oracles: ([0], [oracles.function().modulus])).pair
    assert not audit.play(EQUALITY, lambda oracles: pair, "none").won


def test_an_adversary_cannot_award_itself_the_game():
    def sabotage(oracles):
        oracles.function().modulus = 1
        return [1], [2]

    assert not audit.play(EQUALITY, sabotage).won
    assert not audit.play(EQUALITY, lambda oracles: (iter([1]), iter([2]))).won
    with pytest.raises(nearsum.InputError, match="pair of inputs"):
        audit.play(EQUALITY, lambda oracles: True)
    with pytest.raises(nearsum.InputError, match="access must be"):
        audit.play(EQUALITY, sabotage, "all")


def test_an_input_that_the_scheme_refuses_is_no_result():
    gap = next(each.target for each in audit.contests() if each.target.name == "gap")
    with pytest.raises(nearsum.InputError):
        audit.play(gap, lambda oracles: (np.zeros(5, bool), np.ones(5, bool)))


def bit_pair(distance):
    return np.zeros(_bits.BITS, bool), np.arange(_bits.BITS) < distance


def honest_pairs(contest):
    """Close and far, chosen without the key."""
    if contest.attack in ("Gaussian elimination", "linearisation", "unsampled coordinates"):
        return [bit_pair(0), bit_pair(_bits.CLOSE), bit_pair(16 * _bits.FAR)]
    if contest.attack in ("stuck set", "cancelling sets"):
        return [(range(20), range(2, 20 + more)) for more in (0, _sets.TOLERANCE - 2, 9)]
    if contest.attack in ("forged difference", "lattice reduction"):
        return [(bytes(99), b"x" * count + bytes(99 - count)) for count in (0, _files.TOLERANCE, 9)]
    return [(np.zeros(4096, int), np.arange(4096) < count) for count in (0, 1, 4096)]


FOILS = {each.target.name: each for each in audit.contests() if each.role != "hardened"}


@pytest.mark.parametrize("name", FOILS)
def test_a_target_that_falls_is_right_about_honest_inputs(name):
    contest = FOILS[name]
    for pair in honest_pairs(contest):
        assert not audit.play(contest.target, lambda _, p=pair: p, "none", key=key_for(0)).won


def test_elimination_finds_a_basis_of_the_kernel():
    vectors = np.random.default_rng(0).integers(0, 64, 10)
    found = list(dependencies(vectors.tolist()))
    sums = [np.bitwise_xor.reduce(vectors[mask >> np.arange(10) & 1 > 0]) for mask in range(1024)]
    assert 2 ** len(found) == sums.count(0)
    assert not any(np.bitwise_xor.reduce(vectors[members]) for members in found)
    assert len({members[-1] for members in found}) == len(found)
