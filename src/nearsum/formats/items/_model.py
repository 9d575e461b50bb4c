"""How to read an input of a search, and what comes of it."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True)
class Reading:
    """The command line's options of the same names. Columns are names, or numbers from 1."""

    metric: str = "hamming"
    column: str | None = None
    id_column: str | None = None
    row_numbers: bool = False
    bits: int | None = None
    notation: str | None = None
    decimal_comma: bool = False
    encoding: str | None = None
    skip_bad_images: bool = False
    threads: int | None = None

    @property
    def codes(self) -> bool:
        return self.metric == "hamming"


@dataclass(frozen=True)
class Items:
    """`rows` and `bits` are as `nearsum.search` takes them. `rows` may be a map of the file."""

    name: str
    rows: NDArray[Any]
    bits: int | None = None
    ids: NDArray[Any] | None = None  # a string for each row
    columns: tuple[str, ...] = ()  # the coordinates' names, if the file has them
    notes: tuple[str, ...] = ()  # what the user should know about how the file was read
