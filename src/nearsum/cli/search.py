from collections.abc import Iterable, Iterator
from typing import Any

import click

from nearsum.cli import _searching as searching
from nearsum.cli._options import FILE, cluster_option
from nearsum.cli._results import Columns, write_rows
from nearsum.cli._terminal import FINE


@click.command("search")
@click.argument("db", type=FILE)
@click.argument("queries", type=FILE, required=False)
@click.option("--radius", type=click.FloatRange(0), metavar="R", help="Every match at most R away.")
@click.option("-k", type=click.IntRange(1), metavar="K", help="Each query's K nearest matches.")
@click.option("--farthest", is_flag=True, help="With -k, the farthest instead.")
@searching.eps_option
@searching.shared_options
@cluster_option
def command(
    db: str, queries: str | None, radius: float | None, k: int | None, farthest: bool, **given: Any
) -> int:
    """Find each query's matches in DB.

    An input is a list of hashes, a table of numbers, a .npy, .bvecs or .fvecs file, or a folder of
    pictures. Without QUERIES, DB is searched against itself, and --radius lists each pair once.
    The result is CSV: query,match,distance.
    """
    if (radius is None) == (k is None):
        raise click.UsageError("Give either --radius R or -k K.")
    if farthest and k is None:
        raise click.UsageError("--farthest goes with -k, not with --radius.")

    from nearsum.search._shares import Job

    job = Job("farthest" if farthest else "nearest", k=k) if k else Job("within", radius or 0)
    with searching.searcher(db, queries, given) as (sides, search):
        header = {"query": sides[-1], "match": sides[0], "distance": None}
        write_rows("matches", header, _as_pairs(search(job)) if k else search(job), given)
    return FINE


def _as_pairs(neighbours: Iterable[Columns]) -> Iterator[Columns]:
    import numpy as np

    start = 0
    for distances, indices in neighbours:
        count, each = indices.shape
        yield np.arange(start, start + count).repeat(each), indices.ravel(), distances.ravel()
        start += count
