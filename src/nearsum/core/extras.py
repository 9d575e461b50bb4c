"""Optional dependencies."""

from importlib import import_module
from typing import Any

from nearsum.core.errors import MissingExtraError


def require(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, or say that `purpose` needs it and how to install `extra`."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}; "
            f"install it with `pip install '.[{extra}]'` in nearsum's source folder"
        ) from error
