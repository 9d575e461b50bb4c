"""Top-k, self-joins and groups, beside FAISS and pynear. With --write it also draws the plot."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from unittest import mock

import faiss
import numpy as np
import pynear

from benchmarks._codes import PLANTED, photo_hashes, planted, uniform
from benchmarks._harness import Cost, Table, Targets, machine, race, run_process, seconds
from nearsum import search
from nearsum.core import kernels

MILLION = 1_000_000
PLOT = Path(__file__).parents[1] / "docs/search.svg"

Bars = dict[str, dict[str, float]]  # seconds, by job and tool


def run(scratch: Path) -> Iterator[Table]:
    targets, bars = Targets("search-targets"), {}
    yield top_ten(targets, bars)
    yield vectors(targets)
    yield joins(scratch, targets, bars)
    yield choices(targets)

    cost = in_a_process(scratch, "groups", MILLION, 256, 31)
    targets.check(
        "`groups` of 1 million codes, half of them equal: seconds, under 1 GB",
        f"{cost.seconds:.2f} s, {cost.megabytes:.0f} MB",
        cost.seconds < 10 and cost.megabytes < 1000,
    )
    targets.note += f" faiss-cpu {version('faiss-cpu')}, pynear {version('pynear')}."
    yield targets
    if "--write" in sys.argv:
        draw(bars, PLOT)


def timed(call: Callable[[], object]) -> Callable[[], Cost]:
    return lambda: Cost(seconds(call, 1), 0)


def scaled(build: Callable[[], Callable], sample: np.ndarray, total: int) -> tuple[float, object]:
    """The time to build an index and answer `total` queries, from a sample, and its answer."""
    start = time.perf_counter()
    ask = build()
    built = time.perf_counter()
    answer = ask(sample)
    return built - start + (time.perf_counter() - built) * total / len(sample), answer


def filled(index, rows: np.ndarray):
    (index.add if hasattr(index, "add") else index.set)(rows)
    return index


def top_ten(targets: Targets, bars: Bars) -> Table:
    names = kernels.available()
    table = Table(
        "search-top",
        [
            "Bits",
            *(f"nearsum, `{name}`" for name in names),
            "FAISS IndexBinaryFlat",
            "pynear IVFFlatBinaryIndex",
        ],
        note="Top 10 of 200,000 uniform codes for 5,000 queries. FAISS is timed on 1,000 of the "
        "queries and pynear on 500, and scaled up. pynear has one list, which makes it exact, and "
        "far faster here than its VP-tree. The median of 3 turns; pynear has one.",
    )
    ratios = []
    for bits in (64, 256, 1024):
        db, queries = uniform(200_000, bits), uniform(5000, bits, 1)
        times = top_ten_times(db, queries, names)
        table.add(f"{bits:,}", *(f"{spent:.2f} s" for spent in times.values()))
        ours = times[kernels.active()]
        ratios.append(times["FAISS"] / ours)
        bars[f"Top 10 of 200,000\n{bits:,} bits"] = {"nearsum": ours} | {
            peer: times[peer] for peer in ("FAISS", "pynear")
        }
    target = "Top 10 at 64, 256 and 1,024 bits: 3x FAISS"
    measured = ", ".join(f"{ratio:.1f}x" for ratio in ratios)
    info = Path("/proc/cpuinfo")
    if not (info.exists() and "vpopcntdq" in info.read_text()):
        targets.add(
            f"{target}, on a CPU with VPOPCNTDQ", "not measured: this CPU has none", "unknown"
        )
    targets.check(f"{target}, on this CPU", measured, min(ratios) >= 3)
    return table


def top_ten_times(db: np.ndarray, queries: np.ndarray, names: list[str]) -> dict[str, float]:
    expected = search.nearest(db, queries[:1000], 10)[0]

    def ours(name: str) -> None:
        with mock.patch.dict(os.environ, NEARSUM_KERNEL=name):
            search.nearest(db, queries, 10)

    def flat() -> Cost:
        def build() -> Callable:
            return partial(filled(faiss.IndexBinaryFlat(8 * db.shape[1]), db).search, k=10)

        spent, (distances, _) = scaled(build, queries[:1000], len(queries))
        assert np.array_equal(distances, expected)
        return Cost(spent, 0)

    def one_list() -> Callable:
        return partial(filled(pynear.IVFFlatBinaryIndex(1, 1, 1), db).searchKNN, k=10)

    costs = race({name: timed(partial(ours, name)) for name in names} | {"FAISS": flat}, 3)
    spent, (_, distances) = scaled(one_list, queries[:500], len(queries))
    assert np.array_equal(np.sort(distances), expected[:500])
    return {name: cost.seconds for name, cost in costs.items()} | {"pynear": spent}


def vectors(targets: Targets) -> Table:
    small = uniform(100_000, 1024), uniform(2000, 1024, 1)
    db, queries = (rows.astype(np.float32) for rows in small)
    costs = race(
        {
            "nearsum, l2 on uint8": timed(partial(search.nearest, *small, 10, metric="l2")),
            "nearsum, l2 on float32": timed(partial(search.nearest, db, queries, 10, metric="l2")),
            "nearsum, l1 on uint8": timed(partial(search.nearest, *small, 10, metric="l1")),
            "FAISS IndexFlatL2": timed(
                lambda: filled(faiss.IndexFlatL2(128), db).search(queries, 10)
            ),
        },
        3,
    )
    ratio = costs["FAISS IndexFlatL2"].seconds / costs["nearsum, l2 on uint8"].seconds
    targets.check("l2 top 10 on 128-byte vectors: as fast as FAISS", f"{ratio:.1f}x", ratio >= 1)
    note = (
        "Top 10 of 100,000 uniform vectors of 128 values for 2,000 queries. The median of 3 turns."
    )
    rows = [(name, f"{cost.seconds:.2f} s") for name, cost in costs.items()]
    return Table("search-vectors", ["Search", "Time"], rows, note)


def in_a_process(scratch: Path, job: str, count: int, bits: int, radius: int) -> Cost:
    """The time of the search alone, and the memory of the whole process."""
    report = scratch / "seconds"
    cost = run_process(
        [sys.executable, "-m", "benchmarks._codes", job, count, bits, radius, report]
    )
    return Cost(float(report.read_text()), cost.megabytes)


def joins(scratch: Path, targets: Targets, bars: Bars) -> Table:
    peers = ["FAISS IndexBinaryFlat", "FAISS IndexBinaryMultiHash", "pynear MIHBinaryIndex"]
    table = Table(
        "search-joins",
        ["Codes", "Bits", "Radius", "nearsum", "Its memory", *peers],
        note=f"Self-joins of uniform codes with {PLANTED:,} planted pairs, with index building. "
        "Memory is the whole process's, codes included. The peers have no self-join, so each code "
        "is a query; they are timed on 1,000 queries (the flat index on 300) and scaled up, and "
        "their hash tables are set to miss nothing. They are not run at 10 million.",
    )
    for bits, radius, wanted in (256, 31, 100), (64, 6, 30):
        job = partial(in_a_process, scratch, "within", MILLION, bits, radius)
        ours, theirs = race({"ours": job}, 3)["ours"], peer_joins(bits, radius)
        large = in_a_process(scratch, "within", 10 * MILLION, bits, radius)
        for count, cost, cells in (1, ours, [f"{t:,.0f} s" for t in theirs]), (10, large, [""] * 3):
            mine = f"{cost.seconds:.2f} s", f"{cost.megabytes:,.0f} MB"
            table.add(f"{count} million", bits, radius, *mine, *cells)
        ratio = min(theirs) / ours.seconds
        targets.check(
            f"Self-join of 1 million, {bits} bits, radius {radius}: {wanted}x the fastest exact "
            "peer, under 1 GB",
            f"{ratio:,.0f}x, {ours.megabytes:.0f} MB",
            ratio >= wanted and ours.megabytes < 1000,
        )
        bars[f"All pairs of 1 million\n{bits} bits, radius {radius}"] = {
            "nearsum": ours.seconds,
            "FAISS": min(theirs[:2]),
            "pynear": theirs[2],
        }
    return table


def peer_joins(bits: int, radius: int) -> list[float]:
    codes = planted(MILLION, bits, radius)

    def by_faiss(index, count: int) -> float:
        def build() -> Callable:
            return partial(filled(index, codes).range_search, thresh=radius + 1)

        spent, (starts, _, _) = scaled(build, codes[:count], MILLION)
        assert (np.diff(starts) >= 2).all()  # each query finds itself and its partner
        return spent

    def by_pynear() -> Callable:
        index = filled(pynear.MIHBinaryIndex(bits // 16), codes)
        return lambda sample: index.searchKNN_arrays(sample, 4, radius)

    tables = 16 if bits == 256 else 3
    hashes = faiss.IndexBinaryMultiHash(bits, tables, bits // tables)
    hashes.nflip = radius // tables
    times = [by_faiss(faiss.IndexBinaryFlat(bits), 300), by_faiss(hashes, 1000)]
    del hashes
    spent, (_, distances) = scaled(by_pynear, codes[:1000], MILLION)
    assert (distances[:, 1] <= radius).all()
    return [*times, spent]


def choices(targets: Targets) -> Table:
    methods, hashes, worst = ("scan", "partition", "auto"), photo_hashes(25_000), 0.0
    table = Table(
        "search-auto",
        ["Hash", "Codes", "Radius", "Pairs", *(f"`{method}`" for method in methods)],
        note="Self-joins of the hashes of random crops of two photographs: 256-bit PDQ, and the "
        "64-bit average hash, which is far from uniform. The best of 7 turns.",
    )
    for name, count, radii in [
        ("PDQ", 25_000, (0, 16, 31, 48, 64)),
        ("PDQ", 4000, (96, 128)),
        ("average hash", 25_000, (0, 2, 4)),
        ("average hash", 4000, (8, 16, 32)),
    ]:
        for radius in radii:
            join = partial(search.within, hashes[name][:count], radius=radius)
            laps = [[seconds(partial(join, method=m), 1) for m in methods] for _ in range(7)]
            times = np.min(laps, axis=0)
            worst = max(worst, times[2] / times[:2].min())
            cells = (f"{1000 * spent:,.1f} ms" for spent in times)
            table.add(name, f"{count:,}", radius, f"{len(join()[0]):,}", *cells)
    targets.check(
        "On real hashes, `auto` takes at most 1.3x the time of the better method",
        f"{worst:.2f}x at worst",
        worst <= 1.3,
    )
    return table


def draw(bars: Bars, path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9})
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    colours = {"nearsum": "#0072b2", "FAISS": "#e69f00", "pynear": "#999999"}
    for place, (tool, colour) in enumerate(colours.items(), -1):
        times = [job[tool] for job in bars.values()]
        rows = np.arange(len(bars)) + 0.27 * place
        drawn = axes.barh(rows, times, 0.25, color=colour, label=tool)
        axes.bar_label(drawn, [f"{t:.2g} s" if t < 10 else f"{t:,.0f} s" for t in times], padding=3)
    axes.set(xscale="log", xlim=(0.02, 5000), yticks=range(len(bars)), yticklabels=list(bars))
    axes.set_xticks([0.1, 1, 10, 100, 1000], ["0.1", "1", "10", "100", "1,000"])
    axes.set_xlabel(
        f"Seconds, on a log scale; the peers' are scaled up from a sample.\n{machine()}".replace(
            "`", ""
        )
    )
    axes.set_title("Exact Hamming search, index building included", loc="left", weight="bold")
    axes.invert_yaxis()
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper right")
    figure.savefig(
        path, metadata={"Date": None, "Creator": None} if path.suffix == ".svg" else None
    )
