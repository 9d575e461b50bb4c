"""How far an attacker can contract a random projection of the grid [0, B]^n to m outputs.

For a standard normal matrix A and a difference x, the *residual* is |Ax| / sqrt(m), which is what
two digests show, and the *contraction* is the residual over |x|. Smaller is a stronger attack.

Bogdanov, Rosen, Vafa and Vaikuntanathan conjecture an asymptotic limit, which lattice reduction
passes by far at real sizes. Here each attack is priced by the least residual that it reaches, and
is then granted that residual for the longest difference on the grid: Cool keeps a long vector's
residual small, and the attack cancels what is left. docs/vectors.md derives each model.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import lru_cache

from nearsum.core.errors import InputError, whole_number
from nearsum.security import sis
from nearsum.security.level import Attack, Level

MAX_DIMENSION = 2**26
MAX_BOUND = 2**16
MAX_OUTPUTS = 2**14
MAX_SECURITY = 512
MAX_CONTRACTION_BITS = 255

SCALE_BITS = 16  # matrix entries are whole numbers with a standard deviation of 2**16...
LARGEST_ENTRY = 283_438  # ...and at most this size

ASSUMPTION = (
    "contracting hypergrid vectors are hard to find (a recent assumption, priced by heuristic "
    "models), with the AES key stream taken as random"
)

_USUAL_OUTPUTS = 512  # a standard error of 3%
_FRAME_BYTES = 200  # the container and its parameters, near enough
_MARGIN = 2  # between the best attack and what is called safe
_LLL_QUALITY = 1.02  # the root Hermite factor, as measured
_SMALL_BLOCK_QUALITY = 1.0125  # that of block sizes 20 to 50, where the formula fails


@dataclass(frozen=True)
class Projection:
    """`dimension` whole numbers from 0 to `bound`, mapped to `outputs` numbers."""

    dimension: int
    bound: int
    outputs: int

    def __post_init__(self) -> None:
        limits = {"dimension": MAX_DIMENSION, "bound": MAX_BOUND, "outputs": MAX_OUTPUTS}
        for name, limit in limits.items():
            object.__setattr__(self, name, whole_number(name, getattr(self, name), 1, limit))

    @property
    def diameter(self) -> float:
        return math.sqrt(self.bound**2 * self.dimension)

    def dropped_bits(self, contraction_bits: int) -> int:
        """Figure 5 rounds by half the contraction. Finer than the matrix, that is no rounding."""
        return max(0, SCALE_BITS - contraction_bits - 1)

    def output_bits(self, contraction_bits: int) -> int:
        """The width, with its sign, that holds any output."""
        largest = LARGEST_ENTRY * self.bound * self.dimension
        return ((largest >> self.dropped_bits(contraction_bits)) + 1).bit_length() + 1

    def payload_bytes(self, contraction_bits: int) -> int:
        return -(-self.outputs * self.output_bits(contraction_bits) // 8)


@dataclass(frozen=True)
class Plan:
    """What a projection withstands at a security level. The first five are contractions."""

    statistical: float  # below this, no solution is expected to exist
    online: float  # the paper's conjectured limit
    lattice: float  # lattice reduction, alone or as the last stage
    birthday: float  # sieving
    safe: float  # 2**-contraction_bits
    contraction_bits: int
    expansion: float  # no difference is stretched by more
    distortion: float  # the ratio of the interval's ends, before the grid cuts it short
    outputs: int
    payload_bytes: int
    compresses: bool
    resists_collisions: bool


@lru_cache(maxsize=256, typed=True)
def plan(dimension: int, bound: int, outputs: int | None = None, security: int = 128) -> Plan:
    """The figures for these parameters, good or bad. `refusal` says whether to use them."""
    security = whole_number("the security level", security, 1, MAX_SECURITY)
    if outputs is None:
        fewest = fewest_outputs(dimension, bound, security)
        usual = plan(dimension, bound, max(fewest, _USUAL_OUTPUTS), security)
        least = plan(dimension, bound, fewest, security)
        return least if least.compresses and not usual.compresses else usual

    shape = Projection(dimension, bound, outputs)
    lattice, birthday = _lattice(shape, security), _birthday(shape, security)
    attacked = min(lattice, birthday, _cool(shape)) - math.log2(_MARGIN)
    certain = _statistical(shape, security)
    resists = max(attacked, certain) >= -SCALE_BITS
    safe = attacked - math.log2(shape.diameter)
    if certain >= -SCALE_BITS:  # below that, whole entries are unlike real ones
        safe = max(safe, certain)
    bits = min(MAX_CONTRACTION_BITS, max(1, math.ceil(-safe)))
    size = shape.payload_bytes(bits)
    return Plan(
        statistical=statistical_threshold(shape),
        online=online_limit(shape),
        lattice=min(1.0, 2.0 ** min(lattice, 64) / shape.diameter),
        birthday=min(1.0, 2.0**birthday / shape.diameter),
        safe=2.0**-bits,
        contraction_bits=bits,
        expansion=expansion(shape),
        distortion=expansion(shape) * 2.0**bits,
        outputs=shape.outputs,
        payload_bytes=size,
        compresses=8 * (size + _FRAME_BYTES) < shape.dimension * math.log2(shape.bound + 1),
        resists_collisions=resists,
    )


def refusal(
    dimension: int, bound: int, outputs: int | None = None, security: int = 128
) -> str | None:
    """Why these parameters should not be used, and what would do; or None."""
    planned = plan(dimension, bound, outputs, security)
    if not planned.resists_collisions:
        return (
            f"with {planned.outputs:,} outputs, two vectors with one digest can be found in under "
            f"2^{security} steps; use at least {fewest_outputs(dimension, bound, security):,}"
        )
    if planned.compresses:
        return None
    enough = dimension
    while not (
        least := plan(enough, bound, outputs or fewest_outputs(enough, bound, security), security)
    ).compresses:
        enough = math.floor(8 * (least.payload_bytes + _FRAME_BYTES) / math.log2(bound + 1)) + 1
    return (
        f"euclid would not compress {dimension:,} values up to {bound:,}: its "
        f"{planned.outputs:,} outputs take about {planned.payload_bytes + _FRAME_BYTES:,} bytes; "
        f"it compresses from about {enough:,} values"
    )


def fewest_outputs(dimension: int, bound: int, security: int = 128) -> int:
    """The least number of outputs, in steps of 16, for which collisions are out of reach."""
    counts = range(16, MAX_OUTPUTS + 1, 16)
    at = bisect_left(
        counts, True, key=lambda m: plan(dimension, bound, m, security).resists_collisions
    )
    if at == len(counts):
        raise InputError(f"no number of outputs gives {security} bits; ask for fewer")
    return counts[at]


def level(shape: Projection, contraction_bits: int) -> Level:
    """The cheapest way to contract by more than 2**-contraction_bits, or to find a collision."""
    goal = max(math.log2(shape.diameter) - contraction_bits, -SCALE_BITS)
    costs = range(MAX_SECURITY)
    attacks = [
        Attack(name, bisect_left(costs, True, key=lambda bits: model(shape, bits) < goal))
        for name, model in (("Cool, then lattice reduction", _lattice), ("sieving", _birthday))
    ]
    if _cool(shape) < goal:
        attacks.insert(0, Attack("Cool", 0))
    cheapest = min(attacks, key=lambda attack: attack.bits)
    if contraction_bits <= SCALE_BITS:
        luck = bisect_left(costs, True, key=lambda b: _statistical(shape, b) < -contraction_bits)
        if luck - 1 > cheapest.bits:
            cheapest = Attack("a key for which a solution exists at all", luck - 1)
    return Level(ASSUMPTION, cheapest)


def statistical_threshold(shape: Projection) -> float:
    """Section 7: where the expected number of solutions is one. It may underflow to zero."""
    return float(2.0 ** _statistical(shape, 0))


def online_limit(shape: Projection) -> float:
    """Conjecture 1, which Cool attains: sqrt(pi/8) sqrt(m/n) / B."""
    return float(2.0 ** _cool(shape) / shape.diameter)


def expansion(shape: Projection) -> float:
    """Lemma 2: the matrix's norm over sqrt(m), except with probability 2**-MAX_SECURITY.

    The extra hundredth covers the difference between the table of entries and a true normal.
    """
    tail = math.sqrt(2 * math.log(2) * (MAX_SECURITY + 1))
    return 1.01 * (1 + (math.sqrt(shape.dimension) + tail) / math.sqrt(shape.outputs))


def reduction_contraction(shape: Projection, block: int) -> float:
    """What BKZ alone reaches on all of the columns. A `block` of 2 is LLL."""
    norm = _spread(shape) * math.sqrt(shape.dimension)
    return float(2.0 ** _reduced(shape, block, norm) / norm)


# The rest works with log2 of residuals, which underflow a float when there are few outputs.


def _statistical(shape: Projection, bits: int) -> float:
    """A contraction that no vector has, except with probability 2**-bits (Lemma 3)."""
    vectors = shape.dimension * math.log2(2 * shape.bound + 1)
    return -(vectors + bits) / shape.outputs - math.log2(math.e) / 2


def _cool(shape: Projection) -> float:
    return math.log2(math.pi / 8 * shape.outputs) / 2


def _birthday(shape: Projection, bits: int) -> float:
    """Sieve a list of 2**bits vectors until they fill the grid; then subtract the nearest."""
    levels = _sieved(shape, bits, 2 * math.log2(shape.diameter))
    return levels - math.log2(2 * _nearest_cosine(shape, bits))


def _nearest_cosine(shape: Projection, bits: int) -> float:
    """Among 2**bits directions, the nearest to a given one has a sine of 2**(-bits/m)."""
    return math.sqrt(1 - 2.0 ** (-2 * max(bits, 1) / shape.outputs))


def _sieved(shape: Projection, bits: int, levels: float) -> float:
    """Each level subtracts nearest neighbours, and doubles the vectors' squared length."""
    chord = -bits / shape.outputs + math.log2(2 / (1 + _nearest_cosine(shape, bits))) / 2
    return min(0.0, chord) * levels


def _lattice(shape: Projection, bits: int) -> float:
    """Reduce on the best number of columns. Spare columns first go to sieving or to reduction."""
    block = max(2, math.ceil(bits / sis._SIEVE_TIME))
    spare = shape.dimension - shape.outputs
    if spare < 1:
        return math.inf
    # Past 2**14 more columns than outputs, no block size up to MAX_SECURITY gains anything.
    widths = {shape.outputs + min(spare, round(2 ** (step / 8))) for step in range(8 * 14 + 1)}
    parts = [replace(shape, dimension=width) for width in widths]
    last, width = min(
        (_reduced(part, block, _spread(shape) * math.sqrt(part.dimension)), part.dimension)
        for part in parts
    )
    groups = shape.dimension / width
    first = min(_reduced(part, block, math.sqrt(groups)) for part in parts)
    return last + min(first, _sieved(shape, bits, math.log2(groups)))


def _spread(shape: Projection) -> float:
    """The entries of a vector that just fits the grid are about uniform on it."""
    return math.sqrt(shape.bound * (shape.bound + 1) / 3)


def _reduced(shape: Projection, block: int, norm: float) -> float:
    """Reduce the lattice of all (x, W A x), with the weight W at which x comes out `norm` long.

    Its volume is W**m sqrt(d! / (d - m)!), and the vector found is spread evenly over d directions,
    m of which are the residual's.
    """
    d, m = shape.dimension, shape.outputs
    block = min(block, d)
    if block > 50:
        quality = sis.root_hermite_factor(block)
    else:
        share = min(1.0, math.log(max(block, 2) / 2) / math.log(10))
        quality = _LLL_QUALITY + share * (_SMALL_BLOCK_QUALITY - _LLL_QUALITY)
    each = math.log2(norm / math.sqrt(d - m))
    volume = d * (each + math.log2(d) / 2 - d * math.log2(quality))
    weight = (volume - (math.lgamma(d + 1) - math.lgamma(d - m + 1)) / math.log(4)) / m
    return each - weight
