import os
from typing import Any

import click

from nearsum.cli import _searching as searching
from nearsum.cli._options import FILE, STANDARD, cluster_option
from nearsum.cli._results import write_rows
from nearsum.cli._terminal import FINE
from nearsum.core import progress

_PDQ_RADIUS = 31


@click.command("groups")
@click.argument("db", type=FILE)
@click.option(
    "--radius",
    type=click.FloatRange(0),
    metavar="R",
    help="Join items at most R apart.  [required, but 31 for pictures]",
)
@click.option("--duplicates", is_flag=True, help="Leave out items that are alone in their group.")
@searching.shared_options
@cluster_option
def command(db: str, radius: float | None, duplicates: bool, **given: Any) -> int:
    """Group near duplicates.

    Two items share a group if steps of at most R lead from one to the other. DB is any input of
    `search`. The result is CSV: item,group. A group is named after its first item.
    """
    import numpy as np

    from nearsum.search._shares import Job

    absent = not (db == STANDARD or given["cluster"] or os.path.exists(db))  # reading will say so
    if radius is None and not (absent or os.path.isdir(db)):
        raise click.UsageError("Give --radius R, the greatest distance between duplicates.")
    with searching.searcher(db, None, given) as ([items], search):
        [[labels]] = search(Job("groups", _PDQ_RADIUS if radius is None else radius))
    rows = np.arange(len(labels))
    if items.ids is not None:
        names = items.ids[labels == rows].tolist()
        if len(set(names)) < len(names):
            progress.note(f"ids repeat in {items.name}, so groups share names; give --row-numbers")
    if duplicates:
        rows = rows[np.bincount(labels)[labels] > 1]
    write_rows("items", {"item": items, "group": items}, [(rows, labels[rows])], given)
    return FINE
