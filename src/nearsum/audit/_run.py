"""The whole audit."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from nearsum.audit import _bits, _checks, _files, _sets, _vectors
from nearsum.audit._checks import Check
from nearsum.audit._contests import Contest, key_for
from nearsum.audit._games import play
from nearsum.core import progress
from nearsum.core.errors import MissingExtraError, whole_number

CAVEAT = "A failed attack is evidence, not proof: a better attack may exist."
EUCLID_CAVEAT = "What holds for euclid is its wide interval. Its estimate is fooled like any other."

_ROUNDS = 3


@dataclass(frozen=True)
class Result:
    """An attack on a target, over `rounds` keys. `truth` and `answer` are a won round's, if any."""

    attack: str
    target: str
    role: str
    game: str
    promise: str
    hardened: bool
    succeeded: bool
    wins: int
    rounds: int
    truth: str
    answer: str


@dataclass(frozen=True)
class Skipped:
    name: str
    reason: str


@dataclass(frozen=True)
class Report:
    """`held` is False if an attack beat a nearsum scheme at its planned parameters."""

    held: bool
    quick: bool
    seed: int
    attacks: tuple[Result, ...]
    checks: tuple[Check, ...]
    skipped: tuple[Skipped, ...]

    def to_html(self) -> str:
        """One page that needs no other file. Its figures need the extra "report"."""
        from nearsum.audit._page import page

        return page(self)


def contests() -> list[Contest]:
    """Every attack of the audit, with each of its targets."""
    return [each for job in (_bits, _sets, _files, _vectors) for each in job.contests()]


def run(*, quick: bool = False, seed: int = 0) -> Report:
    """Play every contest and make every measurement, on functions that `seed` picks."""
    seed, games = whole_number("the seed", seed, 0, 2**64 - 1), contests()
    attacks: list[Result] = []
    checks: list[Check] = []
    skipped: list[Skipped] = []

    @contextmanager
    def step(name: str) -> Iterator[None]:
        try:
            yield
        except MissingExtraError as error:
            skipped.append(Skipped(name, str(error)))
        advance(1)

    with progress.task("auditing", len(games) + len(_checks.MEASURES)) as advance:
        for contest in games:
            with step(f"{contest.attack} against {contest.target.name}"):
                attacks.append(_result(contest, seed, 1 if quick else _ROUNDS))
        for name, measure in _checks.MEASURES.items():
            with step(name):
                checks.extend(measure(seed, quick))
    fell = any(each.hardened and each.succeeded for each in attacks)
    fell |= any(each.hardened and not each.passed for each in checks)
    return Report(not fell, bool(quick), seed, tuple(attacks), tuple(checks), tuple(skipped))


def outcome_word(result: Result) -> str:
    if result.hardened:
        return "FELL" if result.succeeded else "held"
    return "broken" if result.succeeded else "survived"


def summary(report: Report) -> str:
    def tally(role: str, succeeded: bool) -> str:
        results = [each.succeeded for each in report.attacks if each.role == role]
        return f"{results.count(succeeded)} of {len(results)}"

    return (
        f"Attacks won {tally('ordinary', True)} games against ordinary sketches, "
        f"{tally('weakened', True)} against weakened schemes, "
        f"and {tally('hardened', True)} against nearsum's own."
    )


def _result(contest: Contest, seed: int, rounds: int) -> Result:
    outcomes = [
        play(contest.target, contest.adversary, contest.access, key=key_for(seed, turn))
        for turn in range(rounds)
    ]
    shown = max(outcomes, key=lambda outcome: outcome.won)
    return Result(
        attack=contest.attack,
        target=contest.target.name,
        role=contest.role,
        game=contest.access,
        promise=contest.target.promise,
        hardened=contest.role == "hardened",
        succeeded=shown.won,
        wins=sum(outcome.won for outcome in outcomes),
        rounds=rounds,
        truth=f"{shown.truth:,.0f}",
        answer=_described(shown.answer),
    )


def _described(answer: Any) -> str:
    if hasattr(answer, "estimate"):
        return f"{answer.lower:,.0f} to {answer.upper:,.0f}"
    distance = getattr(answer, "distance", None)
    return f"{answer.verdict}, {distance}" if distance else str(answer.verdict)
