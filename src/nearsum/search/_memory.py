"""Refuses a result that would not fit in memory."""

import os
import re
import resource
from contextlib import suppress
from pathlib import Path

from nearsum.core.errors import LimitError

_SURELY_FITS = 1 << 26
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available() -> int:
    """The bytes that the machine, the container and the process's own limits allow."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    with suppress(OSError):
        free = re.findall(r"MemAvailable: *(\d+) kB", Path("/proc/meminfo").read_text())
        limits += [1024 * int(kilobytes) for kilobytes in free]
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min(limit for limit in limits if limit > 0)


def require(size: float, what: str, remedy: str, held: int = 0) -> None:
    """Raise unless there is room for `size` bytes, of which `held` are in memory already."""
    if size > _SURELY_FITS and size - held > (room := available()):
        raise LimitError(
            f"{what} would take {size / 1e9:,.1f} GB, and {room / 1e9:,.1f} GB is free; {remedy}"
        )
