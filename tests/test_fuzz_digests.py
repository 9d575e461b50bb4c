"""Mutated digests and keys: every outcome is a result or a NearsumError."""

import json
import random
from contextlib import suppress
from pathlib import Path

import pytest
from blake3 import blake3

import nearsum
from nearsum.core.container import Container
from tests import reference

VECTORS = Path(__file__).parent / "vectors"
FOLDERS = sorted({path.parent for path in VECTORS.glob("*/*.nsum")} - {VECTORS / "invalid"})
VALUES = [0, 1, 2, 3, 7, 255, 2**16, 2**31, 2**63, 2**64 - 1, "", "x", [], ["x"]]


def mutated(data, source):
    at, size = source.randrange(len(data) + 1), source.choice([1, 1, 2, 8])
    at = source.choice([at, at % 80])
    new = source.choice([b"", bytes(size), b"\xff" * size, source.randbytes(size)])
    return data[:at] + new + data[at + source.choice([0, size, size, size]) :]


def mutant(stored, source):
    """Most mutants get a valid frame and checksum, or they would never reach a scheme."""
    fields, kind = Container.decode(stored), source.random()
    if kind < 0.2:
        body = mutated(stored[:-16], source)
        return body + blake3(body).digest(16)
    parameters, payload = dict(fields.parameters), fields.payload
    if kind < 0.6:
        parameters[source.choice(sorted(parameters))] = source.choice(VALUES)
    else:
        payload = mutated(payload, source)
    text = json.dumps(parameters, sort_keys=True, separators=(",", ":")).encode()
    return reference.container(fields.scheme, text, payload, flags=int(fields.insecure))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_an_accepted_digest_re_encodes_and_compares(folder):
    source, accepted = random.Random(folder.name), 0
    seeds = [path.read_bytes() for path in sorted(folder.glob("*.nsum"))]
    for _ in range(250):
        seed = source.choice(seeds)
        stored = mutant(seed, source)
        with suppress(nearsum.NearsumError):
            digest = nearsum.Digest.from_bytes(stored)
            assert digest.to_bytes() == stored
            accepted += 1
            nearsum.compare(digest, nearsum.Digest.from_bytes(seed))
    assert 0 < accepted < 250


def test_an_accepted_key_is_the_one_that_was_saved(tmp_path):
    source, path = random.Random(1), tmp_path / "key"
    original = nearsum.Key.load(VECTORS / "other.key")
    for _ in range(500):
        path.write_bytes(mutated((VECTORS / "other.key").read_bytes(), source))
        with suppress(nearsum.FormatError):
            assert nearsum.Key.load(path) == original
