"""A comparison as text and as JSON."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from nearsum.cli import _byte_changes, _set_changes
from nearsum.core.results import Comparison


def as_document(result: Any) -> dict[str, Any]:
    if not isinstance(result, Comparison):
        return asdict(result)
    head = {"verdict": result.verdict, "tolerance": result.tolerance, "distance": result.distance}
    if result._counts == "bytes":
        return head | _byte_changes.document(result)
    return head | _set_changes.document(result)


def as_lines(result: Any, *, everything: bool = False) -> Iterator[str]:
    if not isinstance(result, Comparison):
        yield from result._lines(everything)
    elif result.verdict == "identical":
        yield "identical"
    elif result._counts == "bytes":
        yield from _byte_changes.lines(result, everything)
    else:
        yield from _set_changes.lines(result)
