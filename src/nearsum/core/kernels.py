"""Which native kernel runs."""

import os

from nearsum._native import kernels
from nearsum.core.errors import InputError


def available() -> list[str]:
    """The kernels that this CPU can run, fastest first."""
    return kernels()


def active() -> str:
    """The kernel that NEARSUM_KERNEL names, or else the fastest."""
    names = available()
    wanted = os.environ.get("NEARSUM_KERNEL", "").strip().lower() or names[0]
    if wanted not in names:
        raise InputError(
            f"NEARSUM_KERNEL is {wanted!r}, but this machine runs only {', '.join(names)}; "
            "choose one of them or unset it"
        )
    return wanted
