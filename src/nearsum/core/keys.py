"""Keys. A key picks one hash function from each family."""

import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from blake3 import blake3

from nearsum.core.errors import FormatError, InputError, file_errors
from nearsum.core.output import atomic_output, is_device

_SEED_BYTES = 32
_LINE = re.compile(r"nearsum-key-(\d{1,9}):(\w+):([0-9a-f]{64}):([0-9a-f]{8})")
_LONGEST_FILE = 4096


@dataclass(frozen=True)
class Key:
    """Use `Key.generate` or `Key.load`. Digests compare only under the key that made them.

    A `secret` key also encrypts and authenticates its digests.
    """

    _seed: bytes = field(repr=False)
    secret: bool = False

    @classmethod
    def generate(cls, *, secret: bool = False) -> Self:
        """A new key, from the operating system's randomness."""
        return cls(os.urandom(_SEED_BYTES), bool(secret))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a key file."""
        with file_errors("read the key", path), open(path, "rb") as file:
            stored = file.read(_LONGEST_FILE)
        # The line is ASCII, so this reads it in any Unicode encoding, with or without a mark.
        text = stored.translate(None, b"\x00\xef\xbb\xbf\xfe\xff").decode("latin-1")
        match = _LINE.fullmatch(text.strip().lower())
        if not match:
            raise FormatError("key", f"{path} is not a whole key file; `nearsum keygen` makes one")
        if match[1] != "1" or match[2] not in ("public", "secret"):
            raise FormatError("version", f"{path} is a newer kind of key; upgrade nearsum")
        key = cls(bytes.fromhex(match[3]), match[2] == "secret")
        if key._line() != match[0]:
            raise FormatError("checksum", f"the key in {path} is damaged; get a fresh copy")
        return key

    def __post_init__(self) -> None:
        if not isinstance(self._seed, bytes) or len(self._seed) != _SEED_BYTES:
            raise InputError("make a Key with Key.generate() or Key.load(path)")

    def __repr__(self) -> str:
        return f"<nearsum.Key {self.id}>"

    @cached_property
    def id(self) -> str:
        """The identity that digests record, in hex."""
        return self._derive("key identity", 16).hex()

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the key file. Replacing one orphans its digests, so that takes `overwrite`."""
        if self.secret and is_device(path):
            raise InputError(f"a secret key is written only to a file, and {path} is not one")
        with atomic_output(path, overwrite=overwrite, mode=0o600 if self.secret else 0o666) as file:
            file.write(f"{self._line()}\n".encode())

    def _line(self) -> str:
        kind = "secret" if self.secret else "public"
        return f"nearsum-key-1:{kind}:{self._seed.hex()}:{self.id[:8]}"

    def _derive(self, label: str, size: int) -> bytes:
        """Key material for one use. No two uses share a label; docs/format.md lists them."""
        context = f"nearsum 1 secret {label}" if self.secret else f"nearsum 1 {label}"
        return blake3(self._seed, derive_key_context=context).digest(size)


DEFAULT_KEY = Key(bytes(_SEED_BYTES))


def resolve(key: Key | None) -> Key:
    """`key`, checked, or the default key."""
    if key is not None and not isinstance(key, Key):
        raise InputError(f"key must be a nearsum.Key, not {type(key).__name__}; see Key.load")
    return key or DEFAULT_KEY
