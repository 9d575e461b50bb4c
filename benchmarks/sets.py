"""Sets: lines beside `sort | sha256sum`, blocks and trees beside b3sum, decoding and lookup."""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import nearsum
from benchmarks._harness import (
    NEARSUM,
    Table,
    Targets,
    race,
    random_file,
    run_process,
    seconds,
)

LINES = 10_000_000
FILE_BYTES = 1 << 30


def run(scratch: Path) -> Iterator[Table]:
    table = Table("sets-hashing", ["Input", "Command", "Time", "Rate", "Peak memory"])
    targets = Targets("sets-targets")
    lines(scratch, table, targets)
    if shutil.which("b3sum"):
        large_files(scratch, table, targets)
    yield table
    decoding(targets)
    yield targets


def lines(scratch: Path, table: Table, targets: Targets) -> None:
    path = scratch / "lines"
    with path.open("w") as file:
        file.writelines(f"user-{n * 2654435761 % 2**32}\n" for n in range(LINES))
    commands = {
        f"`hash --as lines -t {t}`": [*NEARSUM, "hash", path, "--as", "lines", "-t", t, "--force"]
        for t in (64, 1024)
    } | {"`sort | sha256sum`": ["sh", "-c", f"LC_ALL=C sort '{path}' | sha256sum"]}
    rates = []
    for name, command in commands.items():
        cost = run_process(command)
        rates.append(LINES / cost.seconds)
        figures = f"{cost.seconds:.1f} s", f"{rates[-1] / 1e6:.2f} M/s", f"{cost.megabytes:.0f} MB"
        table.add("10 million lines", name, *figures)
    for tolerance, rate, least in zip((64, 1024), rates, (500_000, 250_000), strict=False):
        name = f"At least {least:,} lines a second at t = {tolerance:,}"
        targets.check(name, f"{round(rate, -3):,.0f}", rate >= least)
        size = len(nearsum.digest_set([], tolerance).to_bytes()) - 32 * tolerance
        name = f"Digest at most 32 t + 4,500 bytes at t = {tolerance:,}"
        targets.check(name, f"32 t + {size:,}", size <= 4500)


def large_files(scratch: Path, table: Table, targets: Targets) -> None:
    (root := scratch / "tree").mkdir()
    whole = random_file(root / "image", 4 * FILE_BYTES)
    commands = {
        "`hash --as blocks`": [*NEARSUM, "hash", whole, "--as", "blocks", "-o", "/dev/null"],
        "`hash --as tree`": [*NEARSUM, "hash", root, "-o", "/dev/null"],
        "`b3sum`": ["b3sum", whole],
    }
    costs = race({name: partial(run_process, command) for name, command in commands.items()}, 3)
    for name, cost in costs.items():
        rate = f"{4 * FILE_BYTES / cost.seconds / 1e9:.1f} GB/s"
        memory = "(maps the file)" if name == "`b3sum`" else f"{cost.megabytes:.0f} MB"
        table.add("4 GiB, cached", name, f"{cost.seconds:.2f} s", rate, memory)
        if name != "`b3sum`":
            ratio = costs["`b3sum`"].seconds / cost.seconds
            targets.check(f"{name} at least 0.5x the speed of b3sum", f"{ratio:.2f}x", ratio >= 0.5)


def decoding(targets: Targets) -> None:
    for tolerance, most in ((64, 0.2), (1024, 4)):
        # All differences on one side is the slowest case: one polynomial of the full degree.
        a, b = (nearsum.digest_set(map(str, range(9 + n)), tolerance) for n in (0, tolerance))
        assert nearsum.compare(a, b).distance == tolerance
        taken = seconds(partial(nearsum.compare, a, b), 3)
        name = f"Decoding t = {tolerance:,} differences under {most} s"
        targets.check(name, f"{taken:.2f} s", taken < most)

    # Sets of one size, so that no count rules a pair out.
    stored = [nearsum.digest_set([f"{n} {k}" for k in range(70)]) for n in range(10_000)]
    query = stored[1234].remove(["1234 0"]).add(["new"])
    assert [index for index, _ in nearsum.lookup(query, stored)] == [1234]
    taken = seconds(partial(nearsum.lookup, query, stored), 3)
    targets.check("`lookup` over 10,000 digests under 2 s", f"{taken:.2f} s", taken < 2)
