"""The options of `hash` that belong to the papers' families, and the function that they pick."""

from typing import TYPE_CHECKING, Any

import click

from nearsum.cli._options import together
from nearsum.core.errors import InputError

if TYPE_CHECKING:
    from nearsum.core.keys import Key
    from nearsum.schemes._protocol import Scheme

# Each family's options: those that it needs, then those that it also takes.
_OPTIONS = {
    "peel": ((), ("tolerance", "bits", "universe", "security", "insecure")),
    "gap": (("close", "far"), ("bits", "security", "insecure")),
    "sparse": (("close", "far"), ("bits", "universe", "weight", "security", "insecure")),
    "order": (("gap",), ("bits", "against", "security")),
}
FAMILIES = tuple(_OPTIONS)

_NUMBERS = {
    "--close": "gap, sparse: up to this distance is always near.",
    "--far": "gap, sparse: from this distance on is always far.",
    "--bits": "The input's size in bits.  [default: the file's; for order, 64]",
    "--universe": "peel, sparse: PATH lists numbers below N, one a line.",
    "--weight": "sparse: the most numbers that PATH may list.",
    "--gap": "order: numbers further apart than this are ordered.",
}

# `sample_family` takes these as keywords.
family_options = together(
    *(click.option(name, type=int, metavar="N", help=text) for name, text in _NUMBERS.items()),
    click.option(
        "--against",
        type=click.Choice(["digest", "value"], case_sensitive=False),
        help="order: what the digest will be compared with.  [default: digest]",
    ),
    click.option("--security", type=int, metavar="BITS", help="Attack cost.  [default: 128]"),
    click.option("--insecure", is_flag=True, help="Allow a weak or oversized digest."),
)


def given_options(**options: Any) -> dict[str, Any]:
    """Those that are on the command line. A scheme that takes none should refuse them."""
    return {name: v for name, v in options.items() if v is not None and v is not False}


def sample_family(
    name: str, *, size: int | None, tolerance: int | None, key: "Key | None", **options: Any
) -> "Scheme[Any]":
    """The function for an input of `size` bytes, which is None for a stream."""
    from nearsum.schemes._registry import scheme_class

    needed, optional = _OPTIONS[name]
    goal = given_options(tolerance=tolerance, **options)
    if foreign := [option for option in goal if option not in needed + optional]:
        raise InputError(f"--{foreign[0]} does not go with --scheme {name}; leave it out")
    if missing := [f"--{option}" for option in needed if option not in goal]:
        raise InputError(f"--scheme {name} needs {' and '.join(missing)}")
    if name == "order":
        goal.setdefault("bits", 64)
    elif "bits" not in goal and "universe" not in goal:
        if size is None:
            raise InputError(f"{name} must know the input's size beforehand; give --bits")
        if size == 0:
            raise InputError(f"the input is empty, so {name} cannot compress it; use exact")
        goal["bits"] = 8 * size
    scheme: Scheme[Any] = scheme_class(name).sample(key=key, **goal)
    return scheme
