"""The hash families, for users who want to choose. Each has `sample`, `hash` and `evaluate`."""

from typing import TYPE_CHECKING

from nearsum.schemes import _registry

if TYPE_CHECKING:
    from nearsum.schemes._euclid import Euclid
    from nearsum.schemes._exact import Exact
    from nearsum.schemes._gap import Gap
    from nearsum.schemes._order import Order
    from nearsum.schemes._peel import Peel
    from nearsum.schemes._set import Set
    from nearsum.schemes._sparse import Sparse

__all__ = ["Euclid", "Exact", "Gap", "Order", "Peel", "Set", "Sparse"]


def __getattr__(name: str) -> object:
    if name in __all__:
        return _registry.scheme_class(name.lower())
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
