"""Time and memory of every command that has an input, at a usual size and at ten times that."""

import random
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

import numpy as np

import nearsum
from benchmarks._harness import NEARSUM, Table, machine, random_file, run_process

# Each command, and its usual size. Later ones use what earlier ones wrote.
COMMANDS = {
    "hash bytes": "100 MB",
    "hash bytes --as blocks -o blocks.nsum": "100 MB",
    "hash lines --as lines": "300,000 lines",
    "hash rows --as rows": "100,000 rows",
    "hash tree": "3,000 files",
    "hash vector.npy --as vector": "100,000 values",
    "hash bits --scheme gap --close 50 --far 150": "1 MB",
    "compare bytes.nsum damaged": "100 MB",
    "compare lines.nsum edited": "300,000 lines",
    "repair damaged bytes.nsum -o mended": "100 MB",
    "merge store/* -o sum.nsum": "500 digests",
    "lookup store/0.nsum store": "500 digests",
    "resolve ids lines": "300,000 lines",
    "search codes.npy queries.npy -k 10": "100,000 codes",
    "search codes.npy --radius 31": "100,000 codes",
    "groups codes.npy --radius 31": "100,000 codes",
    "pair codes.npy": "100,000 codes",
    "maxsat formula": "200 clauses, 32 variables",
}


def run(scratch: Path) -> Iterator[Table]:
    costs = []
    for scale in (1, 10):
        (folder := scratch / str(scale)).mkdir()
        with chdir(folder):
            write_inputs(scale)
            costs.append([run_process([*NEARSUM, *words(c)], (0, 1)) for c in COMMANDS])
    note = (
        "`demo`, `info`, `keygen`, `plan` and `audit` read no input that grows. One run each. "
        + machine()
    )
    table = Table("scaling", ["Command", "Usual size", "Usual", "Ten times"], note=note)
    for (command, size), *both in zip(COMMANDS.items(), *costs, strict=True):
        figures = (f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB" for cost in both)
        table.add(f"`{command.partition(' -o')[0]}`", size, *figures)
    yield table


def words(command: str) -> Iterator[str | Path]:
    for word in command.split():
        yield from Path().glob(word) if "*" in word else [word]


def write_inputs(scale: int) -> None:
    source = np.random.default_rng(1)
    Path("damaged").write_bytes(random_file(Path("bytes"), scale * 10**8).read_bytes()[:-5])
    random_file(Path("bits"), scale * 10**6)
    lines = [f"line {n}\n" for n in range(scale * 300_000)]
    Path("lines").write_text("".join(lines))
    Path("edited").write_text("".join(lines[5:]) + "new\n")
    Path("ids").write_text(nearsum.compare([lines[-1].strip()], []).only_a[0].id)
    rows = (f'{n},"name {n}",{n / 7:.2f}\n' for n in range(scale * 100_000))
    Path("rows").write_text("id,name,amount\n" + "".join(rows))
    for n in range(scale * 3000):
        Path(f"tree/{n // 100}").mkdir(parents=True, exist_ok=True)
        Path(f"tree/{n // 100}/{n}").write_bytes(source.bytes(2000))
    Path("store").mkdir()
    for n in range(scale * 500):
        Path(f"store/{n}.nsum").write_bytes(
            nearsum.digest_set(lines[40 * n : 40 * n + 40]).to_bytes()
        )
    np.save("vector.npy", source.integers(0, 256, scale * 100_000, np.uint8))
    codes = source.integers(0, 256, (scale * 100_000, 32), np.uint8)
    codes[1::100] = codes[::100] ^ (np.arange(32) % 2).astype(np.uint8)
    np.save("codes.npy", codes)
    np.save("queries.npy", source.integers(0, 256, (1000, 32), np.uint8))
    draw = random.Random(1)
    clauses = [
        " ".join(str(draw.choice((v, -v))) for v in draw.sample(range(1, 33), 3)) + " 0\n"
        for _ in range(scale * 200)
    ]
    Path("formula").write_text(f"p cnf 32 {len(clauses)}\n" + "".join(clauses))
