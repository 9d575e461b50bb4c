from array import array

def makes_key_stream(kernel: str, /) -> bool: ...
def absorb(
    kernel: str,
    sums: array[int],
    data: memoryview,
    offset: int,
    aes_key: bytes,
    key_stream: memoryview | None,
    vaes: bool = True,
) -> list[tuple[int, int, int, int]]: ...
def shortest_recurrence(terms: array[int], longest: int, /) -> list[int] | None: ...
def values_at(coefficients: array[int], points: array[int], /) -> list[int]: ...
