from enum import Enum
from typing import Any, TypeAlias

from numpy.typing import NDArray

_Array: TypeAlias = NDArray[Any]
_Buckets: TypeAlias = tuple[_Array, _Array, _Array]

TAG_BYTES: int
SLACK: int

class Pairing(Enum):
    all = 0
    others = 1
    later = 2

class Metric(Enum):
    hamming = 0
    l1 = 1
    l2 = 2

class Collector: ...

class Best(Collector):
    def __init__(self, first: int, queries: int, k: int, pooled: bool, /) -> None: ...
    def forget(self, queries: _Array, /) -> None: ...
    def read_worst(self, scores: _Array, /) -> None: ...
    def read(self, scores: _Array, pairs: _Array, /) -> None: ...

class Matches(Collector):
    def __init__(self, radius: float, room: int, /) -> None: ...
    def __len__(self) -> int: ...

class Forest(Collector):
    def __init__(self, rows: int, radius: float, /) -> None: ...
    def link(self, a: _Array, b: _Array, /) -> None: ...
    def read(self, labels: _Array, /) -> None: ...

def merge(lists: list[Matches], queries: _Array, rows: _Array, scores: _Array, /) -> None: ...
def find_copies(table: _Array, originals: _Array, ranks: _Array, /) -> None: ...
def scan(
    kernel: str,
    out: Collector,
    db: _Array,
    queries: _Array,
    chosen: _Array,
    first: int,
    last: int,
    pairing: Pairing,
    metric: Metric,
    farthest: bool,
    prefix: int,
    /,
) -> None: ...
def sort(
    kernel: str, table: _Array, ids: _Array, masks: _Array, sieve: int, into: _Buckets, /
) -> None: ...
def join(
    kernel: str,
    out: Collector,
    db: _Array,
    queries: _Array,
    db_buckets: _Buckets,
    query_buckets: _Buckets,
    masks: _Array,
    bounds: _Array,
    sieve: int,
    patterns: _Array,
    pairing: Pairing,
    radius: int,
    first: int,
    last: int,
    budget: int,
    /,
) -> tuple[int, int, int]: ...
