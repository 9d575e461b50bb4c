"""The seekable key stream: AES-128 in counter mode, from a counter of zero."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from nearsum.core.keys import Key

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.ciphers import CipherContext

_BLOCK = 16
_ZEROS = memoryview(bytes(1 << 16))


class KeyStream:
    """The stream that `key` has for the use named `label`. Threads may share one."""

    def __init__(self, key: Key, label: str) -> None:
        self.aes_key = key._derive(label, 16)

    def fill(self, out: memoryview, start: int = 0) -> None:
        """Overwrite the bytes of `out` with the stream from byte `start` on."""
        block, skip = divmod(start, _BLOCK)
        stream = self._encryptor(block)
        stream.update(_ZEROS[:skip])
        for at in range(0, len(out), len(_ZEROS)):
            part = out[at : at + len(_ZEROS)]
            stream.update_into(_ZEROS[: len(part)], part)

    def read(self, size: int, start: int = 0) -> bytearray:
        """`size` bytes of the stream from byte `start` on."""
        out = bytearray(size)
        self.fill(memoryview(out), start)
        return out

    def words(self, indices: Iterable[int]) -> list[int]:
        """The signed little-endian 32-bit words at scattered `indices`."""
        indices = list(indices)
        counters = b"".join([(index >> 2).to_bytes(_BLOCK, "big") for index in indices])
        blocks = self._encryptor(None).update(counters)
        starts = [_BLOCK * n + 4 * (index & 3) for n, index in enumerate(indices)]
        return [int.from_bytes(blocks[at : at + 4], "little", signed=True) for at in starts]

    def _encryptor(self, counter: int | None) -> "CipherContext":
        """Counter mode from `counter` on, or the bare cipher. The import is slow, so it waits."""
        from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

        mode = modes.ECB() if counter is None else modes.CTR(counter.to_bytes(_BLOCK, "big"))
        return Cipher(algorithms.AES(self.aes_key), mode).encryptor()
