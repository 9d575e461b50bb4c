"""The audit's running times, and its measurements beside their predictions."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks._harness import NEARSUM, Table, Targets, run_process
from nearsum.audit import _checks


def run(scratch: Path) -> Iterator[Table]:
    targets = Targets("audit-targets")
    for flags, limit in ((["--quick"], 30), ([], 300)):
        arguments = ["audit", *flags, "-o", scratch / "report.html", "--force"]
        taken = run_process([*NEARSUM, *arguments]).seconds
        name = " ".join(["nearsum audit", *flags])
        targets.check(
            f"`{name}`, with its report, under {limit} s", f"{taken:.0f} s", taken < limit
        )
    yield targets

    table = Table("audit-models", ["Measurement", "Found", "Expected"], note="A full run, seed 0.")
    for measure in (_checks.cool_constant, _checks.lattice_model, _checks.seal_model):
        for check in measure(0, False):
            table.add(check.name, check.measured, check.expected)
            table.missed |= not check.passed
    yield table
