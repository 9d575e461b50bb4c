"""The size and speed of each Hamming or set scheme, at its planned 128-bit parameters."""

import math
import os
import random
import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks._harness import Table, Targets, machine, seconds
from nearsum.schemes import Exact, Gap, Order, Peel, Set, Sparse
from nearsum.security.counting import choose

MIB = 1 << 20


def run(scratch: Path) -> Iterator[Table]:
    header = ["Scheme", "Input", "Goal", "Digest, bytes", "Compression", "Hash", "Compare"]
    note = (
        "In process, on a random pair that differs in t or `close` places: the mean of its two "
        "hashes, and the median of three comparisons. "
        f"A set's size is the least that any encoding takes. {machine()}"
    )
    table, targets = Table("families", header, note=note), Targets("families-targets")

    def measure(scheme, shown, goal, size, a, b) -> tuple[float, float]:
        pair = []
        hashing = statistics.mean(
            seconds(lambda data=data: pair.append(scheme.hash(data)), 1) for data in (a, b)
        )
        if scheme.evaluate(*pair).verdict == "far":
            raise RuntimeError(f"{scheme} called a near pair far")
        comparing, stored = seconds(lambda: scheme.evaluate(*pair), 3), len(pair[0].to_bytes())
        cells = f"{stored:,}", f"{size / stored:.3g}x", _time(hashing), _time(comparing)
        table.add(f"`{scheme.name}`", shown, goal, *cells)
        return hashing, size / stored

    def strings(scheme, size, goal, distance):
        a = os.urandom(size)
        b = bytearray(a)
        for at in random.sample(range(size), distance):
            b[at] ^= 1
        return measure(scheme, f"{size / MIB:g} MiB", goal, size, a, b)

    def sets(scheme, count, bits, goal, distance, element=int):
        drawn = [element(x) for x in random.sample(range(2**bits), count + distance // 2)]
        shown, size = f"{count:,} numbers of {bits} bits", choose(2**bits, count) / 8
        return measure(scheme, shown, goal, size, drawn[:count], drawn[-count:])

    Exact.sample().hash(b"")  # or the first row would pay for the imports
    strings(Exact.sample(tolerance=50), MIB, "t = 50", 50)
    for close, far in ((50, 150), (20, 10_000)):
        goal = {"bits": 8 * MIB, "close": close, "far": far}
        took, _ = strings(Gap.sample(**goal), MIB, f"{close} or {far:,}", close)
        if far == 150:
            targets.check("`gap` on 1 MiB, close 50, far 150: under 2 s", _time(took), took < 2)
    strings(Sparse.sample(**goal), MIB, f"{close} or {far:,}", close)
    took, ratio = strings(Peel.sample(bits=16 * MIB, tolerance=16), 2 * MIB, "t = 16", 16)
    targets.check("`peel` compresses 2 MiB at t = 16", f"{ratio:.2f}x in {_time(took)}", ratio > 1)

    sets(Set.sample(tolerance=16), 100_000, 32, "t = 16", 16, lambda x: x.to_bytes(4))
    took, _ = sets(Peel.sample(universe=2**32, tolerance=16), 100_000, 32, "t = 16", 16)
    targets.check("`peel` on a set of 100,000 at t = 16: under 5 s", _time(took), took < 5)
    sets(Peel.sample(universe=2**32, tolerance=16), 1_000_000, 32, "t = 16", 16)
    sparse = Sparse.sample(universe=2**48, weight=10_000, close=10, far=100)
    sets(sparse, 10_000, 48, "10 or 100", 10)
    measure(Order.sample(bits=64, gap=1024), "64 bits", "gap 1,024", 8, 2**63, 2**63 + 1025)
    yield table
    yield targets


def _time(took: float) -> str:
    scale, unit = (1, "s") if took >= 0.1 else (1e3, "ms") if took >= 1e-4 else (1e6, "µs")
    return f"{took * scale:.{max(0, 1 - math.floor(math.log10(took * scale)))}f} {unit}"
