"""What `search`, `groups` and `pair` share: their options, and the opening of their inputs."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from nearsum.cli import _options as options
from nearsum.core import progress

if TYPE_CHECKING:
    from nearsum.cli._results import Columns
    from nearsum.formats.items import Items, Reading
    from nearsum.search._shares import Job

_METHODS = "auto scan partition sample poly-deterministic poly-las-vegas poly-monte-carlo"
_KEYWORDS = ("metric", "method", "eps", "miss", "seed", "threads")


def _choice(words: str) -> "click.Choice[str]":
    return click.Choice(words.split(), case_sensitive=False)


eps_option = click.option(
    "--eps", type=float, metavar="E", help="Accept distances within 1 + E times the best."
)

shared_options = options.together(
    click.option("--metric", type=_choice("hamming l1 l2"), default="hamming", show_default=True),
    click.option(
        "--method",
        type=_choice(_METHODS),
        metavar="NAME",
        help=f"One of {_METHODS.replace(' ', ', ')}. The first three miss nothing.  "
        "[default: auto]",
    ),
    click.option(
        "--miss", type=float, help="For `sample`, the chance of missing a pair.  [default: 0.001]"
    ),
    click.option("--seed", type=int, help="For the random choices.  [default: 0]"),
    click.option(
        "--column",
        metavar="COLUMNS",
        help="The column of hashes, or those of coordinates: names, or numbers from 1, as in 2-9.",
    ),
    click.option("--id-column", metavar="COLUMN", help="The column that names each row."),
    click.option("--row-numbers", is_flag=True, help="Name rows by number from 0, not by id."),
    click.option("--bits", type=click.IntRange(1), metavar="N", help="The width of a hash."),
    click.option("--notation", type=_choice("hex decimal"), help="How hashes are written."),
    options.text_options,
    click.option("--skip-bad-images", is_flag=True, help="Go on past an unreadable picture."),
    click.option(
        "-o", "--output", type=options.FILE, default=options.STANDARD, help="Write to this file."
    ),
    options.force_option,
    options.threads_option,
    options.json_option,
)


def reading(given: dict[str, Any]) -> "Reading":
    from nearsum.formats.items import Reading

    return Reading(**{field.name: given[field.name] for field in fields(Reading)})


@contextmanager
def searcher(
    first: str, second: str | None, given: dict[str, Any]
) -> "Iterator[tuple[list[Items], Callable[[Job], Iterable[Columns]]]]":
    """The inputs, and a function that searches them here or on the cluster, in chunks."""
    if not given["cluster"]:
        sides = open_inputs(first, second, given)
        yield sides, partial(_search_here, sides, keywords(sides[0], given))
        return

    from nearsum.cluster import _searching, _workers
    from nearsum.cluster._storage import Stored

    files = [Stored.at(options.shared(name), None) for name in _checked(first, second, given)]
    with (
        _workers.connect(given["cluster"], given["threads"]) as client,
        _searching.opened(client, files, reading(given), keywords(None, given)) as search,
    ):
        progress.note(*(note for side in search.sides for note in side.notes))
        yield search.sides, search.chunks


def open_inputs(first: str, second: str | None, given: dict[str, Any]) -> "list[Items]":
    """Read the inputs, and pass on their notes."""
    from nearsum.formats.items import aligned, open_items

    names = _checked(first, second, given)
    opened = [open_items(options.source(name), reading(given)) for name in names]
    sides = opened if second is None else list(aligned(*opened))
    progress.note(*(note for side in sides for note in side.notes))
    return sides


def _checked(first: str, second: str | None, given: dict[str, Any]) -> list[str]:
    """The inputs' names, once the options and the destination are known to be usable."""
    from nearsum.core.output import check_destinations

    if given["bits"] and given["metric"] != "hamming":
        raise click.UsageError("--bits is for hashes; leave it out with --metric l1 or l2.")
    inputs = options.files_among(first, second)
    if given["output"] != options.STANDARD:
        check_destinations([given["output"]], overwrite=given["force"], inputs=inputs)
    return [first] if second is None else [first, second]


def _search_here(sides: "list[Items]", chosen: dict[str, Any], job: "Job") -> "Iterable[Columns]":
    from nearsum import search

    db, queries = sides[0].rows, sides[1].rows if len(sides) > 1 else None
    if job.name == "groups":
        return [[search.groups(db, radius=job.radius, **chosen)]]
    if job.name == "within":
        return search.iter_within(db, queries, radius=job.radius, **chosen)
    return search.iter_nearest(db, queries, job.k, farthest=job.name == "farthest", **chosen)


def keywords(items: "Items | None", given: dict[str, Any]) -> dict[str, Any]:
    """The keywords for a function of `nearsum.search`."""
    chosen = {name: given.get(name) for name in _KEYWORDS} | {"bits": items and items.bits}
    return {name: value for name, value in chosen.items() if value is not None}
