"""Prints the packages of one of pyproject.toml's extras, one a line."""

import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

EXTRAS = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"][
    "optional-dependencies"
]


def packages(extra: str) -> Iterator[str]:
    for requirement in EXTRAS[extra]:
        if requirement.startswith("nearsum["):
            for included in requirement.removeprefix("nearsum[").removesuffix("]").split(","):
                yield from packages(included.strip())
        else:
            yield requirement


print(*packages(sys.argv[1]), sep="\n")
