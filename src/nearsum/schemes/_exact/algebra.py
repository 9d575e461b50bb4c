"""The exact scheme's constants, and the maps between bytes, positions and field elements."""

from functools import cache

Q = 2**29 - 14335
GENERATOR = 5  # of the units mod Q, and so not a square: theta^2 = 5 defines F_(Q^2)
N = 1024
PSI = pow(GENERATOR, (Q - 1) // (2 * N), Q)

LANES = 16  # blocks interleaved in a stripe
STRIPE = N * LANES
REGION_BLOCKS = 2**26
REGION = N * REGION_BLOCKS  # bytes

# The mark of each symbol: 0 for "no byte", then the 256 bytes. All differences are distinct.
RULER = tuple(514 * u + u * u % 257 for u in range(257))


def syndrome_count(tolerance: int) -> int:
    """2t to decode, and a spare that unmasks nearly every far pair before any root finding."""
    return 2 * tolerance + 1


def place(offset: int) -> tuple[int, int]:
    """The block that holds the byte at `offset`, and the byte's index in it."""
    stripe, rest = divmod(offset, STRIPE)
    index, lane = divmod(rest, LANES)
    return stripe * LANES + lane, index


def offset_at(low: int, high: int, end: int) -> int | None:
    """The offset before `end` whose point is low + high theta, if there is one.

    Index i of block c - 1 of region r has the point (c + theta) g^r psi^(2i). So low / high is c,
    and high^N is g^(rN), which names r.
    """
    region = _regions(end // REGION + 1).get(pow(high, N, Q))
    if region is None:
        return None
    block = low * pow(high, -1, Q) % Q - 1
    if not 0 <= block < REGION_BLOCKS:
        return None
    stripe, lane = divmod(region * REGION_BLOCKS + block, LANES)
    offset = stripe * STRIPE + _indices()[high * pow(GENERATOR, -region, Q) % Q] * LANES + lane
    return offset if offset < end else None


def symbols_apart(step: int) -> tuple[int, int] | None:
    """The one pair of different symbols (u, v) with RULER[u] - RULER[v] = step, if there is one.

    The squares mod 257 differ by less than half of 514, so the step shows u - v and then
    (u - v)(u + v) mod 257.
    """
    gap = (step + 257) // 514
    if not 0 < abs(gap) <= 256:
        return None
    u = ((step - 514 * gap) * pow(gap, -1, 257) + gap) * 129 % 257  # 129 is a half
    v = u - gap
    return (u, v) if 0 <= v <= 256 and RULER[u] - RULER[v] == step else None


@cache
def psi_powers() -> tuple[int, ...]:
    powers = [1]
    while len(powers) < 2 * N:
        powers.append(powers[-1] * PSI % Q)
    return tuple(powers)


@cache
def _indices() -> dict[int, int]:
    return {power: index for index, power in enumerate(psi_powers()[::2])}


@cache
def _regions(count: int) -> dict[int, int]:
    return {pow(GENERATOR, region * N, Q): region for region in range(count)}
