"""Differences of a given size, random and structured."""

import random

import numpy as np


def patterns(bits, count):
    return {
        "random": random.Random(count).sample(range(bits), count),
        "first": range(count),
        "last": range(bits - count, bits),
        "periodic": range(0, count * (bits // count), bits // count),
    }


def toggled(data, positions):
    copy = np.unpackbits(np.frombuffer(data, np.uint8))
    copy[list(positions)] ^= 1
    return np.packbits(copy).tobytes()


def string(number, bits):
    return (number << -bits % 8).to_bytes(-(-bits // 8))


def seed(number):
    return number.to_bytes(32)
