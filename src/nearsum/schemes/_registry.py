"""Finds a scheme by its stored name, and imports only that one."""

from importlib import import_module
from typing import Any

from nearsum.core.errors import FormatError

NAMES = ("exact", "set", "peel", "gap", "sparse", "order", "euclid")


def scheme_class(name: str) -> Any:
    """The scheme "name" is the class Name in the module _name."""
    if name not in NAMES:
        raise FormatError("scheme", f"the digest's scheme, {name!r}, is unknown; upgrade nearsum")
    return getattr(import_module(f"nearsum.schemes._{name}"), name.capitalize())
