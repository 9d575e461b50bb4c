"""The cost model: nanoseconds on one idle core, fitted to the AVX2 kernel. The ratios matter.

It is the same for every kernel and thread count, so that a seed gives one plan everywhere.
"""

import math
from functools import cache

from nearsum.search._task import Task

PLANNING = 1e6  # trying one plan on a sample

_SCANNED_PAIR = 0.03
_PLANE = 0.0012  # added up, for each pair
_SLICED_BYTE = 0.25  # of a row, transposed
_MEASURED = 7.0  # a pair that passes the scan's filter
_MEASURED_BYTE = 0.06

_SIEVE = 3e4
_SORTED_ROW = 7.0
_KEY = 0.7  # each possible one
_QUERY = 7.0
_RUN = 25.0  # a bucket of queries
_PROBE = 1.0  # looking for a nearby bucket
_SPAN = 5.0  # gathering one that has rows
_COMPARED = 0.06  # a pair of tags
_PASSED = 17.0  # a pair that passes a sieve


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
