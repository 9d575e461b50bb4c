"""Writes the vectors of the container, `exact` and `set`: python -m tests.vectors.generate

They come from the reference code, not from nearsum. A released vector never changes.
"""

import hashlib
import struct
from pathlib import Path

from tests import reference
from tests.schemes.exact import twin
from tests.schemes.set import twin as set_twin

HERE = Path(__file__).parent
OTHER_SEED = bytes(range(32))
SECRET = reference.SecretSeed(range(32, 64))

_EDGES = (16, 1024, 16384, 4 * 16384, 2**18, 2**20)  # lanes, a block, stripes, threads' pieces

# offset, length, tolerance, key
CASES = [
    *((0, length, 1, "default") for length in (0, 1, 2**21 + 2**19 + 3)),
    *((0, edge + step, 1, "default") for edge in _EDGES for step in (-1, 0, 1)),
    *((0, 20_000, tolerance, "default") for tolerance in (0, 64, 513)),
    *((offset, 40, 2, "default") for offset in (16384 - 20, 2**32 - 20, 2**36 - 20, 2**48 - 40)),
    (0, 20_000, 2, "other"),
]

LINES = "one\ntwo\n two \ntwo\nzwölf\n".encode()
TABLE = 'Name;n\r\n"a;b";1\r\nzwölf;\r\n'.encode()
ROWS = [b"\2\0\0\0" + b"1" + b"\4\0\0\0" + b"a;b", bytes(4) + b"\7\0\0\0" + "zwölf".encode()]
TREE = [(b"d", b"", b"sub"), (b"f", b"content", b"sub/file"), (b"l", b"sub", b"link")]


def content(length):
    return hashlib.shake_128(b"nearsum").digest(length)


def name(offset, length, tolerance, key):
    return f"exact/offset{offset}-length{length}-t{tolerance}-{key}.nsum"


def valid():
    for offset, length, tolerance, key in CASES:
        seed = OTHER_SEED if key == "other" else reference.DEFAULT_SEED
        stored = twin.digest(content(length), tolerance, offset, seed)
        yield name(offset, length, tolerance, key), stored
    blocks = set_twin.block_elements(content(2500), 1000)
    tree = [set_twin.tree_element(*entry) for entry in TREE]
    yield "set/lines.nsum", set_twin.digest(LINES.splitlines(), 4)
    yield "set/blocks.nsum", set_twin.digest(blocks, 4, kind="blocks", block_size=1000)
    yield "set/tree.nsum", set_twin.digest(tree, 4, kind="tree")
    yield (
        "set/rows.nsum",
        set_twin.digest(ROWS, 4, kind="rows", columns=["n", "name"], all_columns=1),
    )
    ids = [set_twin.id_of(line, SECRET) for line in LINES.splitlines()]
    parameters, payload = {"kind": "lines", "tolerance": 4}, set_twin.payload(ids, 4)
    yield "set/secret.nsum", reference.encrypted("set", parameters, payload, SECRET)


def invalid():
    """Each is named for its error, then for its fault."""
    zeros = [0] * (twin.N + 6)

    def made(scheme="exact", parameters=b'{"tolerance":1}', payload=None, **header):
        payload = twin.payload(0, 1, zeros) if payload is None else payload
        return reference.container(scheme, parameters, payload, **header)

    def patched(at, new):
        return good[:at] + new + good[at + len(new) :]

    def of_set(count=1, seal=0, locator=(0, 0), **parameters):
        payload = struct.pack("<Q", count) + bytes([seal]) * 4096 + set_twin.packed(locator)
        return reference.container("set", {"kind": "lines", "tolerance": 1} | parameters, payload)

    good = twin.digest(content(100), 1)
    faults = {
        "magic": {
            "text": b"hello, world\n",
            "gzip": b"\x1f\x8b\x08\x00" + bytes(60),
            "high-bit-stripped": patched(0, b"\x09"),
            "line-ends-converted": good.replace(b"\r\n", b"\n"),
            "recoded-as-utf8": good.decode("latin-1").encode(),
        },
        "truncated": {
            "empty": b"",
            "in-magic": good[:5],
            "in-header": good[:41],
            "in-parameters": good[:50],
            "in-payload": good[:2000],
            "in-checksum": good[:-1],
        },
        "version": {"zero": made(version=0), "two": made(version=2)},
        "size": {
            "parameters": patched(34, struct.pack("<I", 2**20 + 1)),
            "payload": patched(38, struct.pack("<I", 2**28 + 1)),
        },
        "trailing": {"newline": good + b"\n", "twice": good + good},
        "checksum": {
            "flags": patched(9, b"\x01"),
            "key": patched(20, b"\0\0"),
            "parameters": good.replace(b":1}", b":2}"),
            "seal": patched(1000, b"\0\0"),
            "itself": good[:-16] + bytes(16),
        },
        "flags": {"unknown": made(flags=0x80)},
        "scheme": {
            "unknown": made("fuzzy"),
            "empty": made(""),
            "upper-case": made("EXACT"),
            "bytes-after-padding": made("exact\0x"),
        },
        "parameters": {
            "not-json": made(parameters=b"tolerance=1"),
            "not-an-object": made(parameters=b"[1]"),
            "not-ascii": made(parameters='{"tolérance":1}'.encode()),
            "deeply-nested": made(parameters=b"[" * 5000),
            "space": made(parameters=b'{"tolerance": 1}'),
            "escaped-name": made(parameters=b'{"\\u0074olerance":1}'),
            "repeated": made(parameters=b'{"tolerance":1,"tolerance":1}'),
            "fraction": made(parameters=b'{"tolerance":1.0}'),
            "boolean": made(parameters=b'{"tolerance":true}'),
            "string": made(parameters=b'{"tolerance":"1"}'),
            "negative": made(parameters=b'{"tolerance":-1}'),
            "past-the-limit": made(parameters=b'{"tolerance":8193}'),
            "missing": made(parameters=b"{}"),
            "unknown": made(parameters=b'{"key":1,"tolerance":1}'),
            "marked-insecure": made(flags=1),
            "set-unknown-kind": of_set(kind="words"),
            "set-no-block-size": of_set(kind="blocks"),
            "set-needless-block-size": of_set(block_size=512),
            "set-unsorted-columns": of_set(kind="rows", columns=["b", "a"], all_columns=1),
            "set-columns-not-a-list": of_set(kind="rows", columns="a", all_columns=1),
        },
        "payload": {
            "empty": made(payload=b""),
            "set-short": of_set(locator=[0]),
            "set-count-past-the-limit": of_set(count=2**30 + 1),
            "set-not-reduced": of_set(locator=[set_twin.P, 0]),
            "set-degree-past-the-count": of_set(locator=[1, 1]),
            "set-empty-with-a-seal": of_set(count=0, seal=1),
            "short": made(payload=twin.payload(0, 1, zeros[1:])),
            "long": made(payload=twin.payload(0, 1, [*zeros, 0])),
            "seal-not-reduced": made(payload=twin.payload(0, 1, [twin.Q, *zeros[1:]])),
            "syndrome-not-reduced": made(payload=twin.payload(0, 1, [*zeros[1:], 2**32 - 1])),
            "range-past-the-limit": made(payload=twin.payload(2**48, 1, zeros)),
            "range-wraps": made(payload=twin.payload(2**64 - 1, 2, zeros)),
            "no-bytes-but-sums": made(payload=twin.payload(0, 0, [1, *zeros[1:]])),
        },
    }
    for code, cases in faults.items():
        for fault, stored in cases.items():
            yield f"invalid/{code}.{fault}.nsum", stored


if __name__ == "__main__":
    for path, stored in (*valid(), *invalid()):
        (HERE / path).parent.mkdir(exist_ok=True)
        (HERE / path).write_bytes(stored)
