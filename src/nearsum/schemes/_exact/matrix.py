"""The seal's key: one coefficient, exactly uniform mod Q, for each position of a file."""

from itertools import count

from nearsum.core.keys import Key
from nearsum.core.keystream import KeyStream
from nearsum.schemes._exact.algebra import Q

# A signed key word gives the coefficient word >> 3. Those below this bound are Q consecutive
# numbers; the others, one in 37,000, are rejected.
FIRST_REJECTED = Q - 2**28


def stream(key: Key, attempt: int = 0) -> KeyStream:
    return KeyStream(key, f"exact seal {attempt}")


def redraw(key: Key, word_indices: list[int]) -> dict[int, int]:
    """The coefficients that replace rejected words: the same word of each next stream, in turn."""
    drawn: dict[int, int] = {}
    attempts = count(1)
    while word_indices:
        words = stream(key, next(attempts)).words(word_indices)
        drawn.update(zip(word_indices, [word >> 3 for word in words], strict=True))
        word_indices = [index for index in word_indices if drawn[index] >= FIRST_REJECTED]
    return drawn
