"""The differences between two sets, as text and as JSON."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import cast

from nearsum.cli._terminal import NOUNS, counted
from nearsum.core.results import Comparison, Element


def document(result: Comparison) -> dict[str, object]:
    sides = {"only_a": result.only_a, "only_b": result.only_b}
    listed = {name: list(map(element_document, side)) for name, side in sides.items()}
    return {**listed, **(_tree_changes(result) or {})}


def element_document(element: Element) -> dict[str, object]:
    return {"id": element.id, "value": element.value, "details": element.details}


def lines(result: Comparison) -> Iterator[str]:
    noun = NOUNS[result._counts]
    if result.verdict == "far":
        yield f"far: the inputs differ in more than {counted(result.tolerance, noun)}"
        if result._counts == "rows":
            yield "Values are compared as text, so 1 and 1.0 differ; --columns leaves a column out."
    elif changes := _tree_changes(result):
        yield "near: " + ", ".join(f"{len(paths):,} {how}" for how, paths in changes.items())
        yield from (f"  {how:<8} {path}" for how, paths in changes.items() for path in paths)
    else:
        in_a, in_b = len(result.only_a), len(result.only_b)
        yield f"near: {counted(in_a, noun)} only in A, {in_b:,} only in B"
        for mark, side in (("<", result.only_a), (">", result.only_b)):
            texts = _ranges(side) if result._counts == "blocks" and _named(side) else _texts(side)
            yield from (f"{mark} {text}" for text in texts)
        if not _named(result.only_a + result.only_b):
            yield "Where the data is, `nearsum resolve` shows what the ids stand for."


def _named(elements: Sequence[Element]) -> bool:
    return all(element.value is not None for element in elements)


def _texts(side: Sequence[Element]) -> Iterator[str]:
    for element, copies in groupby(side):
        count = len(list(copies))
        text = element.id if element.value is None else str(element.value)
        yield text if count == 1 else f"{text}  ({count:,} times)"


def _ranges(side: Sequence[Element]) -> Iterator[str]:
    """Neighbouring blocks as one range."""
    runs: list[list[int]] = []
    for details in (cast(Mapping[str, int], element.details) for element in side):
        start, end = details["offset"], details["offset"] + details["length"]
        if runs and runs[-1][1] == start:
            runs[-1][1:] = end, runs[-1][2] + 1
        else:
            runs.append([start, end, 1])
    return (f"bytes {start}-{end - 1}  ({counted(count, 'block')})" for start, end, count in runs)


def _tree_changes(result: Comparison) -> dict[str, list[str]] | None:
    """What happened to each path on the way from A to B, if all of the paths are known."""
    if result._counts != "tree" or result.verdict == "far":
        return None
    if not _named(result.only_a + result.only_b):
        return None
    a, b = ({str(element.value) for element in side} for side in (result.only_a, result.only_b))
    return {"added": sorted(b - a), "removed": sorted(a - b), "changed": sorted(a & b)}
