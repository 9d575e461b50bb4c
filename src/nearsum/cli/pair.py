from typing import Any

import click

from nearsum.cli import _searching as searching
from nearsum.cli._options import FILE
from nearsum.cli._results import write_rows
from nearsum.cli._terminal import FINE


@click.command("pair")
@click.argument("db", type=FILE)
@click.argument("other", type=FILE, required=False)
@click.option("--farthest", is_flag=True, help="The farthest pair instead: the diameter.")
@searching.eps_option
@searching.shared_options
def command(db: str, other: str | None, farthest: bool, **given: Any) -> int:
    """Find the closest pair, or the farthest.

    The pair is two items of DB, or one of DB and one of OTHER. Each is any input of `search`. The
    result is CSV: a,b,distance.
    """
    import numpy as np

    from nearsum import search

    first, *rest = searching.open_inputs(db, other, given)
    second = rest[0] if rest else None
    find = search.diameter if farthest else search.closest_pair
    pair = find(first.rows, second.rows if second else None, **searching.keywords(first, given))
    header = {"a": first, "b": second or first, "distance": None}
    write_rows(None, header, [[np.array([value]) for value in pair]], given)
    return FINE
