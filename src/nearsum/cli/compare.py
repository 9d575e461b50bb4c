from typing import Any, Literal

import click

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._options import FILE
from nearsum.cli._terminal import DIFFERENT, FINE, report


def _limit(text: str) -> float:
    """Only a distance between vectors may have a fraction, and the result says so if not."""
    limit = int(text) if text.strip().lstrip("+-").isdigit() else float(text)
    if not limit >= 0:
        raise ValueError(f"the limit must be at least 0, not {text}.")
    return limit


@click.command("compare")
@click.argument("a", type=FILE)
@click.argument("b", type=FILE)
@click.option("--within", type=_limit, metavar="N", help="Exit 0 up to distance N.")
@click.option(
    "--unit",
    type=click.Choice(["bytes", "bits"], case_sensitive=False),
    help="What --within counts.  [default: the scheme's own]",
)
@click.option(
    "-t", "--tolerance", type=int, help="Differences to resolve.  [default: the digests', or 64]"
)
@options.kind_option("Every side not named *.nsum is data of this kind, whatever it holds.")
@options.columns_option
@options.text_options
@options.block_size_option
@click.option("--all", "everything", is_flag=True, help="List every difference in full.")
@options.key_option
@options.threads_option
@options.json_option
def command(
    a: str,
    b: str,
    within: Any,
    unit: Literal["bytes", "bits"] | None,
    everything: bool,
    key_path: str | None,
    as_json: bool,
    **reading: Any,
) -> int:
    """Say how A and B differ.

    Each is a digest or data. Data is read as the other side's digest says. When a script checks
    data from others, give --as, so that a digest sent in its place is not taken for one.
    """
    from nearsum.cli._comparisons import as_document, as_lines
    from nearsum.cli._sides import open_side

    options.files_among(a, b)
    key, kind = options.load_key(key_path), reading["kind"]
    if unit and kind not in (None, "bytes"):
        raise click.UsageError(f"--unit does not go with --as {kind}.")
    with open_side(a, b, kind) as first, open_side(b, a, kind) as second:
        result = nearsum.compare(first, second, key=key, **reading)
    if within is None:
        accepted = result._same
    elif unit is None:
        accepted = result.within(within)
    elif hasattr(result, "verdict"):
        accepted = result.within(within, unit)
    else:
        raise click.UsageError("A distance between vectors has no --unit.")
    report(as_json, as_document(result), *as_lines(result, everything=everything))
    return FINE if accepted else DIFFERENT
