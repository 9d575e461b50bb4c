"""Small-bias sets, which are also the balanced codes of Lemma 3.4.

The construction is the powering one of Alon, Goldreich, Håstad and Peralta.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import nmod_poly

from nearsum.search._problem import Array


@dataclass(frozen=True)
class SmallBiasSet:
    """Vectors of `width` bits. Any x ≠ 0 has odd overlap with a share (1 ± bias) / 2 of them.

    Read as a code, x ↦ (v·x for each v) puts any two words that share of its length apart.
    """

    width: int
    allowed_bias: Fraction

    @property
    def size(self) -> int:
        return 1 << min(self.width, 2 * self._field_bits)

    @property
    def bias(self) -> Fraction:
        complete = self.size == 1 << self.width
        return Fraction(0 if complete else self.width - 1, 1 << self._field_bits)

    @property
    def _field_bits(self) -> int:
        return int(max(self.width - 1, 1) / self.allowed_bias).bit_length()

    def vectors(self) -> Array:
        """All vectors, if that is fewer. Otherwise bit i of vector (a, b) is ⟨aⁱ, b⟩ in GF(2^m)."""
        if not self.bias:
            return (np.arange(self.size)[:, None] >> np.arange(self.width) & 1).astype(np.uint8)
        m = self._field_bits
        field, modulus = np.arange(1 << m), _irreducible(m)
        power, columns = np.ones_like(field), []
        for _ in range(self.width):
            columns.append(np.bitwise_count(power[:, None] & field).ravel() & 1)
            power = _times(power, field, modulus)
        return np.stack(columns, axis=1)


def _irreducible(degree: int) -> int:
    def is_irreducible(number: int) -> bool:
        factors = nmod_poly([number >> i & 1 for i in range(degree + 1)], 2).factor()[1]
        return bool(factors[0][0].degree() == degree)

    return next(filter(is_irreducible, range(1 << degree, 2 << degree)))


def _times(a: Array, b: Array, modulus: int) -> Array:
    degree, product = modulus.bit_length() - 1, np.zeros_like(a)
    for bit in reversed(range(degree)):
        product <<= 1
        product ^= (product >> degree) * modulus ^ (b >> bit & 1) * a
    return product
