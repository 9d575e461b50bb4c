"""The cost model: nanoseconds on one core, fitted to the AVX2 kernel.

It is the same for every kernel and thread count, so that a seed gives one plan everywhere.
"""

import math
from functools import cache

from nearsum.search._task import Task

PLANNING = 3e6  # a search that is cheaper than this is not worth planning

_PLANE, _SCANNED_PAIR, _SLICED_BYTE, _MEASURED, _MEASURED_BYTE = 0.0014, 0.015, 0.25, 4.0, 0.06
_SIEVE, _SORTED_ROW, _KEY, _QUERY = 3e4, 7.0, 0.7, 7.0
_RUN, _PROBE, _SPAN, _COMPARED, _PASSED = 25.0, 1.0, 5.0, 0.06, 10.0


def scan(task: Task, prefix: int, planes: float, passing: float) -> float:
    """A scan that adds up `planes` for each query, and lets a fraction of the pairs pass."""
    measured = _MEASURED + _MEASURED_BYTE * task.row_bytes
    sliced = _SLICED_BYTE * (prefix + 8) / min(max(len(task.queries), 1), 1024)
    return task.pairs * (_SCANNED_PAIR + _PLANE * planes + sliced + measured * passing)


@cache
def patterns(bits: int, flips: int) -> int:
    """How many keys of `bits` bits are within `flips` of one."""
    return sum(math.comb(bits, count) for count in range(flips + 1))


def sorting(task: Task, bits: int) -> float:
    """Sorting both sides into buckets by keys of `bits` bits."""
    sides = [len(task.rows)] if task.symmetric else [len(task.rows), len(task.queries)]
    per_row = _SORTED_ROW * (0.6 + task.row_bytes / 80) * max(1, 1 + (bits - 16) / 3)
    return _SIEVE + sum(count * per_row + _KEY * (1 << bits) for count in sides)


def probing(task: Task, bits: int, flips: int) -> float:
    """Finding and gathering the buckets near each query's, if keys are spread evenly."""
    keys, probes = (1 << bits), patterns(bits, flips)
    runs = keys * -math.expm1(-len(task.queries) / keys)
    spans = probes * -math.expm1(-len(task.rows) / keys) / (2 if task.symmetric and flips else 1)
    return _QUERY * len(task.queries) + runs * (_RUN + _PROBE * probes + _SPAN * spans)


def comparing(task: Task, compared: float, passed: float) -> float:
    """Comparing the tags of one fraction of all meetings, and the rows of another."""
    measured = _PASSED + _MEASURED_BYTE * task.row_bytes
    return task.meetings * (_COMPARED * compared + measured * passed)


def sieve(task: Task, bits: int, flips: int, passing: float = 0.0) -> float:
    """One sieve on uniform codes, if a fraction of the compared tags pass."""
    compared = patterns(bits, flips) / (1 << bits)
    fixed = sorting(task, bits) + probing(task, bits, flips)
    return fixed + comparing(task, compared, compared * passing)
