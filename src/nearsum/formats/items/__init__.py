"""The inputs of a search: hash lists, tables of numbers, arrays and pictures."""

import os
from dataclasses import replace

import numpy as np

from nearsum.core.errors import MismatchError
from nearsum.core.sources import Source
from nearsum.formats import packing, text
from nearsum.formats.items import _arrays, _hashes, _images, _vectors
from nearsum.formats.items._model import Items, Reading

__all__ = ["Items", "Reading", "aligned", "open_items"]


def open_items(source: Source, reading: Reading) -> Items:
    """Read one input. A path and a `Reading` can be pickled, so any process can do this."""
    if isinstance(source, os.PathLike) and _images.holds_pictures(os.fsdecode(source)):
        items = _images.read(os.fsdecode(source), reading)
    else:
        with packing.open_content(source) as content:
            if _arrays.holds_array(content):
                items = _arrays.read(content, reading)
            else:
                chunks = text.decode(content.blocks, content.name, reading.encoding)
                items = (_hashes if reading.codes else _vectors).read(chunks, content.name, reading)
    return replace(items, ids=None) if reading.row_numbers else items


def aligned(first: Items, second: Items) -> tuple[Items, Items]:
    """The two with one width, and with named columns in one order."""
    if not len(second.rows):
        return first, replace(second, rows=first.rows[:0], bits=first.bits)
    if not len(first.rows):
        return replace(first, rows=second.rows[:0], bits=second.bits), second
    if first.bits != second.bits:
        raise MismatchError(
            f"{first.name} has hashes of {first.bits:,} bits and {second.name} of {second.bits:,}; "
            "if leading zeros were lost, give the width with --bits"
        )
    ours, theirs = first.rows.shape[1], second.rows.shape[1]
    if ours != theirs:
        raise MismatchError(
            f"{first.name} has {ours:,} numbers a row and {second.name} has {theirs:,}; "
            f"choose the coordinates, as in --column 1-{min(ours, theirs)}"
        )
    position = {name: index for index, name in enumerate(second.columns)}
    if first.columns == second.columns or sorted(first.columns) != sorted(position):
        return first, second
    order = [position[name] for name in first.columns]
    return first, replace(second, rows=np.take(second.rows, order, 1), columns=first.columns)
