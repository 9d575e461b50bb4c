import random

import pytest

_PIECES = [*(bytes([c]) for c in b'\0\n\r\t ",;=#{}[]:-.e09\\\xff'), b"9" * 30, b"\xef\xbb\xbf"]


@pytest.fixture
def mutants():
    """Seeded damage to sample files: bytes dropped, replaced, inserted, repeated and cut off."""

    def generate(seeds, count):
        chance = random.Random(0)
        for _ in range(count):
            data = bytearray(chance.choice(seeds))
            for _ in range(chance.randint(1, 3)):
                at = chance.randrange(len(data) + 1)
                fill = [b"", chance.randbytes(1), chance.choice(_PIECES), data[at // 2 : at]]
                data[at : at + chance.choice([0, 0, 1, 1, 1, 4, len(data)])] = chance.choice(fill)
            yield bytes(data)

    return generate
