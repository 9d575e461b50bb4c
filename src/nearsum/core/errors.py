"""Every error that nearsum raises. A message is one line: the cause, then the remedy."""

import operator
from collections.abc import Iterator
from contextlib import contextmanager


class NearsumError(Exception):
    """The base of every error that nearsum raises."""


class InputError(NearsumError, ValueError):
    """An argument, or the content of an input, cannot be used."""


class LimitError(InputError):
    """An input is past one of the stated limits."""


class MismatchError(InputError):
    """Two things that must agree do not: schemes, keys, parameters or ranges."""


class FormatError(InputError):
    """A stored digest or key is invalid. `code` names the rule of docs/format.md that it breaks."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code

    def __str__(self) -> str:
        return str(self.args[1])


class FileError(NearsumError):
    """A file could not be read or written, or it changed while it was being read."""


class BeyondRepairError(NearsumError):
    """The copy differs from the original in more places than the digest tolerates."""


class ClusterError(NearsumError):
    """A Dask cluster could not be reached, or could not finish a job."""


class MissingExtraError(NearsumError, ImportError):
    """An optional dependency is not installed."""


@contextmanager
def file_errors(action: str, name: object) -> Iterator[None]:
    """Turn the operating system's errors into ours: "cannot `action` `name`: why"."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = (error.strerror or str(error)).rstrip(".")
        raise FileError(f"cannot {action} {name}: {reason[:1].lower()}{reason[1:]}") from error


def whole_number(name: str, value: object, low: int = 0, high: int | None = None) -> int:
    """`value` as an int, checked to lie between `low` and `high` inclusive."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = operator.index(value)
    if number < low:
        raise InputError(f"{name} must be at least {low:,}, not {number:,}")
    if high is not None and number > high:
        raise LimitError(f"{name} must be at most {high:,}, not {number:,}")
    return number
