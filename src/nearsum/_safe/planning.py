"""What each scheme would cost and promise for a job, and which one to use."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from nearsum.core import limits
from nearsum.core.container import Container, Parameters
from nearsum.core.errors import InputError, whole_number
from nearsum.schemes._order import Order
from nearsum.schemes._protocol import Scheme
from nearsum.schemes._registry import scheme_class
from nearsum.schemes._shared import goals
from nearsum.security import euclid, lower
from nearsum.security.lower import Impossibility

Kind = Literal["bytes", "lines", "vector", "number"]

# The schemes that answer the question for each kind of input, the most useful first.
_CANDIDATES = {
    "bytes": ("exact", "peel", "gap", "sparse"),
    "lines": ("set",),
    "vector": ("euclid",),
    "number": ("order",),
}


@dataclass(frozen=True, kw_only=True)
class Option:
    """One scheme at its planned parameters. With a `refusal`, the figures may be missing."""

    scheme: str
    answers: str
    robustness: str = "direct-access"
    refusal: str | None = None
    parameters: Parameters = field(default_factory=dict)
    digest_bytes: int | None = None
    compression: float | None = None  # the input's size over the digest's
    lower_bound_ratio: float | None = None  # the digest's size over the least possible
    security_bits: int | None = None
    assumption: str | None = None
    attack: str | None = None
    contraction: dict[str, float] | None = None  # euclid's limits


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Every scheme for one job. `recommended` names one of `schemes`, or none."""

    size: int
    tolerance: int
    far: int
    security: int
    kind: Kind
    counting_bound_bytes: float
    indexing_bound_bytes: float
    schemes: tuple[Option, ...]
    impossible: tuple[Impossibility, ...]
    recommended: str | None
    reason: str


def plan(
    size: int,
    tolerance: int = 64,
    *,
    far: int | None = None,
    security: int = 128,
    kind: Kind = "bytes",
    bound: int = 255,
) -> Plan:
    """Price every scheme for inputs of `size` bytes that differ in up to `tolerance` places.

    The gap schemes need tell such inputs only from those `far` apart, by default three times as
    far. As a vector, the input has values up to `bound`. The recommendation is for `kind`.
    """
    size = whole_number("the size", size, 1, limits.FILE_BYTES)
    tolerance = whole_number("the tolerance", tolerance, 0, 8 * limits.FILE_BYTES)
    far = max(1, 3 * tolerance) if far is None else far
    job = _Job(
        size,
        *goals.checked_gap(tolerance, far, 2**63),
        goals.checked_security(security, insecure=True),
        whole_number("the bound", bound, 1, euclid.MAX_BOUND),
    )
    if not isinstance(kind, str) or kind not in _CANDIDATES:
        raise InputError(f"kind must be one of {', '.join(_CANDIDATES)}, not {kind!r}")
    options = tuple(job.options())
    recommended, reason = _recommendation({o.scheme: o for o in options}, kind)
    return Plan(
        size=size,
        tolerance=tolerance,
        far=job.far,
        security=job.security,
        kind=kind,
        counting_bound_bytes=job.floors[0] / 8,
        indexing_bound_bytes=job.floors[1] / 8,
        schemes=options,
        impossible=lower.impossible(8 * size, tolerance),
        recommended=recommended,
        reason=reason,
    )


@dataclass(frozen=True)
class _Job:
    size: int
    close: int
    far: int
    security: int
    bound: int

    @property
    def floors(self) -> tuple[float, float]:
        bits = 8 * self.size
        counted = lower.counting_bits(bits, self.close)
        return counted, lower.indexing_bits(bits, self.close, self.security)

    def options(self) -> Iterator[Option]:
        bits, t, floor = 8 * self.size, self.close, max(self.floors)
        gapped = f"within {t:,} bits, or {self.far:,} or more apart"
        yield self._fixed("exact", f"which bytes differ, up to {t:,}", floor)
        yield self._fixed("set", f"which lines, rows or files differ, up to {t:,}", floor)
        yield self._tuned("peel", f"which bits differ, up to {t:,}", floor, bits=bits, tolerance=t)
        for name in ("gap", "sparse"):
            yield self._tuned(name, gapped, floor, bits=bits, close=t, far=self.far)
        yield self._order()
        yield self._euclid()

    def _fixed(self, name: str, answers: str, floor: float) -> Option:
        """A scheme with one level of security, and one size of digest for any input."""
        option = Option(scheme=name, answers=answers)
        try:
            scheme = scheme_class(name).sample(tolerance=self.close)
        except InputError as error:
            return replace(option, refusal=str(error))
        payload = scheme.hash(b"" if name == "exact" else [])._payload()
        return self._judged(self._priced(option, scheme, len(payload), floor))

    def _tuned(self, name: str, answers: str, floor: float | None, **goal: int) -> Option:
        """A scheme whose `sample` may refuse. Its figures are worth seeing even then."""
        option, weak = Option(scheme=name, answers=answers), self.security < goals.LEAST_SECURITY
        for insecure in (True,) if weak else (False, True):
            try:
                scheme = scheme_class(name).sample(
                    security=self.security, insecure=insecure, **goal
                )
            except InputError as error:
                option = replace(option, refusal=option.refusal or str(error))
            else:
                return self._judged(self._priced(option, scheme, _payload_bytes(scheme), floor))
        return option

    def _order(self) -> Option:
        option = Option(scheme="order", answers=f"which number is greater, by over {self.close:,}")
        try:
            scheme = Order.sample(bits=8 * self.size, gap=self.close)
        except InputError as error:
            return replace(option, refusal=str(error))
        # The container dwarfs what this scheme saves, so its ratios are those of the payload.
        bits, floor = scheme._payload_bits, lower.order_bits(scheme.bits, scheme.gap)
        return replace(
            self._priced(option, scheme, scheme._payload_bytes, None),
            compression=scheme.bits / max(1, bits),
            lower_bound_ratio=bits / floor if floor else None,
        )

    def _euclid(self) -> Option:
        dimension = max(1, self.size // -(-self.bound.bit_length() // 8))
        answers = f"Euclidean distance of {dimension:,} values up to {self.bound:,}"
        option = replace(
            self._tuned("euclid", answers, None, dimension=dimension, bound=self.bound),
            robustness="direct-access for the interval; non-robust for the estimate",
        )
        if not option.parameters:
            return option
        figures = asdict(euclid.plan(dimension, self.bound, None, self.security))
        names = ("statistical", "online", "lattice", "birthday", "safe", "expansion", "distortion")
        return replace(option, contraction={name: figures[name] for name in names})

    def _priced(
        self, option: Option, scheme: Scheme[Any], payload_bytes: int, floor: float | None
    ) -> Option:
        level, parameters = scheme._security(), scheme._parameters()
        size = payload_bytes + len(Container(scheme.name, parameters, scheme.key.id, b"").encode())
        return replace(
            option,
            parameters=parameters,
            digest_bytes=size,
            compression=self.size / size,
            lower_bound_ratio=8 * size / floor if floor else None,
            security_bits=int(level.attack.bits),
            assumption=level.assumption,
            attack=level.attack.name,
        )

    def _judged(self, option: Option) -> Option:
        if option.refusal is None and (option.security_bits or 0) < self.security:
            return replace(option, refusal=f"{option.attack} costs only 2^{option.security_bits}")
        if option.refusal is None and (option.digest_bytes or 0) >= self.size:
            cause = f"would not compress {self.size:,} bytes: it takes {option.digest_bytes:,}"
            return replace(option, refusal=f"{option.scheme} {cause}")
        return option


def _payload_bytes(scheme: Any) -> int:
    if scheme.name == "euclid":
        return int(scheme._projection.payload_bytes(scheme.contraction_bits))
    return int(scheme._shape.payload_bytes)


def _recommendation(options: dict[str, Option], kind: Kind) -> tuple[str | None, str]:
    usable = [options[name] for name in _CANDIDATES[kind] if options[name].refusal is None]
    if not usable:
        return None, "no digest is both secure and smaller than this input; keep the input itself"
    best = usable[0]
    if kind != "bytes":
        return best.scheme, "it is the one scheme for this kind of input"
    if best.scheme in ("exact", "peel"):
        return best.scheme, "it says where the inputs differ, and rests on a standard assumption"
    if best.scheme == "gap":
        return best.scheme, "it is the only one left that rests on a standard assumption"
    return best.scheme, "it is the only one left, but its assumption is non-standard"
