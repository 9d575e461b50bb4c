"""The report as one HTML page, with no script and no other file."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import groupby
from operator import attrgetter

from nearsum import __version__
from nearsum.audit._figures import FIGURES, Figure
from nearsum.audit._run import CAVEAT, EUCLID_CAVEAT, Report, outcome_word, summary
from nearsum.core.errors import MissingExtraError

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 58rem; margin: 2rem auto; padding: 0 1rem }
h1 { margin-bottom: 0 } h2 { margin-top: 2.5rem } h3 { margin: 1.8rem 0 0; font-size: 1.05rem }
.verdict { padding: .8rem 1rem; border-left: 4px solid; background: #f6f6f4; margin-top: 1.5rem }
.verdict span { color: #1c1c1c; font-weight: normal }
.quiet, figcaption { color: #555 } p.quiet { margin: .2rem 0 .5rem }
.good { color: #08653f; font-weight: 600 } .bad { color: #b3261e; font-weight: 600 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; min-width: 40rem; table-layout: fixed;
        font-size: .93rem; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .3rem .8rem .3rem 0; border-bottom: 1px solid #ddd;
         vertical-align: top }
th:first-child { width: 32% } .checks th:first-child { width: 52% }
.checks th:nth-child(2) { width: 15% }
.checks th:last-child { width: 7% }
figure { margin: 0 } img { display: block; width: 100%; max-width: 46rem; margin: .5rem auto }
"""

_GAMES = {
    "none": "The attacker never sees the hash function.",
    "evaluation": "The attacker can only ask how two inputs compare.",
    "both": "The attacker can ask for digests and for comparisons.",
    "direct": "The attacker has the hash function and its key.",
}

_ROLES = (
    "An attacker wins by naming two inputs whose digests give an answer that their true distance "
    "does not allow. Each attack meets an ordinary sketch or a deliberately weakened scheme, which "
    "shows that it works, and then nearsum's scheme for the same job at its planned parameters."
)


def page(report: Report) -> str:
    return "\n".join(_parts(report)) + "\n"


def _parts(report: Report) -> Iterator[str]:
    yield '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>nearsum audit</title>\n<style>{_STYLE}</style>\n<h1>nearsum audit</h1>"
    extent = "Quick" if report.quick else "Full"
    yield _element("p", f"{extent} run of nearsum {__version__}, seed {report.seed}.", "quiet")
    headline = "No hardened target fell." if report.held else "A hardened target fell."
    yield f'<p class="verdict {_mood(report.held)}">{headline}'
    yield _element("span", f"{summary(report)} {CAVEAT}") + "</p>"
    yield from _attacks(report)
    yield "<h2>Predictions and lower bounds</h2>"
    rows = (
        (
            each.name,
            each.measured,
            each.expected,
            "yes" if each.passed else "NO",
            _mood(each.passed),
        )
        for each in report.checks
    )
    yield _table(("Measurement", "Found", "Expected", "Agrees"), rows, "checks")
    if report.skipped:
        yield "<h2>Skipped</h2>"
        yield from (_element("p", f"{each.name}: {each.reason}.") for each in report.skipped)
    for figure in FIGURES:
        yield _element("h2", figure.title)
        yield _figure(figure, report.seed)
    yield "</html>"


def _attacks(report: Report) -> Iterator[str]:
    yield "<h2>Attacks</h2>" + _element("p", _ROLES)
    heading = attrgetter("attack", "game", "promise")
    for (attack, game, promise), results in groupby(report.attacks, heading):
        yield _element("h3", attack[0].upper() + attack[1:])
        yield _element("p", f"{_GAMES[game]} The promise: {promise}.", "quiet")
        rows = (
            (
                each.target,
                each.role,
                each.truth,
                each.answer,
                outcome_word(each) + f", {each.wins} of {each.rounds} won" * (each.rounds > 1),
                _mood(not each.succeeded) if each.hardened or each.succeeded else "",
            )
            for each in results
        )
        yield _table(("Target", "Kind", "True distance", "Answer", "Result"), rows)
    yield _element("p", EUCLID_CAVEAT)


def _figure(figure: Figure, seed: int) -> str:
    try:
        image = b64encode(figure.svg(seed)).decode()
    except MissingExtraError as error:
        return _element("p", f"Skipped: {error}.", "quiet")
    return (
        f'<figure><img alt="{escape(figure.title)}" src="data:image/svg+xml;base64,{image}">'
        f"{_element('figcaption', figure.caption)}</figure>"
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], style: str = "") -> str:
    """Each row ends with the style of its last cell."""
    lines = ["".join(_element("th", title) for title in header)]
    for *cells, last, mood in rows:
        lines.append("".join(_element("td", cell) for cell in cells) + _element("td", last, mood))
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="scroll {style}"><table>\n{body}\n</table></div>'


def _element(tag: str, text: str, style: str = "") -> str:
    opening = f'{tag} class="{style}"' if style else tag
    return f"<{opening}>{escape(text)}</{tag}>"


def _mood(good: bool) -> str:
    return "good" if good else "bad"
