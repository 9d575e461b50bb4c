"""Checks on what a user asks of `sample`."""

from collections.abc import Callable

from nearsum.core import limits
from nearsum.core.errors import InputError, LimitError, whole_number
from nearsum.security import counting

LEAST_SECURITY = 128
MOST_SECURITY = 256
LARGEST_UNIVERSE = 2**63

_FRAME_BYTES = 160  # the container and its parameters, near enough


def checked_security(security: object, insecure: bool) -> int:
    if not isinstance(insecure, bool):
        raise InputError(f"insecure must be True or False, not {insecure!r}")
    bits = whole_number("the security level", security, 1, MOST_SECURITY)
    if bits < LEAST_SECURITY and not insecure:
        raise InputError(
            f"{bits} bits of security is too few; ask for at least "
            f"{LEAST_SECURITY}, or mark the digest insecure"
        )
    return bits


def checked_gap(close: object, far: object, most: int) -> tuple[int, int]:
    """`close` and `far`, where no distance is above `most`."""
    low, high = whole_number("close", close), whole_number("far", far, 1, most)
    if low >= high:
        raise InputError(f"far must be more than close, but they are {high:,} and {low:,}")
    return low, high


def checked_domain(bits: object, universe: object, most_bits: int) -> tuple[int, int]:
    """The size of a bit string or of a set's universe; the other is None, and comes back as 0."""
    if (bits is None) == (universe is None):
        raise InputError("give either bits, for bit strings, or universe, for sets of numbers")
    if universe is None:
        return whole_number("the input size in bits", bits, 1, most_bits), 0
    return 0, whole_number("the universe", universe, 1, LARGEST_UNIVERSE)


def stored_domain(bits: object, universe: object, most_bits: int) -> tuple[int, int]:
    """Like `checked_domain`, for a stored pair, where the absent one is 0."""
    bits, universe = whole_number("bits", bits), whole_number("universe", universe)
    return checked_domain(bits or None, universe or None, most_bits)


def chosen(insecure: bool, **parameters: int | None) -> dict[str, int]:
    """The parameters that the user has set by hand."""
    given = {name: value for name, value in parameters.items() if value is not None}
    if given and not insecure:
        raise InputError(f"setting {' and '.join(given)} by hand needs insecure=True")
    return {name: whole_number(name, value) for name, value in given.items()}


def store(scheme: object, **parameters: int) -> None:
    """Put checked parameters, now plain ints, in a frozen scheme."""
    for name, value in parameters.items():
        object.__setattr__(scheme, name, value)


def require_storable(name: str, payload_bytes: int) -> None:
    if payload_bytes > limits.DIGEST_BYTES:
        raise LimitError(
            f"this {name} digest would take {payload_bytes:,} bytes, past the limit of "
            f"{limits.DIGEST_BYTES >> 20} MiB; ask for a smaller threshold or a wider gap"
        )


def compresses(payload_bytes: int | None, input_bits: float) -> bool:
    return payload_bytes is not None and 8 * (payload_bytes + _FRAME_BYTES) < input_bits


def require_compression(
    name: str, bits: int, payload_for: Callable[[int], int | None], most_bits: int
) -> None:
    """Refuse a digest that is no smaller than its input, and say from which size it would be."""
    size, payload = -(-bits // 8), payload_for(bits) or 0
    if compresses(payload, bits):
        return
    # In whole KiB, which is exact enough and spares the planner ten steps.
    least = counting.first(
        lambda kib: compresses(payload_for(kib << 13), kib << 13),
        (size >> 10) + 1,
        max(most_bits >> 13, (size >> 10) + 1),
    )
    remedy = (
        f"it does from about {least:,} KiB on" if least else "with these thresholds it never does"
    )
    raise InputError(
        f"{name} would not compress {size:,} bytes: a secure digest takes about "
        f"{payload + _FRAME_BYTES:,}; {remedy}"
    )
