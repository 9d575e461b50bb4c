"""Measurements beside what the papers and the planner predict."""

import math
import random
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from nearsum.audit import _lattices, _vectors, hypergrid, learners
from nearsum.audit._contests import key_for
from nearsum.audit.hypergrid import Instance
from nearsum.schemes._exact import Exact
from nearsum.schemes._exact.algebra import Q
from nearsum.security import euclid as planner
from nearsum.security import sis

MODEL_FACTOR = 10  # by which the planner may overrate a lattice attack; its margin is the reverse


@dataclass(frozen=True)
class Check:
    """A figure and its prediction. If a `hardened` one fails, a claim of security is false."""

    name: str
    measured: str
    expected: str
    passed: bool
    hardened: bool = False


Measure = Callable[[int, bool], Iterator[Check]]  # from a seed, and whether to be quick


def cool_constant(seed: int, quick: bool) -> Iterator[Check]:
    """One run varies by about 8%, so this is a mean."""
    runs, limit = 8 if quick else 24, planner.online_limit(planner.Projection(65536, 1, 64))
    instances = (
        Instance.sample(dimension=65536, outputs=64, bound=1, seed=seed + run)
        for run in range(runs)
    )
    mean = statistics.mean(each.contraction(hypergrid.cool(each)) for each in instances)
    yield Check(
        f"Cool at m = 64, n = 65,536, B = 1, mean of {runs}",
        f"{mean:.4f}",
        f"within 10% of {limit:.4f}",
        abs(mean / limit - 1) < 0.1,
    )


def safe_from_the_paper(seed: int, quick: bool) -> Iterator[Check]:
    for dimension, bound in ((16384, 255), (16384, 1)) + ((65536, 255), (4096, 65535)) * (
        not quick
    ):
        yield _safe(
            "Cool and KernelRound",
            partial(hypergrid.best_of_both, seed=seed),
            dimension,
            bound,
            seed,
        )


def safe_from_lattices(seed: int, quick: bool) -> Iterator[Check]:
    for bound in () if quick else (1, 3):
        yield _safe("Cool, then LLL", _vectors.cool_then_lll, _vectors.SHORT, bound, seed)


def lattice_model(seed: int, quick: bool) -> Iterator[Check]:
    sizes = [(16, 48, 15), (24, 56, 255)] + [(32, 64, 1), (32, 80, 15), (48, 96, 255)] * (not quick)
    for outputs, columns, bound in sizes:
        instance = Instance.sample(dimension=columns, outputs=outputs, bound=bound, seed=seed)
        for name, block in (("LLL", 2), ("BKZ-20", 20)):
            found = instance.contraction(hypergrid.reduce_lattice(instance, block, columns=columns))
            model = planner.reduction_contraction(
                planner.Projection(columns, bound, outputs), block
            )
            yield Check(
                f"{name} at m = {outputs}, n = {columns}, B = {bound}",
                f"{found:.1e}",
                f"0.5 to {MODEL_FACTOR} times {model:.1e}",
                0.5 < found / model < MODEL_FACTOR,
            )


def seal_model(seed: int, quick: bool) -> Iterator[Check]:
    """The estimator knows no block size under 40, so BKZ-20 should fall a little short of it."""
    for rows, columns in ((2, 48), (8, 64)) + ((16, 80),) * (not quick):
        matrix = np.random.default_rng(seed).integers(0, Q, (rows, columns))
        basis = _lattices.reduced(_lattices.kernel(matrix, Q), 20)
        found = float(np.linalg.norm(basis, axis=1).min())
        model = sis.root_hermite_factor(40) ** columns * Q ** (rows / columns)
        yield Check(
            f"BKZ-20's shortest collision: a seal of {rows}, on {columns} columns",
            f"{found:.1f}",
            f"0.9 to 1.6 times {model:.1f}",
            0.9 < found / model < 1.6,
        )


def distinguisher(seed: int, quick: bool) -> Iterator[Check]:
    """Theorem 10: a strong enough solution tells CLWE's planted samples from uniform ones."""
    instance, trials = Instance.sample(dimension=4096, outputs=8, bound=255, seed=seed), 200
    solution = hypergrid.reduce_lattice(instance, columns=24)
    samples = partial(hypergrid.clwe_samples, instance, length=2 * 8**0.5, noise=1 / (255 * 4096))
    planted, uniform = (
        statistics.mean(
            hypergrid.distinguish(solution, samples(planted=kind, seed=seed + trial))
            for trial in range(trials)
        )
        for kind in (True, False)
    )
    yield Check(
        "Theorem 10's test with an LLL solution, on planted and on uniform samples",
        f"{planted:.0%} and {uniform:.0%}",
        "100% and about 50%",
        planted > 0.95 and abs(uniform - 0.5) < 0.15,
    )


def reconstruction(seed: int, quick: bool) -> Iterator[Check]:
    """Each learner is answered from the number, and then from a digest that lacks its last bit."""
    bits, generator = 32, random.Random(seed)
    hidden = [2 * generator.getrandbits(bits - 1) + odd for odd in (0, 1) * 5]
    learned: dict[str, Callable[[int], int]] = {
        "Index": lambda x: learners.learn_index(lambda place: x >> place & 1, bits),
        "GreaterThan": lambda x: learners.learn_greater_than(lambda y: x > y, bits),
        "ExactHamming": lambda x: learners.learn_exact_hamming(
            lambda y: (x ^ y).bit_count() > bits / 2, bits, seed
        ),
    }
    for name, learn in learned.items():
        whole, short = (sum(learn(x & mask) == x for x in hidden) for mask in (-1, -2))
        yield Check(
            f"{name}: numbers learnt from {bits} bits, and from {bits - 1}",
            f"{whole} and {short} of {len(hidden)}",
            "all, and half",
            whole == len(hidden) == 2 * short,
        )


def indexing(seed: int, quick: bool) -> Iterator[Check]:
    count, alphabet = 8, 64
    symbols = random.Random(seed).choices(range(alphabet), k=count)
    scheme = Exact.sample(tolerance=count, key=key_for(seed))
    read = learners.index_through_digest(scheme, symbols, alphabet)
    right = sum(a == b for a, b in zip(read, symbols, strict=True))
    yield Check(
        f"Indexing: symbols of {math.log2(alphabet):.0f} bits read back from one exact digest",
        f"{right} of {count}",
        "all",
        right == count,
    )


MEASURES: dict[str, Measure] = {
    "Cool's constant": cool_constant,
    "the safe contraction": safe_from_the_paper,
    "the safe contraction under LLL": safe_from_lattices,
    "the lattice model": lattice_model,
    "the seal's estimate": seal_model,
    "Theorem 10's distinguisher": distinguisher,
    "the learners": reconstruction,
    "the indexing reduction": indexing,
}


def _safe(
    name: str,
    solve: Callable[[Instance], _lattices.Integers],
    dimension: int,
    bound: int,
    seed: int,
) -> Check:
    scheme = _vectors.fewest_outputs(key_for(seed), dimension, bound)
    instance, safe = Instance.of(scheme), 2.0**-scheme.contraction_bits
    found = instance.contraction(solve(instance))
    return Check(
        f"{name}: euclid, m = {scheme.outputs}, n = {dimension:,}, B = {bound:,}",
        f"{found:.1e}",
        f"above {safe:.1e} (safe)",
        found > safe,
        hardened=True,
    )
