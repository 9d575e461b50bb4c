"""`hash`, `compare` and `repair` on bytes, beside par2, SHA-256, BLAKE3, ssdeep and TLSH."""

import os
import random
import shutil
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest import mock

import nearsum
from benchmarks._harness import (
    NEARSUM,
    Cost,
    Table,
    Targets,
    machine,
    race,
    random_file,
    run_process,
    seconds,
)
from nearsum._native import exact as native
from nearsum.core import kernels

GIB = 1 << 30
OURS, PAR2, SHA = "nearsum hash", "par2cmdline-turbo, 64 recovery blocks", "openssl dgst -sha256"

_TLSH = """
import sys, tlsh
state, file = tlsh.Tlsh(), open(sys.argv[1], "rb")
while part := file.read(1 << 20):
    state.update(part)
state.final()
print(state.hexdigest())
"""


def run(scratch: Path) -> Iterator[Table]:
    file, targets = random_file(scratch / "data", GIB), Targets("exact-targets")
    yield peers(file, targets)
    yield kernel_speeds(file)
    yield growth(file, targets)

    with (scratch / "sparse").open("wb") as sparse:
        sparse.truncate(10 * GIB)
    large = run_process([*NEARSUM, "hash", sparse.name]).megabytes
    targets.check(
        "Peak memory at 10 GiB (sparse file) under 200 MB", f"{large:.0f} MB", large < 200
    )
    size = max(path.stat().st_size for path in scratch.glob("*.nsum"))
    targets.check("Digest at most 5.5 KB, at 1 and 10 GiB", f"{size:,} bytes", size <= 5500)
    start = race({"help": partial(run_process, [*NEARSUM, "--help"])}, 11)["help"].seconds
    targets.check("`nearsum --help` under 0.2 s", f"{start:.2f} s", start < 0.2)
    yield targets


def peers(file: Path, targets: Targets) -> Table:
    def par2() -> Cost:
        for old in file.parent.glob("*.par2"):
            old.unlink()
        return run_process(["par2", "create", "-qq", "-c64", f"{file}.par2", file])

    costs = race(
        {
            OURS: partial(run_process, [*NEARSUM, "hash", file, "--force"]),
            PAR2: par2,
            SHA: partial(run_process, ["openssl", "dgst", "-sha256", file]),
        }
        | ({"b3sum": partial(run_process, ["b3sum", file])} if shutil.which("b3sum") else {}),
        7,
    )
    if shutil.which("ssdeep"):
        costs["ssdeep"] = run_process(["ssdeep", "-s", file])
    costs["TLSH"] = run_process([sys.executable, "-c", _TLSH, file])

    recovery = sum(path.stat().st_size for path in file.parent.glob("*.par2"))
    outputs = {
        OURS: (f"{os.path.getsize(f'{file}.nsum'):,} B", "which bytes, up to 64; repairs them"),
        PAR2: (f"{recovery / 1e6:.0f} MB", "which blocks; repairs up to 64"),
        SHA: ("32 B", "equal or not"),
        "b3sum": ("32 B", "equal or not"),
        "ssdeep": ("about 100 B", "a heuristic score"),
        "TLSH": ("35 B", "a heuristic score"),
    }
    table = Table(
        "exact-peers", ["1 GiB, cached", "Time", "GB/s", "Output", "Tells"], note=machine()
    )
    for name, cost in costs.items():
        table.add(name, f"{cost.seconds:.2f} s", f"{GIB / cost.seconds / 1e9:.2f}", *outputs[name])

    ours = costs[OURS]
    for peer, least in ((PAR2, 2), (SHA, 0.6)):
        ratio = costs[peer].seconds / ours.seconds
        targets.check(f"At least {least}x the speed of {peer}", f"{ratio:.2f}x", ratio >= least)
    peak = ours.megabytes
    targets.check("Peak memory at 1 GiB under 200 MB", f"{peak:.0f} MB", peak < 200)
    return table


def kernel_speeds(file: Path) -> Table:
    with file.open("rb") as opened:
        data = opened.read(64 << 20)
    table = Table("exact-kernels", ["Kernel", "Key stream", "GB/s on one core"])
    for kernel in kernels.available():
        for own in (True, False) if native.makes_key_stream(kernel) else (False,):
            with (
                mock.patch.dict(os.environ, NEARSUM_KERNEL=kernel),
                mock.patch.object(native, "makes_key_stream", return_value=own),
            ):
                taken = seconds(partial(nearsum.digest, data, threads=1), 9)
            table.add(
                f"`{kernel}`", "its own" if own else "library", f"{len(data) / taken / 1e9:.2f}"
            )
    return table


def growth(file: Path, targets: Targets) -> Table:
    header = ["t", "Digest", "`hash`, 1 GiB", "`compare`, t changes", "`compare`, far"]
    table, output = Table("exact-growth", header), file.with_name("digest")
    for tolerance in (0, 16, 64, 256, 1024, 8192):
        command = [*NEARSUM, "hash", file, "-t", tolerance, "-o", output, "--force"]
        hashing = race({"": partial(run_process, command)}, 3 if tolerance < 8192 else 1)[""]
        original = edited = nearsum.load(output)
        with file.open("rb") as opened:
            for offset in random.Random(1).sample(range(GIB), tolerance + 1):
                old = os.pread(opened.fileno(), 1, offset)
                near, edited = edited, edited.update(offset, old, bytes([old[0] ^ 1]))
        assert nearsum.compare(original, near).distance == tolerance
        assert nearsum.compare(original, edited).verdict == "far"
        rounds = 5 if tolerance < 8192 else 1
        found, far = (
            seconds(partial(nearsum.compare, original, b), rounds) for b in (near, edited)
        )
        table.add(
            f"{tolerance:,}",
            f"{output.stat().st_size:,} B",
            f"{hashing.seconds:.2f} s",
            f"{found * 1e3:,.1f} ms",
            f"{far * 1e3:,.1f} ms",
        )
        if most := {64: 50, 1024: 2000}.get(tolerance):
            name = f"`compare` under {most:,} ms at t = {tolerance:,}"
            targets.check(name, f"{found * 1e3:.0f} ms", found * 1e3 < most)
    return table
