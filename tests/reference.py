"""Keys and the container as docs/format.md gives them, with no code from nearsum."""

import json
import struct

from blake3 import blake3
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.ciphers.aead import AESSIV

DEFAULT_SEED = bytes(32)


class SecretSeed(bytes):
    """The seed of a secret key."""


def derive(seed, label, size=16):
    label = f"secret {label}" if isinstance(seed, SecretSeed) else label
    return blake3(seed, derive_key_context=f"nearsum 1 {label}").digest(size)


def key_stream(seed, label, start, size):
    assert start % 16 == 0
    counter = modes.CTR((start // 16).to_bytes(16, "big"))
    return Cipher(algorithms.AES(derive(seed, label)), counter).encryptor().update(bytes(size))


def container(scheme, parameters, payload, seed=DEFAULT_SEED, version=1, flags=0):
    """`parameters` is a dict, or the very bytes to store."""
    if isinstance(parameters, dict):
        parameters = json.dumps(parameters, sort_keys=True, separators=(",", ":")).encode()
    body = (
        b"\x89NSUM\r\n\x1a"
        + bytes([version, flags])
        + scheme.encode().ljust(8, b"\0")
        + derive(seed, "key identity")
        + struct.pack("<II", len(parameters), len(payload))
        + parameters
        + payload
    )
    return body + blake3(body).digest(16)


def encrypted(scheme, parameters, payload, seed):
    header = container(scheme, parameters, b"", seed, flags=2)
    sealed = AESSIV(derive(seed, "encryption", 64)).encrypt(payload, [header])
    return container(scheme, parameters, sealed, seed, flags=2)
