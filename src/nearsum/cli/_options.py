"""Options and arguments that several commands share."""

import os
import re
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeVar

import click

import nearsum
from nearsum.core.errors import FileError, InputError

if TYPE_CHECKING:
    from nearsum.core.sources import Source

Command = TypeVar("Command", bound=Callable[..., Any])

STANDARD = "-"  # standard input or output, in place of a path

FILE = click.Path(readable=False, allow_dash=True)  # the library reports what is wrong with it


class _Size(click.ParamType):  # type: ignore[type-arg]
    name = "size"

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> int:
        match = re.fullmatch(r"([0-9]{1,20}) ?(?:([kmgt])(ib|b)?|b)?", str(value).strip().lower())
        if not match:
            self.fail(f"{value!r} is not a size such as 4096, 64MiB or 2GB.", param, ctx)
        base = 1000 if match[3] == "b" else 1024
        return int(int(match[1]) * base ** " kmgt".index(match[2] or " "))


def _split_names(ctx: click.Context, param: click.Parameter, value: str | None) -> list[str] | None:
    """Names with commas between them; one that holds a comma is quoted, as in CSV."""
    import csv

    return (
        None
        if value is None
        else next(csv.reader([value.replace("\n", " ")], skipinitialspace=True))
    )


SIZE = _Size()

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
force_option = click.option("--force", is_flag=True, help="Replace an existing output.")
key_option = click.option(
    "--key", "key_path", type=FILE, help="A key file from `keygen`.  [default: the built-in key]"
)
threads_option = click.option("--threads", type=int, help="Threads to use.  [default: all cores]")
cluster_option = click.option(
    "--cluster",
    metavar="local|ADDRESS",
    help="Run on Dask: workers started here, or a scheduler's. Inputs may then be URLs.",
)
columns_option = click.option(
    "--columns", metavar="A,B,...", callback=_split_names, help="With rows: only these columns."
)
block_size_option = click.option(
    "--block-size", type=SIZE, help="With blocks: their size.  [default: 256KiB]"
)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """One decorator that adds all these options, in this order."""

    def add(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return add


# What one copy of a text needs and another may not.
text_options = together(
    click.option("--encoding", help="The code page of text that is not Unicode."),
    click.option("--decimal-comma", is_flag=True, help="In a table, read 12,5 as 12.5."),
)


def kind_option(purpose: str) -> "Callable[[Command], Command]":
    kinds = ["bytes", "lines", "rows", "tree", "blocks", "vector"]
    return click.option(
        "--as", "kind", type=click.Choice(kinds, case_sensitive=False), help=purpose
    )


def digest_name(path: str) -> str:
    """Where the digest of `path` goes by default: beside it, or for a URL, in this folder."""
    trimmed = path.rstrip("/")
    if "://" in path:
        trimmed = os.path.basename(trimmed)
    return (
        os.path.abspath(path) if os.path.basename(trimmed) in ("", ".", "..") else trimmed
    ) + ".nsum"


def load_key(path: str | None) -> "nearsum.Key | None":
    return None if path is None else nearsum.Key.load(path)


def files_among(*names: str | None) -> list[str]:
    """The names that are paths. Standard input can be read only once."""
    if names.count(STANDARD) > 1:
        raise InputError("only one input can be standard input")
    return [name for name in names if name and name != STANDARD]


def source(name: str) -> "Source":
    if not name:
        raise InputError("a file name is empty")
    if name != STANDARD:
        return Path(name)
    if sys.stdin is None:
        raise FileError("standard input is closed")
    # Unbuffered: a buffered read that a signal interrupts may go back to waiting.
    return open(sys.stdin.fileno(), "rb", buffering=0, closefd=False)


def shared(name: str) -> str:
    """The path or URL of an input that a cluster's workers will open."""
    if name in ("", STANDARD):
        raise InputError("workers read the input themselves, so --cluster needs a path or a URL")
    return name


def load_digest(name: str) -> "nearsum.Digest":
    from nearsum._safe.loading import read_digest

    return read_digest(source(name))


def check_outputs(outputs: list[str], force: bool, as_json: bool, inputs: list[str]) -> None:
    """Refuse a bad destination before the work starts."""
    from nearsum.core.output import check_destinations

    if STANDARD not in outputs:
        check_destinations(outputs, overwrite=force, inputs=inputs)
    elif as_json:
        raise InputError("the output and --json cannot share standard output; use -o FILE")
    elif sys.stdout.isatty():
        raise InputError("the output is binary and this is a terminal; redirect it, or use -o FILE")


def open_output(output: str, force: bool) -> AbstractContextManager[BinaryIO]:
    from nearsum.core.output import atomic_output

    if output == STANDARD:
        return nullcontext(sys.stdout.buffer)
    return atomic_output(output, overwrite=force)


def write_output(output: str, content: bytes, force: bool) -> None:
    with open_output(output, force) as file:
        file.write(content)
