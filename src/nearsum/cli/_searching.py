"""What `search`, `groups` and `pair` share: their options, and the opening of their inputs."""

from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import click

from nearsum.cli import _options as options
from nearsum.cli._terminal import complain

if TYPE_CHECKING:
    from nearsum.formats.items import Items, Reading

Command = Callable[..., int]

_METHODS = "auto scan partition sample poly-deterministic poly-las-vegas poly-monte-carlo"
_KEYWORDS = ("metric", "method", "eps", "miss", "seed", "threads")


def _choice(words: str) -> "click.Choice[str]":
    return click.Choice(words.split(), case_sensitive=False)


eps_option = click.option(
    "--eps", type=float, metavar="E", help="Accept distances within 1 + E times the best."
)

_SHARED = [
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
    click.option("--decimal-comma", is_flag=True, help="Read 1,234 as 1.234."),
    click.option("--encoding", metavar="NAME", help="Of text that is not Unicode, as in cp1252."),
    click.option("--skip-bad-images", is_flag=True, help="Go on past an unreadable picture."),
    click.option(
        "-o", "--output", type=options.FILE, default=options.STANDARD, help="Write to this file."
    ),
    options.force_option,
    options.threads_option,
    options.json_option,
]


def shared_options(command: Command) -> Command:
    for option in reversed(_SHARED):
        command = option(command)
    return command


def reading(given: dict[str, Any]) -> "Reading":
    from nearsum.formats.items import Reading

    return Reading(**{field.name: given[field.name] for field in fields(Reading)})


def open_inputs(
    first: str, second: str | None, given: dict[str, Any]
) -> "tuple[Items, Items | None]":
    """Check the destination, then read the inputs and pass on their notes."""
    from nearsum.core.output import check_destinations
    from nearsum.formats.items import aligned, open_items

    if given["bits"] and given["metric"] != "hamming":
        raise click.UsageError("--bits is for hashes; leave it out with --metric l1 or l2.")
    inputs = options.files_among(first, second)
    if given["output"] != options.STANDARD:
        check_destinations([given["output"]], overwrite=given["force"], inputs=inputs)
    names = [first] if second is None else [first, second]
    opened = [open_items(options.source(name), reading(given)) for name in names]
    sides = (opened[0], None) if second is None else aligned(*opened)
    for note in (note for items in opened for note in items.notes):
        complain(note)
    return sides


def keywords(items: "Items", given: dict[str, Any]) -> dict[str, Any]:
    """The keywords for a function of `nearsum.search`."""
    chosen = {name: given.get(name) for name in _KEYWORDS} | {"bits": items.bits}
    return {name: value for name, value in chosen.items() if value is not None}
