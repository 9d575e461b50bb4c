"""The lower bounds, as programs.

Each learner recovers all of a hidden number of `bits` bits from one predicate's answers about it.
So a digest that always gives those answers is no shorter than the number (Boyle, LaVigne and
Vaikuntanathan, Theorem 14).
"""

import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from nearsum.core.errors import InputError, whole_number

__all__ = ["index_through_digest", "learn_exact_hamming", "learn_greater_than", "learn_index"]

_MOST_BITS = 4096
_PROBES = 100  # for each bit; a vote is then 8 standard deviations from going wrong


def learn_index(has_bit: Callable[[int], object], bits: int) -> int:
    """The x for which `has_bit(i)` says whether x >> i is odd. It asks once a bit."""
    return sum(bool(has_bit(place)) << place for place in range(_checked(bits)))


def learn_greater_than(exceeds: Callable[[int], object], bits: int) -> int:
    """The x for which `exceeds(y)` says whether x > y, by binary search. It asks once a bit."""
    known = 0
    for place in reversed(range(_checked(bits))):
        if exceeds(known + (1 << place) - 1):
            known += 1 << place
    return known


def learn_exact_hamming(is_far: Callable[[int], object], bits: int, seed: int | None = None) -> int:
    """The x for which `is_far(y)` says whether x and y differ in more than half of their bits.

    A random y that is not far has each bit of x slightly more often than not, so 100 questions a
    bit settle all the bits by vote.
    """
    generator, votes = random.Random(seed), np.zeros(_checked(bits), np.int64)
    for _ in range(_PROBES * bits):
        probe = generator.getrandbits(bits)
        likely = ((2**bits - 1) ^ probe if is_far(probe) else probe).to_bytes(
            bits // 8 + 1, "little"
        )
        votes += np.unpackbits(np.frombuffer(likely, np.uint8), count=bits, bitorder="little")
    return learn_index(lambda place: 2 * votes[place] > _PROBES * bits, bits)


def index_through_digest(function: Any, symbols: Sequence[int], alphabet: int) -> list[int]:
    """Put m `symbols` below `alphabet` in one digest, and return what can be read back from it.

    This is Theorem 14 of Fleischhacker, Larsen and Simkin. `function` hashes m * `alphabet` bits,
    packed in bytes, and is only ever asked whether two inputs are within m bits. If the symbols
    always come back, its digests have at least m log2(`alphabet`) bits.
    """
    count, alphabet = len(symbols), whole_number("the alphabet", alphabet, 1, _MOST_BITS)

    def hashed(ones: list[int]) -> Any:
        return function.hash(np.packbits(np.isin(np.arange(count * alphabet), ones)).tobytes())

    checked = [whole_number("a symbol", symbol, 0, alphabet - 1) for symbol in symbols]
    message = hashed([chunk * alphabet + symbol for chunk, symbol in enumerate(checked)])

    def read(chunk: int) -> int:
        """A single 1 is m - 1 bits from the message if the message has it, and m + 1 if not."""
        for guess in range(alphabet):
            if function.evaluate(message, hashed([chunk * alphabet + guess])).within(count, "bits"):
                return guess
        raise InputError(f"no guess for symbol {chunk} is within {count} bits; the hash is wrong")

    return [read(chunk) for chunk in range(count)]


def _checked(bits: int) -> int:
    return whole_number("the number of bits", bits, 1, _MOST_BITS)
