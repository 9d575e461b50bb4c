"""A strip of the key stream for each 64-bit number: that of x begins at block x * 2^64."""

import numpy as np
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from numpy.typing import NDArray

from nearsum.core.keystream import KeyStream


class Strips:
    """Reads these 16-byte `blocks` of up to `most` strips at a time. Each thread needs its own."""

    def __init__(self, stream: KeyStream, blocks: range, most: int) -> None:
        self._aes = Cipher(algorithms.AES(stream.aes_key), modes.ECB()).encryptor()
        self._counters = np.empty((most, len(blocks), 2), ">u8")
        self._counters[:, :, 1] = np.arange(blocks.start, blocks.stop, dtype=">u8")
        self._out = np.empty(self._counters.nbytes + 16, np.uint8)

    def of(self, numbers: NDArray[np.uint64]) -> NDArray[np.uint8]:
        """A row of bytes for each number, valid until the next call."""
        counters = self._counters[: len(numbers)]
        counters[:, :, 0] = numbers.astype(">u8")[:, None]
        self._aes.update_into(counters.data.cast("B"), self._out.data)
        return self._out[: counters.nbytes].reshape(len(numbers), -1)
