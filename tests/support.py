"""Helpers for tests of any part."""

import hashlib
from itertools import zip_longest

from nearsum import Change


def noise(size, seed=0):
    """The same random-looking bytes everywhere."""
    return hashlib.shake_128(f"nearsum test {seed}".encode()).digest(size)


def true_changes(a, b, offset=0):
    pairs = enumerate(zip_longest(a, b), offset)
    return tuple(Change(at, x, y) for at, (x, y) in pairs if x != y)


def flipped(data, offsets):
    copy = bytearray(data)
    for offset in offsets:
        copy[offset] ^= 1 + offset % 255
    return bytes(copy)


def assert_error(result, *words):
    """The command failed with status 2 and one line that holds all of `words`."""
    message = result.stderr if isinstance(result.stderr, str) else result.stderr.decode()
    assert result.returncode == 2, message
    assert message.count("\n") == 1, message
    assert "internal error" not in message
    for word in words:
        assert word in message
