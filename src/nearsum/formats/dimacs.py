"""DIMACS CNF, and the MaxSAT Evaluation's WCNF: with a `p wcnf` line, or, since 2022, without."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from nearsum.core.errors import InputError, LimitError
from nearsum.core.sources import Reader, Source, open_source
from nearsum.formats import text

MAX_CLAUSES = 2**20
MAX_WEIGHT = 2**64 - 1

_HEADER = re.compile(r"p (?:cnf ([0-9]+) ([0-9]+)|wcnf ([0-9]+) ([0-9]+)(?: ([0-9]+))?)")
_NUMBER = re.compile(r"[+-]?[0-9]+")
_WORD = re.compile(r"\S+")


@dataclass
class Formula:
    """A literal is a variable's number, from 1, or its negative."""

    variables: int = 0
    soft: list[tuple[int, ...]] = field(default_factory=list)
    weights: list[int] = field(default_factory=list)
    hard: list[tuple[int, ...]] = field(default_factory=list)


def read(source: Source, max_variables: int) -> Formula:
    """The formula in `source`. A size past a limit is refused on the line that shows it."""
    with open_source(source) as reader:
        parser = _Parser(reader.name, max_variables)
        for number, line in _lines(reader):
            try:
                parser.take(line)
            except InputError as error:
                raise type(error)(f"{reader.name}, line {number:,}: {error}") from None
        return parser.finish()


def _lines(reader: Reader) -> Iterator[tuple[int, str]]:
    """The lines that matter. Only a comment can be other than ASCII, so any code page will do."""
    try:
        for number, line in text.numbered_lines(reader, "latin-1"):
            line = line.strip().lower()
            if line.startswith(("%", "\x1a")):  # SATLIB's end mark, and DOS's
                return
            if line and not line.startswith("c"):
                yield number, line
    except InputError as error:
        message = re.sub("; [^;]*(--encoding|as CSV).*", "; give a DIMACS file", str(error))
        raise type(error)(message) from None


class _Parser:
    def __init__(self, name: str, max_variables: int) -> None:
        self._name, self._max_variables, self._formula = name, max_variables, Formula()
        self._promised: int | None = None  # clauses, if there is a header
        self._weighted = True
        self._top: int | None = None
        self._literals: dict[int, None] | None = None  # of the open clause, without repeats
        self._weight: int | None = None  # of the open clause; None if it is hard

    @property
    def _count(self) -> int:
        return len(self._formula.soft) + len(self._formula.hard)

    def take(self, line: str) -> None:
        if line.startswith("p"):
            return self._header(line)
        if self._promised is None and self._name.lower().endswith((".cnf", ".cnf.gz")):
            raise InputError("expected `p cnf VARIABLES CLAUSES`; start a comment line with c")
        for match in _WORD.finditer(line):
            if self._literals is None:
                self._literals, self._weight = {}, self._weight_of(match[0])
                if self._weighted:
                    continue
            self._literal(_number(match[0]), self._literals)
        return None

    def _header(self, line: str) -> None:
        if self._promised is not None or self._count or self._literals is not None:
            raise InputError("the p line must come once, before the clauses; give one formula")
        if not (match := _HEADER.fullmatch(" ".join(line.split(maxsplit=5)))):
            raise InputError("expected `p cnf VARIABLES CLAUSES` or `p wcnf VARIABLES CLAUSES TOP`")
        variables, clauses, *top = (_number(word) for word in match.groups() if word)
        self._check_size(variables, clauses)
        self._formula.variables, self._promised = variables, clauses
        self._weighted, self._top = not match[1], top[0] if top else None

    def _weight_of(self, word: str) -> int | None:
        if not self._weighted:
            return 1
        if word == "h":
            return None
        if (weight := _number(word)) < 0:
            remedy = "" if self._promised else ", or add a `p cnf` line if it has no weights"
            raise InputError(f"a weight of {weight}; start the clause with 0 or more{remedy}")
        if self._top is not None and weight >= self._top:
            return None
        if weight > MAX_WEIGHT:
            raise LimitError("a weight must be below 2**64; scale the weights down")
        return weight

    def _literal(self, literal: int, clause: dict[int, None]) -> None:
        if not literal:
            return self._close(tuple(clause))
        if abs(literal) > self._formula.variables:
            if self._promised is not None:
                raise InputError(
                    f"variable {abs(literal):,}, but the p line declares "
                    f"{self._formula.variables:,}; correct one of them"
                )
            self._check_size(abs(literal), 0)
            self._formula.variables = abs(literal)
        clause[literal] = None
        return None

    def _close(self, clause: tuple[int, ...]) -> None:
        if self._count == self._promised:
            raise InputError(f"more clauses than the p line's {self._promised:,}; correct it")
        self._check_size(0, self._count + 1)
        if self._weight is None:
            self._formula.hard.append(clause)
        else:
            self._formula.soft.append(clause)
            self._formula.weights.append(self._weight)
        self._literals = None

    def _check_size(self, variables: int, clauses: int) -> None:
        if variables > self._max_variables:
            raise LimitError(
                f"{variables:,} variables, and the limit is {self._max_variables}, since the time "
                "doubles with each; use a solver such as RC2"
            )
        if clauses > MAX_CLAUSES:
            raise LimitError(f"over the limit of {MAX_CLAUSES:,} clauses; merge repeats by weight")

    def finish(self) -> Formula:
        if self._literals is not None:
            raise InputError(f"{self._name} ends inside a clause; add its 0, or get a whole copy")
        if self._promised is None and not self._count:
            raise InputError(f"{self._name} has no p line and no clauses; give a DIMACS file")
        if self._count < (self._promised or 0):
            raise InputError(
                f"{self._name} has {self._count:,} of the {self._promised:,} clauses that its "
                "p line declares; get a whole copy, or correct that line"
            )
        return self._formula


def _number(word: str) -> int:
    if not _NUMBER.fullmatch(word):
        raise InputError(f"{word[:20]!r} is not a whole number; start a comment line with c")
    if len(word) > 40:
        raise LimitError(f"a number of {len(word):,} digits; check that this is a DIMACS file")
    return int(word)
