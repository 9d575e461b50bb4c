"""Timing, tables and targets, for every benchmark."""

import os
import platform
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from nearsum.core import kernels, threads

Command = Sequence[str | Path | int]

NEARSUM = (sys.executable, "-m", "nearsum")

# A child's peak memory starts from its parent's, so a small process does the launching.
_LAUNCHER = """
import os, sys, time
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
start = time.perf_counter()
child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
_, status, usage = os.wait4(child, 0)
print(os.waitstatus_to_exitcode(status), time.perf_counter() - start, usage.ru_maxrss)
"""


@dataclass
class Table:
    """A Markdown table. `name` marks its place in the docs."""

    name: str
    header: Sequence[str]
    rows: list[Sequence[object]] = field(default_factory=list)
    note: str = ""
    missed: bool = False

    def add(self, *cells: object) -> None:
        self.rows.append(cells)

    def __str__(self) -> str:
        rows = [self.header, ["---"] * len(self.header), *self.rows]
        lines = ["| " + " | ".join(str(c).replace("|", r"\|") for c in row) + " |" for row in rows]
        return "\n".join(lines + (["", self.note] if self.note else []))


class Targets(Table):
    """Each target beside its figure. A miss makes the run exit with status 1."""

    def __init__(self, name: str) -> None:
        super().__init__(name, ["Target", "Measured", "Met"], note=machine())

    def check(self, target: str, measured: str, met: bool) -> None:
        self.add(target, measured, "yes" if met else "**no**")
        self.missed |= not met


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def run_process(command: Command, statuses: Sequence[int] = (0,), **environment: str) -> Cost:
    """The wall time and peak resident memory of a whole process."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    report = subprocess.check_output(launch, env=os.environ | environment, text=True)
    status, seconds, peak = report.split()
    if int(status) not in statuses:
        raise RuntimeError(f"{command} exited with status {status}")
    return Cost(float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6)


def race(contenders: Mapping[str, Callable[[], Cost]], rounds: int = 5) -> dict[str, Cost]:
    """Each one's median time and largest memory. They take turns, so noise falls on all alike."""
    laps = [{name: run() for name, run in contenders.items()} for _ in range(rounds)]
    return {
        name: Cost(
            statistics.median(lap[name].seconds for lap in laps),
            max(lap[name].megabytes for lap in laps),
        )
        for name in contenders
    }


def seconds(call: Callable[[], object], rounds: int = 5) -> float:
    """The median time of a call in this process."""

    def once() -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(rounds))


def random_file(path: Path, size: int) -> Path:
    with path.open("wb") as file:
        for start in range(0, size, 1 << 24):
            file.write(os.urandom(min(1 << 24, size - start)))
        file.flush()
        os.fsync(file.fileno())  # or the write-back would compete with what is timed
    return path


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"Measured on {threads.count(None)} cores of {model[1] if model else platform.machine()}, "
        f"`{kernels.active()}` kernel, Python {platform.python_version()}."
    )
