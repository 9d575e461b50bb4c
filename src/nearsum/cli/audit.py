from collections.abc import Iterator
from dataclasses import asdict
from importlib.util import find_spec
from typing import TYPE_CHECKING

import click

from nearsum.cli import _options as options
from nearsum.cli._terminal import DIFFERENT, FINE, complain, report

if TYPE_CHECKING:
    from nearsum.audit import Report


@click.command("audit")
@click.option("--quick", is_flag=True, help="One key for each attack, and fewer measurements.")
@click.option("--seed", default=0, show_default=True, help="Picks the keys and the instances.")
@click.option("-o", "--output", type=options.FILE, help="Write the report, as one HTML page.")
@options.force_option
@options.json_option
def command(quick: bool, seed: int, output: str | None, force: bool, as_json: bool) -> int:
    """Attack ordinary sketches and nearsum's schemes.

    Every target is a hash function sampled in this process. The status is 1 if one of nearsum's
    falls at its planned parameters.
    """
    from nearsum import audit

    if output is not None:
        options.check_outputs([output], force, as_json, [])
    result = audit.run(quick=quick, seed=seed)
    if output != options.STANDARD:
        report(as_json, asdict(result), *_lines(result))
    if output is not None:
        options.write_output(output, result.to_html().encode(), force)
        if not find_spec("matplotlib"):
            complain("note: the report's figures were skipped; they need the extra `report`")
    return FINE if result.held else DIFFERENT


def _lines(result: "Report") -> Iterator[str]:
    from nearsum.audit._run import CAVEAT, EUCLID_CAVEAT, outcome_word, summary

    rows, last = [("attack", "target", "kind", "result")], None
    for each in result.attacks:
        rows.append(
            (each.attack * (each.attack != last), each.target, each.role, outcome_word(each))
        )
        last = each.attack
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
    yield ""
    for check in result.checks:
        if not check.passed:
            word = "FELL" if check.hardened else "unexpected"
            yield f"{word}: {check.name}: {check.measured}, expected {check.expected}"
    for reason in dict.fromkeys(each.reason for each in result.skipped):
        yield from (f"skipped: {each.name}" for each in result.skipped if each.reason == reason)
        yield f"  because {reason}"
    yield summary(result)
    agreeing = sum(check.passed for check in result.checks)
    yield f"{agreeing} of {len(result.checks)} measurements are as predicted; -o FILE lists them."
    yield EUCLID_CAVEAT
    yield CAVEAT
