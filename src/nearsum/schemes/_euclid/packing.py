"""The payload: signed numbers of one width, in two's complement, least significant bit first."""

import numpy as np

from nearsum.schemes._euclid.matrix import Integers
from nearsum.schemes._protocol import invalid_payload


def pack(values: Integers, width: int) -> bytes:
    bits = np.unpackbits(values.astype("<i8").view(np.uint8), bitorder="little")
    return np.packbits(bits.reshape(-1, 64)[:, :width], bitorder="little").tobytes()


def unpack(payload: bytes, count: int, width: int) -> Integers:
    stored = np.unpackbits(np.frombuffer(payload, np.uint8), count=count * width, bitorder="little")
    bits = np.zeros((count, 64), np.uint8)
    bits[:, -width:] = stored.reshape(count, width)
    return np.packbits(bits, bitorder="little").view("<i8").astype(np.int64) >> (64 - width)


def check(payload: bytes, count: int, width: int, least: int, most: int) -> None:
    if len(payload) != -(-count * width // 8):
        raise invalid_payload("its size does not fit its parameters")
    values = unpack(payload, count, width)
    if pack(values, width) != payload:
        raise invalid_payload("its padding is not zero")
    if values.min() < least or values.max() > most:
        raise invalid_payload("it holds a number that no input gives")
