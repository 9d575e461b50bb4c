"""The set scheme as docs/format.md gives it, on library primitives, with no code from nearsum."""

import struct

import numpy as np
from blake3 import blake3
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from flint import fmpz_mod_poly_ctx

from tests import reference

P = 467 * 2**247 + 1
RING = fmpz_mod_poly_ctx(P)


def packed(numbers):
    return b"".join(int(number).to_bytes(32, "little") for number in numbers)


def coefficients(poly, count):
    return packed(poly[k] for k in range(count))


def id_of(element, seed=reference.DEFAULT_SEED):
    hashed = blake3(element, key=reference.derive(seed, "set id", 32)).digest()
    return int.from_bytes(hashed, "little") % P


def seal(ids):
    total = np.zeros(1024, "<u4")
    for id_ in ids:
        stream = Cipher(algorithms.AES(packed([id_])), modes.CTR(bytes(16))).encryptor()
        total += np.frombuffer(stream.update(bytes(4096)), "<u4")
    return total.tobytes()


def locator(ids, size):
    product = RING([1])
    for id_ in ids:
        product = product.mul_low(RING([1, -id_]), size)
    return product


def payload(ids, tolerance):
    stored = coefficients(locator(ids, tolerance + 2), tolerance + 2)[32:]
    return struct.pack("<Q", len(ids)) + seal(ids) + stored


def digest_of_ids(ids, tolerance, seed=reference.DEFAULT_SEED, **parameters):
    parameters = {"kind": "lines", "tolerance": tolerance} | parameters
    return reference.container("set", parameters, payload(ids, tolerance), seed)


def digest(elements, tolerance, seed=reference.DEFAULT_SEED, **parameters):
    return digest_of_ids([id_of(e, seed) for e in elements], tolerance, seed, **parameters)


def block_elements(data, size):
    blocks = [data[at : at + size] for at in range(0, len(data), size)]
    return [struct.pack("<QI", n, len(b)) + blake3(b).digest() for n, b in enumerate(blocks)]


def tree_element(code, content, path):
    segments = [content[at : at + 2**24] for at in range(0, len(content) or 1, 2**24)]
    return code + blake3(b"".join(blake3(s).digest() for s in segments)).digest() + path
