"""Writes four families' vectors: python -m tests.schemes.families.vectors

They come from the reference code, not from nearsum. A released vector never changes.
"""

from tests import reference
from tests.schemes.families import twin
from tests.vectors.generate import HERE, OTHER_SEED, content

SET = [0, 1, 2**32, 2**63 - 1, *(7**power for power in range(1, 22))]


def _gap(bits, rows, buckets, hash_bytes=32):
    shape = {"rows": rows, "buckets": buckets, "hash_bytes": hash_bytes}
    return {"bits": bits, "close": 1, "far": 3} | shape


def _peel(bits, universe, tolerance, rows, seal):
    return {"bits": bits, "universe": universe, "tolerance": tolerance, "rows": rows, "seal": seal}


def _sparse(bits, block, universe, weight, rows, spacing):
    domain = {"bits": bits, "block": block, "universe": universe, "weight": weight}
    return domain | {"close": 1, "far": 9, "rows": rows, "spacing": spacing, "threshold": rows // 3}


CASES = {
    "gap/ragged": _gap(13, 3, 5, 2),
    "gap/whole-words": _gap(128, 2, 1),
    "gap/many-buckets": _gap(40_000, 1, 300, 4),
    "gap/long": _gap(8 * 150_001, 1, 2),
    "gap/other-key": _gap(800, 4, 7),
    "peel/set": _peel(0, 2**63, 3, 7, 32),
    "peel/ragged": _peel(13, 0, 2, 5, 3),
    "peel/long": _peel(8200, 0, 1, 2, 16),
    "peel/other-key": _peel(0, 2**63, 0, 1, 17),
    "sparse/set": _sparse(0, 0, 2**63, 25, 1001, 10),
    "sparse/ragged": _sparse(93, 7, 0, 0, 500, 2),
    "sparse/wide-blocks": _sparse(320, 32, 0, 0, 4000, 1000),
    "sparse/long-columns": _sparse(16, 16, 0, 0, 200_000, 3),
    "sparse/other-key": _sparse(2000, 4, 0, 0, 700, 4),
    "order/digest": {"bits": 64, "gap": 1000, "against": "digest"},
    "order/value": {"bits": 73, "gap": 255, "against": "value"},
}


def case(name):
    """The scheme's name, the key's seed and the input."""
    scheme, bits = name.split("/")[0], CASES[name]["bits"]
    seed = OTHER_SEED if name.endswith("other-key") else reference.DEFAULT_SEED
    size = -(-bits // 8)
    number = int.from_bytes(content(size)) >> -bits % 8
    string = (number << -bits % 8).to_bytes(size)
    return scheme, seed, number if scheme == "order" else string if bits else SET


def stored(name):
    scheme, seed, data = case(name)
    payload = getattr(twin, scheme)(data, seed, **CASES[name])
    return reference.container(scheme, CASES[name], payload, seed, flags=scheme != "order")


if __name__ == "__main__":
    for name in CASES:
        (HERE / name).parent.mkdir(exist_ok=True)
        (HERE / f"{name}.nsum").write_bytes(stored(name))
