"""How far apart two inputs are, and where, from digests that cannot be made to answer wrongly.

>>> import nearsum
>>> original = nearsum.digest(b"hello, world")
>>> nearsum.compare(original, b"jello, world").changes
(Change(offset=0, a=104, b=106),)
>>> nearsum.repair(b"jello, wor", original)
b'hello, world'

The public names are those in `__all__`, here and in the modules that it lists. The rest of the
package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from nearsum.core.errors import (
    BeyondRepairError,
    ClusterError,
    FileError,
    FormatError,
    InputError,
    LimitError,
    MismatchError,
    MissingExtraError,
    NearsumError,
)

if TYPE_CHECKING:
    from nearsum import audit, cluster, maxsat, schemes, search
    from nearsum._safe.digests import compare, digest, merge
    from nearsum._safe.loading import load
    from nearsum._safe.looking_up import lookup
    from nearsum._safe.planning import plan
    from nearsum._safe.repairing import repair, repair_file
    from nearsum._safe.sets import digest_set, resolve
    from nearsum.core.keys import Key
    from nearsum.core.results import Change, Comparison, Element
    from nearsum.schemes._protocol import Digest

__version__ = "0.1.0"

__all__ = [
    "BeyondRepairError",
    "Change",
    "ClusterError",
    "Comparison",
    "Digest",
    "Element",
    "FileError",
    "FormatError",
    "InputError",
    "Key",
    "LimitError",
    "MismatchError",
    "MissingExtraError",
    "NearsumError",
    "audit",
    "cluster",
    "compare",
    "digest",
    "digest_set",
    "load",
    "lookup",
    "maxsat",
    "merge",
    "plan",
    "repair",
    "repair_file",
    "resolve",
    "schemes",
    "search",
]

# Names are imported on first use, so that each command pays only for what it runs.
_HOMES = {
    "Change": "core.results",
    "Comparison": "core.results",
    "Digest": "schemes._protocol",
    "Element": "core.results",
    "Key": "core.keys",
    "compare": "_safe.digests",
    "digest": "_safe.digests",
    "digest_set": "_safe.sets",
    "load": "_safe.loading",
    "lookup": "_safe.looking_up",
    "merge": "_safe.digests",
    "plan": "_safe.planning",
    "repair": "_safe.repairing",
    "repair_file": "_safe.repairing",
    "resolve": "_safe.sets",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # or type checkers would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'nearsum' has no attribute {name!r}")
        if name not in _HOMES:
            return import_module(f"nearsum.{name}")
        globals()[name] = getattr(import_module(f"nearsum.{_HOMES[name]}"), name)
        return globals()[name]
