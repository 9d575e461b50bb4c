"""The polynomial method beside the scan, where it would overtake it, and MAX-SAT beside RC2."""

import logging
import logging.handlers
import math
import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks._harness import NEARSUM, Table, Targets, machine, seconds
from nearsum import search
from nearsum.core.errors import LimitError
from nearsum.search._polynomial.algebra import Gap
from nearsum.search._polynomial.planner import METHODS

ROWS, QUERIES, EPS = 2048, 512, 0.5
PATIENCE = 10  # seconds, for each MAX-SAT solver
COPPERSMITH = 0.172

_RC2 = """
import sys
from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF
formula = WCNF(from_file=sys.argv[1])
solver = RC2Stratified if len(set(formula.wght)) > 1 else RC2
with solver(formula, adapt=True, exhaust=True, minz=True) as rc2:
    rc2.compute()
    print("o", rc2.cost)
"""


def run(scratch: Path) -> Iterator[Table]:
    yield measured()
    yield crossover()
    yield from maxsat(scratch)


def measured() -> Table:
    table = Table(
        "polynomial-measured",
        ["Bits", "Queries", "Method", "Features", "Ruled out", "Time", "Against the scan"],
        note=f"`nearest` with eps = {EPS}, for {QUERIES} queries in {ROWS:,} uniform codes. A "
        f"planted query is a row with 1 bit in 16 flipped. {machine()}",
    )
    reports, rng = logging.handlers.BufferingHandler(10**6), np.random.default_rng(0)
    logging.getLogger("nearsum.search").addHandler(reports)
    logging.getLogger("nearsum.search").setLevel(logging.INFO)
    for bits, kind in [(32, "planted"), (32, "uniform"), (64, "uniform"), (256, "planted")]:
        db = rng.integers(0, 256, (ROWS, bits // 8), np.uint8)
        flips = rng.random((QUERIES, bits)) < (1 / 16 if kind == "planted" else 1 / 2)
        find = partial(search.nearest, db, db[:QUERIES] ^ np.packbits(flips, axis=1), eps=EPS)
        scan = seconds(partial(find, method="scan"))
        table.add(bits, kind, "`scan`", "", "", f"{scan * 1e3:.1f} ms", "")
        for method in METHODS:
            try:
                taken = seconds(partial(find, method=method), 1)
            except LimitError:
                table.add("", "", f"`{method}`", "over the budget", "", "", "")
                continue
            report = reports.buffer[-1]
            share = f"{report.ruled_out / report.group_pairs:.1%}"
            slower = f"{float(f'{taken / scan:.2g}'):,.0f} times slower"
            table.add(
                "", "", f"`{method}`", f"{report.features:,}", share, f"{taken:.2f} s", slower
            )
    return table


def crossover() -> Table:
    square = np.ones((2048, 2048), np.float32)
    multiply_add = seconds(lambda: square @ square) / 2048**3
    codes = np.random.default_rng(0).integers(0, 256, (8192, 128), np.uint8)
    scanned_bit = seconds(lambda: search.nearest(codes, codes[::-1], method="scan")) / 2**36
    table = Table(
        "polynomial-crossover",
        ["Bits", "Near", "Far", "Method", "s", "Features", "Rows to win"],
        note=f"From {multiply_add * 1e12:.1f} ps a multiply-add and {scanned_bit * 1e12:.1f} ps a "
        f"scanned bit. {machine()}",
    )
    for bits, near, far in [
        (2**10, 2**7, 2**9),
        (2**10, 2**8, 3 * 2**7),
        (2**20, 2**18, 3 * 2**17),
    ]:
        for name in METHODS:
            s, features, rows = _break_even(name, bits, near, far, multiply_add / scanned_bit)
            count = f"10^{math.log10(features):.0f}"
            table.add(f"{bits:,}", f"{near:,}", f"{far:,}", f"`{name}`", s, count, f"10^{rows:.0f}")
    return table


def _break_even(name: str, bits: int, near: int, far: int, price: float) -> tuple[int, int, float]:
    """(s, features, log₁₀ rows) from which Lemma 2.1's N² log² N operations beat a scan."""
    method, s = METHODS[name], 2
    while True:
        features = method.recipe(Gap(bits, near, far, s)).features
        log_groups = math.log2(features) / COPPERSMITH
        if method.draws * log_groups**2 * price < s * bits:
            return s, features, (log_groups + math.log2(s) / 2) * math.log10(2)
        s *= 2


def maxsat(scratch: Path) -> Iterator[Table]:
    table = Table(
        "maxsat-peers",
        ["Formula", "Variables", "Clauses", "Least cost", "`nearsum maxsat`", "RC2"],
        note="Whole processes, one run each. RC2 is python-sat's, on one core, with its `adapt`, "
        f"`exhaust` and `minz` options, and stratified where weights differ. {machine()}",
    )
    targets, times = Targets("maxsat-targets"), []
    for name, variables, clauses, text in _formulas():
        (path := scratch / "formula.wcnf").write_text(text)
        cost, ours = _solve([*NEARSUM, "maxsat", path], None)
        peer_cost, theirs = _solve([sys.executable, "-c", _RC2, path], PATIENCE)
        assert cost is not None
        assert peer_cost in (cost, None)
        peer = f"over {PATIENCE} s" if peer_cost is None else f"{theirs:.2f} s"
        table.add(name, variables, clauses, f"{cost:,}", f"{ours:.2f} s", peer)
        times.append(ours)
    target = "A random 3-CNF of 32 variables and 200 clauses in under 10 s"
    targets.check(target, f"{times[0]:.2f} s", times[0] < 10)
    yield from (table, targets)


def _formulas() -> Iterator[tuple[str, int, int, str]]:
    for name, variables, clauses, width, heaviest, hard in [
        ("Random 3-CNF", 32, 200, 3, 1, 0),
        ("Random 3-CNF", 40, 250, 3, 1, 0),
        ("Random 3-CNF, dense", 32, 600, 3, 1, 0),
        ("Random 3-CNF, weights to 10^9, 60 hard", 32, 400, 3, 10**9, 60),
        ("Random 6-CNF", 30, 2000, 6, 1, 0),
    ]:
        rng, lines = random.Random(0), []
        for number in range(clauses):
            literals = [rng.choice([v, -v]) for v in rng.sample(range(1, variables + 1), width)]
            weight = "h" if number < hard else rng.randint(1, heaviest)
            lines.append(" ".join(map(str, [weight, *literals, "0\n"])))
        yield name, variables, clauses, "".join(lines)
    cut = Path(os.environ.get("NEARSUM_TEST_DATA", "."), "sat/maxcut-johnson8-2-4.clq.wcnf")
    if cut.exists():
        yield "Weighted max-cut of `johnson8-2-4`", 28, 420, cut.read_text()


def _solve(command: list[str | Path], patience: int | None) -> tuple[int | None, float]:
    start = time.perf_counter()
    try:
        words = subprocess.check_output(command, text=True, timeout=patience).split()
    except subprocess.TimeoutExpired:
        return None, PATIENCE
    return int(words[words.index("o") + 1]), time.perf_counter() - start
