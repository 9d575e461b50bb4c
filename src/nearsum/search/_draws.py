"""Random choices that are the same on every machine."""

import numpy as np
from numpy.typing import NDArray

from nearsum.core.keys import DEFAULT_KEY
from nearsum.core.keystream import KeyStream


class Draws:
    """The choices that `seed` makes for one `purpose`."""

    def __init__(self, seed: int, purpose: str) -> None:
        self._stream = KeyStream(DEFAULT_KEY, f"search {purpose} {seed}")
        self._used = 0

    def words(self, count: int) -> NDArray[np.uint64]:
        self._used += 8 * count
        return np.frombuffer(self._stream.read(8 * count, self._used - 8 * count), "<u8")

    def below(self, end: int, count: int) -> NDArray[np.int64]:
        return (self.words(count) % np.uint64(end)).astype(np.int64)

    def order(self, count: int) -> NDArray[np.int64]:
        """A permutation."""
        return np.argsort(self.words(count), kind="stable")

    def some(self, items: NDArray[np.uint32], count: int) -> NDArray[np.uint32]:
        """Up to `count` of the items, none twice, in their order."""
        if len(items) <= count:
            return items
        places = np.sort(self.below(len(items), count))
        return items[places[np.diff(places, prepend=-1) > 0]]
