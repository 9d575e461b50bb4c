"""Writes the euclid vectors: python -m tests.vectors.euclid.generate

This follows docs/vectors.md in Python's own integers, with no BLAS and no code from nearsum.
A released vector never changes.
"""

import hashlib
import math
import struct
from operator import mul
from pathlib import Path

from scipy.special import ndtri

from tests import reference

HERE = Path(__file__).parent
OTHER_SEED = bytes(range(32))
QUANTILES = (2**16 * ndtri([(u + 0.5) / 2**16 for u in range(2**16)])).tolist()
TABLE = [round(quantile) for quantile in QUANTILES]


def parameters(shape, bound, outputs, contraction_bits, low=0, high=None):
    return {
        "shape": shape,
        "bound": bound,
        "outputs": outputs,
        "contraction_bits": contraction_bits,
        "low": str(low),
        "high": str(low + bound if high is None else high),
        "rounding": "none" if high is None else "nearest",
    }


# A name that ends in "insecure" has that flag, and one with "other-key" uses other.key.
CASES = {
    "bytes": parameters("2600", 255, 512, 18),
    "bits-rounded-outputs": parameters("4099", 1, 144, 13),
    "image-other-key": parameters("24x31x3", 255, 272, 30),
    "signed-insecure": parameters("1025", 65535, 7, 40, low=-32768),
    "real-insecure": parameters("1023", 1000, 33, 3, low=-1.5, high=0.1),
    "one-value-insecure": parameters("1", 65536, 1, 1),
}


def content(given):
    """The input: SHAKE128("nearsum") as 32-bit words, each brought into the range."""
    count = math.prod(map(int, given["shape"].split("x")))
    words = struct.unpack(f"<{count}I", hashlib.shake_128(b"nearsum").digest(4 * count))
    low, high = float(given["low"]), float(given["high"])
    if given["rounding"] == "none":
        return [int(low) + word % (given["bound"] + 1) for word in words]
    return [low + word / 2**32 * (high - low) for word in words]


def payload(values, given, seed=reference.DEFAULT_SEED):
    n, m, bound = len(values), given["outputs"], given["bound"]
    low, high = float(given["low"]), float(given["high"])
    x = [round((value - low) / ((high - low) / bound)) for value in values]
    stream = reference.key_stream(seed, f"euclid matrix {m}", 0, 2 * m * n)
    entries = [TABLE[word] for word in struct.unpack(f"<{m * n}H", stream)]
    dropped = max(0, 15 - given["contraction_bits"])
    width = ((max(TABLE) * bound * n >> dropped) + 1).bit_length() + 1
    y = [sum(map(mul, entries[i::m], x)) >> dropped for i in range(m)]
    packed = sum(value % 2**width << width * i for i, value in enumerate(y))
    return packed.to_bytes((m * width + 7) // 8, "little")


def digest(name):
    given, seed = CASES[name], OTHER_SEED if "other-key" in name else reference.DEFAULT_SEED
    stored = payload(content(given), given, seed)
    return reference.container("euclid", given, stored, seed, flags=name.endswith("insecure"))


if __name__ == "__main__":
    for case in CASES:
        (HERE / f"{case}.nsum").write_bytes(digest(case))
