"""Digests under a secret key: Lemma 8 of Boyle, LaVigne and Vaikuntanathan, with AES-SIV.

The encryption is deterministic, so a digest is still a function of its input. It authenticates the
rest of the container too.
"""

from dataclasses import replace

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV

from nearsum.core.container import Container
from nearsum.core.errors import FormatError
from nearsum.core.keys import Key


def encrypt(plain: Container, key: Key) -> Container:
    marked = replace(plain, encrypted=True)
    return replace(marked, payload=_cipher(key).encrypt(plain.payload, _context(marked)))


def decrypt(stored: Container, key: Key) -> bytes:
    """The payload, if the holder of `key` made this very container."""
    try:
        return _cipher(key).decrypt(stored.payload, _context(stored))
    except InvalidTag:
        raise FormatError(
            "authentication", "the digest has been tampered with: it fails its secret key's check"
        ) from None


def _cipher(key: Key) -> AESSIV:
    return AESSIV(key._derive("encryption", 64))


def _context(stored: Container) -> list[bytes]:
    return [replace(stored, payload=b"").encode()]
