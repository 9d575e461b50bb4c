"""The hash families, for users who want to choose. Each has `sample`, `hash` and `evaluate`."""

from typing import TYPE_CHECKING

from nearsum.schemes import _registry

if TYPE_CHECKING:
    from nearsum.schemes._euclid import Euclid
    from nearsum.schemes._exact import Exact
    from nearsum.schemes._set import Set

__all__ = ["Euclid", "Exact", "Set"]


def __getattr__(name: str) -> object:
    if name.lower() in _registry.NAMES and name.istitle():
        return _registry.scheme_class(name.lower())
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
