"""What a release offers stays. To add a name for good, run: python -m tests.test_public_names"""

import dataclasses
import inspect
import typing
from importlib import import_module
from pathlib import Path

import click

from nearsum import cli

PINNED = Path(__file__).with_name("public_names.txt")
MODULES = "audit audit.hypergrid audit.learners cluster maxsat schemes search sklearn"


def signature(function):
    """The arguments, with their defaults and with any typed **keywords spelled out."""
    words = []
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind is argument.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if argument.kind is argument.VAR_KEYWORD:
            typed = typing.get_args(argument.annotation)
            words += [f"{key}=" for key in typed[0].__annotations__] if typed else ["**"]
        elif name != "self" and not name.startswith("_"):
            words.append(
                name if argument.default is argument.empty else f"{name}={argument.default!r}"
            )
    return f"({', '.join(words)})"


def members(kind):
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    ours = [base for base in kind.__mro__ if base.__module__.startswith("nearsum")]
    for name in sorted({*fields, *(name for base in ours for name in vars(base))}):
        if not name.startswith("_"):
            value = getattr(kind, name, None)
            is_method = inspect.isroutine(value) and callable(value) and name not in fields
            yield name + (signature(value) if is_method else "")


def python_names():
    for module in ["nearsum", *(f"nearsum.{name}" for name in MODULES.split())]:
        for name in import_module(module).__all__:
            value = getattr(import_module(module), name)
            yield f"{module}.{name}{signature(value) if inspect.isfunction(value) else ''}"
            if inspect.isclass(value):
                yield from (f"{module}.{name}.{member}" for member in members(value))


def command_names():
    context = click.Context(cli.nearsum)
    for name in cli.nearsum.list_commands(context):
        options = [
            p for p in cli.nearsum.get_command(context, name).params if isinstance(p, click.Option)
        ]
        yield " ".join(["nearsum", name, *sorted(flag for p in options for flag in p.opts)])


def listing():
    return [*python_names(), *command_names()]


def test_the_public_names_are_the_pinned_ones():
    assert listing() == PINNED.read_text().splitlines()


if __name__ == "__main__":
    PINNED.write_text("\n".join(listing()) + "\n")
