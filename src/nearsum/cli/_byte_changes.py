"""The differences between two files, as text and as JSON."""

from collections.abc import Iterator, Sequence

from nearsum.cli._terminal import counted
from nearsum.core.results import Change, Comparison

_RUNS_SHOWN = 20
_BYTES_SHOWN = 8


def document(result: Comparison) -> dict[str, object]:
    return {"bit_distance": result.bit_distance, "changes": list(map(vars, result.changes))}


def lines(result: Comparison, everything: bool) -> Iterator[str]:
    if result.distance is None or result.bit_distance is None:
        yield f"far: the inputs differ in more than {counted(result.tolerance, 'byte')}"
        yield "Bytes are compared by position, so one insertion shifts all that follow."
        yield "For text, try --as lines; for whole damaged sectors, --as blocks."
    else:
        runs = _runs(result.changes)
        yield (
            f"near: the inputs differ in {counted(result.distance, 'byte')} "
            f"({counted(result.bit_distance, 'bit')}), in {counted(len(runs), 'place')}"
        )
        shown = runs if everything else runs[:_RUNS_SHOWN]
        yield from _run_lines(shown, None if everything else _BYTES_SHOWN)
        if len(shown) < len(runs):
            yield f"  and {len(runs) - len(shown):,} more; --all or --json lists every one"


def _runs(changes: Sequence[Change]) -> list[list[Change]]:
    """Neighbouring changes of one kind: altered, only in A, or only in B."""
    runs: list[list[Change]] = []
    follows = None
    for change in changes:
        kind = (change.a is None, change.b is None)
        if (change.offset, kind) != follows:
            runs.append([])
        runs[-1].append(change)
        follows = (change.offset + 1, kind)
    return runs


def _run_lines(runs: list[list[Change]], most: int | None) -> Iterator[str]:
    def column(values: list[int | None]) -> str:
        if values[0] is None:
            return "(past the end)"
        more = " ..." if most and len(values) > most else ""
        return " ".join(f"{value:02x}" for value in values[:most]) + more

    rows = [("offset", "bytes", "A", "B")] + [
        (str(run[0].offset), str(len(run)), column([c.a for c in run]), column([c.b for c in run]))
        for run in runs
    ]
    widths = [max(len(row[k]) for row in rows) for k in range(3)]
    for offset, size, a, b in rows:
        yield f"  {offset:>{widths[0]}}  {size:>{widths[1]}}  {a:<{min(widths[2], 27)}}  {b}"
