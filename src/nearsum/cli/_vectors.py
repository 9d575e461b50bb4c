"""The options of `--as vector`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

_OPTIONS = (
    click.option(
        "--bound",
        type=int,
        help="vector: steps from the least value to the largest.  [default: by the values' type]",
    ),
    click.option("--low", type=float, help="vector: the least value.  [default: 0, or the type's]"),
    click.option("--high", type=float, help="vector: the largest value; rounds values to a grid."),
    click.option(
        "--outputs", type=int, help="vector: numbers in the digest.  [default: about 512]"
    ),
)


def vector_options(command: Command) -> Command:
    """Adds `bound`, `low`, `high` and `outputs`, each None unless it is given."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
