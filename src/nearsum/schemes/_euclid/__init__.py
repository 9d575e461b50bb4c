"""`euclid`: the Euclidean distance between two vectors, as an estimate and as an interval.

This is the rounded Gaussian projection of Bogdanov, Rosen, Vafa and Vaikuntanathan (Figure 5 and
Theorem 11). The interval's lower end holds for all inputs. A pair that is further apart than its
upper end solves the contracting hypergrid vector problem, which security/euclid.py prices.

    grid     the input as x in [0, B]^n                                   (grid.py)
    project  y = A x, for A with whole, normal entries, exactly           (matrix.py)
    round    drop the bits of y that are below half the contraction
    compare  |y - y'| / sqrt(m), over the expansion and the contraction   (distance.py)
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nearsum.core import keys
from nearsum.core.errors import InputError, MismatchError, whole_number
from nearsum.core.keys import Key
from nearsum.schemes._euclid import packing
from nearsum.schemes._euclid.distance import Distance
from nearsum.schemes._euclid.grid import Grid, numbers
from nearsum.schemes._euclid.matrix import Floats, Integers, Matrix
from nearsum.schemes._protocol import Digest, Scheme
from nearsum.schemes._shared import goals
from nearsum.security import euclid as planner
from nearsum.security.level import Level

_SHAPE = re.compile(r"[1-9][0-9]{0,7}(x[1-9][0-9]{0,7}){0,63}")


@dataclass(frozen=True, kw_only=True)
class Euclid(Scheme[Distance]):
    """Estimates and bounds the distance between vectors or images of one shape."""

    name: ClassVar[str] = "euclid"
    shape: str
    bound: int
    outputs: int
    contraction_bits: int
    low: str
    high: str
    rounding: str

    def __post_init__(self) -> None:
        if not isinstance(self.shape, str) or not _SHAPE.fullmatch(self.shape):
            raise InputError("shape must be sizes joined by x, such as 480x640x3")
        whole_number("contraction_bits", self.contraction_bits, 1, planner.MAX_CONTRACTION_BITS)
        _ = self._projection, self._grid  # each checks its own parameters

    @classmethod
    def sample(
        cls,
        *,
        dimension: int | Sequence[int],
        bound: int = 255,
        low: float = 0,
        high: float | None = None,
        outputs: int | None = None,
        security: int = 128,
        key: Key | None = None,
        insecure: bool = False,
    ) -> Self:
        """A function for `dimension` values, or arrays of that shape.

        The values are whole numbers from `low` to `low + bound`. If `high` is given, they are any
        numbers from `low` to `high`, and are rounded to a grid of `bound` steps. More `outputs`
        give a better estimate and a larger digest.
        """
        sides = dimension if isinstance(dimension, tuple | list) else [dimension]
        shape = [whole_number("dimension", side, 1) for side in sides] or [1]
        scheme = cls._planned(shape, bound, low, high, outputs, security, key, insecure)
        goal = scheme.dimension, scheme.bound, outputs and scheme.outputs, security
        if not insecure and (reason := planner.refusal(*goal)):
            raise InputError(f"{reason} (insecure allows it anyway)")
        return scheme

    @classmethod
    def _planned(
        cls,
        shape: Sequence[int],
        bound: int,
        low: float,
        high: float | None,
        outputs: int | None,
        security: int,
        key: Key | None,
        insecure: bool,
    ) -> Self:
        """`sample`, without its refusal of the plan."""
        bound = whole_number("bound", bound, 1, planner.MAX_BOUND)
        outputs = None if outputs is None else whole_number("outputs", outputs, 1)
        security = goals.checked_security(security, insecure)
        plan = planner.plan(math.prod(shape), bound, outputs, security)
        stored = Grid.of(bound, low, high).stored()
        return cls(
            shape="x".join(map(str, shape)),
            bound=bound,
            outputs=plan.outputs,
            contraction_bits=plan.contraction_bits,
            low=stored[0],
            high=stored[1],
            rounding=stored[2],
            key=keys.resolve(key),
            insecure=insecure,
        )

    @property
    def dimension(self) -> int:
        """How many values an input has."""
        return math.prod(self._sides)

    def hash(self, data: ArrayLike | bytes, *, threads: int | None = None) -> Digest:
        """The digest of one vector, or of an array read in C order."""
        array = numbers(data)
        self._require_shape(array.shape, "; for a batch, use hash_many")
        return self.hash_many(array[np.newaxis], threads=threads)[0]

    def hash_many(self, batch: ArrayLike, *, threads: int | None = None) -> list[Digest]:
        """The digest of each input along the first axis. Far quicker than one at a time."""
        rows = self._rounded(batch, threads)
        return [self._digest(packing.pack(row, self._output_bits)) for row in rows]

    def project(self, batch: ArrayLike | Sequence[Digest], *, threads: int | None = None) -> Floats:
        """A row of `outputs` numbers for each input or digest, as far apart as the estimates."""
        if isinstance(batch, list | tuple) and any(isinstance(item, Digest) for item in batch):
            rows = np.array([self._unpack(self._accept(digest)) for digest in batch])
        else:
            rows = self._rounded(batch, threads)
        return rows * (self._unit * self._grid.step)

    def _rounded(self, batch: object, threads: int | None) -> Integers:
        array = numbers(batch)
        if array.shape == (0,):
            array = array.reshape(0, self.dimension)
        if array.ndim < 2:
            raise InputError("a batch has one input to a row; for a single one, pass [vector]")
        self._require_shape(array.shape[1:])
        rows: NDArray[Any] = array.reshape(len(array), self.dimension)
        self._grid.check(rows)
        sums = Matrix(self.key, self.outputs).times(rows, self._grid.snap, threads)
        sums >>= self._dropped_bits
        return sums

    def _require_shape(self, shape: tuple[int, ...], hint: str = "") -> None:
        if not _alike(shape, self._sides):
            raise MismatchError(
                f"the input has shape {'x'.join(map(str, shape)) or 1}, and this function takes "
                f"{self.shape}; only inputs of one shape have a distance{hint * (len(shape) > 1)}"
            )

    def _evaluate(self, a: bytes, b: bytes) -> Distance:
        differences = (self._unpack(a) - self._unpack(b)).tolist()
        seen = math.sqrt(sum(d * d for d in differences)) * self._unit
        hidden = (2**self._dropped_bits - 1) / 2**planner.SCALE_BITS  # by the outputs' rounding
        diameter = self._projection.diameter
        lower = upper = 0.0  # less than one step, which is all that rounding can hide, is none
        if a != b:
            lower = min(max((seen - hidden) / planner.expansion(self._projection), 1), diameter)
            upper = min(max((seen + hidden) * 2.0**self.contraction_bits, lower), diameter)
        # Rounding to the grid moved each difference by at most a step and a float's error.
        blur = math.sqrt(self.dimension) * (1 + 2**-30) * self._grid.rounds
        step, estimate = self._grid.step, min(max(seen, lower), upper)
        return Distance(
            identical=a == b,
            estimate=step * estimate,
            standard_error=step * estimate / math.sqrt(2 * self.outputs),
            lower=step * max(lower - blur, 0),
            upper=step * min(upper + blur, diameter),
            diameter=step * diameter,
        )

    def _check(self, payload: bytes) -> None:
        largest = planner.LARGEST_ENTRY * self.bound * self.dimension
        limits = -largest >> self._dropped_bits, largest >> self._dropped_bits
        packing.check(payload, self.outputs, self._output_bits, *limits)

    def _security(self) -> Level:
        return planner.level(self._projection, self.contraction_bits)

    def _common(self, other: Self) -> Self:
        # A flat vector compares with an array of any shape that has as many values.
        if not _alike(self._sides, other._sides):
            raise MismatchError(
                f"the inputs differ in shape: {self.shape} and {other.shape}; "
                "only inputs of one shape have a distance"
            )
        return super()._common(replace(other, shape=self.shape))

    def _unpack(self, payload: bytes) -> Integers:
        return packing.unpack(payload, self.outputs, self._output_bits)

    @cached_property
    def _sides(self) -> tuple[int, ...]:
        return tuple(map(int, self.shape.split("x")))

    @cached_property
    def _projection(self) -> planner.Projection:
        return planner.Projection(self.dimension, self.bound, self.outputs)

    @cached_property
    def _grid(self) -> Grid:
        return Grid.parse(self.bound, self.low, self.high, self.rounding)

    @property
    def _dropped_bits(self) -> int:
        return self._projection.dropped_bits(self.contraction_bits)

    @property
    def _output_bits(self) -> int:
        return self._projection.output_bits(self.contraction_bits)

    @property
    def _unit(self) -> float:
        """What 1 in a stored output counts for, in steps of the grid."""
        return math.ldexp(1 / math.sqrt(self.outputs), self._dropped_bits - planner.SCALE_BITS)


def _alike(first: tuple[int, ...], second: tuple[int, ...]) -> bool:
    """Whether they are one shape but for sides of 1, or one is the other made flat."""
    a, b = ([side for side in shape if side != 1] for shape in (first, second))
    return a == b or (math.prod(a) == math.prod(b) and min(len(a), len(b)) == 1)
