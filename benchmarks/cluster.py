"""`--cluster local` against threads, on jobs of about a minute, and the bytes that it moves."""

import filecmp
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

from benchmarks._harness import NEARSUM, Command, Table, Targets, run_process

LINES = 50_000_000
CODES = 16_000_000


def run(scratch: Path) -> Iterator[Table]:
    lines, codes = scratch / "lines", scratch / "codes.npy"
    block = "".join(f"@-{n}\n" for n in range(LINES // 100)).encode()
    with lines.open("wb") as file:
        file.writelines(block.replace(b"@", b"user-%d" % copy) for copy in range(100))
    rows = (
        np.frombuffer(np.random.default_rng(1).bytes(32 * CODES), np.uint8).reshape(-1, 32).copy()
    )
    rows[1::1000] = rows[::1000] ^ (np.arange(32) % 2).astype(np.uint8)
    np.save(codes, rows)
    del rows

    header = ["Job", "Input", "Threads", "`--cluster local`", "Bytes moved"]
    table, targets = Table("cluster-overhead", header), Targets("cluster-targets")
    jobs: dict[str, tuple[Path, Command]] = {
        f"Hashing {LINES:,} lines": (lines, ["hash", "--as", "lines"]),
        f"Joining {CODES:,} codes of 256 bits at radius 31": (codes, ["search", "--radius", 31]),
    }
    for name, (path, command) in jobs.items():
        here, there = scratch / "here", scratch / "there"
        threads = run_process([*NEARSUM, *command, path, "--force", "-o", here]).seconds
        before = loopback_bytes()
        workers = run_process(
            [*NEARSUM, *command, path, "--force", "-o", there, "--cluster", "local"]
        )
        moved = loopback_bytes() - before
        assert filecmp.cmp(here, there, shallow=False)
        size = f"{path.stat().st_size / 1e6:,.0f} MB"
        table.add(
            name, size, f"{threads:.0f} s", f"{workers.seconds:.0f} s", f"{moved / 1e6:.1f} MB"
        )
        ratio = workers.seconds / threads
        targets.check(f"{name}: within 1.5x of threads", f"{ratio:.2f}x", ratio <= 1.5)
    yield table
    yield targets


def loopback_bytes() -> int:
    """All traffic among the client, the scheduler and the workers, heartbeats included."""
    counters = psutil.net_io_counters(pernic=True)
    return sum(counter.bytes_sent for name, counter in counters.items() if name.startswith("lo"))
