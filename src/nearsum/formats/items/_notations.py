"""Turns hashes written in hex or decimal into packed codes."""

import re
from binascii import a2b_hex
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from nearsum.core.errors import InputError, LimitError, whole_number
from nearsum.formats import limits

Codes = NDArray[np.uint8]

HEX = re.compile(r"(?:0[xX]|\\x)?([0-9a-fA-F]+)")
DECIMAL = re.compile(r"[-+]?[0-9]+")

_ROUNDED = re.compile(r"[-+]?[0-9]+[.,][0-9]+(?:[eE][-+]?[0-9]+)?|[0-9][eE]\+[0-9]+")
_DECIMALS = re.compile(r"(?:-?[0-9]{1,20}\n)*+")


class BadHash(Exception):
    """Its text follows the value in a message."""


class Notation:
    """How one file writes its hashes. A hash is a number of `bits` bits, the highest first."""

    def __init__(self, name: str, sample: list[str], notation: str | None, bits: int | None):
        self.hex = (notation or _guess(name, sample)) == "hex"
        digits = (len(match[1]) for match in map(HEX.fullmatch, sample) if match)
        lengths = sorted(digits) or [16]
        self._stated = bits is not None
        self.bits = bits or (4 * lengths[len(lengths) // 2] if self.hex else 64)
        limit = limits.HASH_BITS if self.hex else limits.DECIMAL_BITS
        if whole_number("bits", self.bits, 1) > limit:
            raise LimitError(f"{name} has hashes of over {limit:,} bits; save them as .npy")
        self.size = -(-self.bits // 8)

    def parse(self, value: str) -> bytes:
        """One hash, padded with zeros on the right to whole bytes."""
        number = self._from_hex(value) if self.hex else self._from_decimal(value)
        if not -(1 << self.bits - 1) <= number < 1 << self.bits:
            raise BadHash(f"does not fit in {self.bits:,} bits; give the width with --bits")
        return (number % (1 << self.bits) << -self.bits % 8).to_bytes(self.size)

    def parse_lines(self, lines: bytes) -> Codes | None:
        """`parse` of every line at once, or None unless all are in the plainest form."""
        with suppress(ValueError, OverflowError):
            if self.hex and not self.bits % 8:
                table = np.frombuffer(lines, np.uint8).reshape(-1, 2 * self.size + 1)
                if (table[:, -1] == 10).all():
                    return self.codes(a2b_hex(table[:, :-1].tobytes()))
            elif not self.hex and self.bits == 64 and _DECIMALS.fullmatch(lines.decode()):
                numbers = list(map(int, lines.split()))
                if min(numbers) >= -(2**63):
                    unsigned = [number + 2**64 if number < 0 else number for number in numbers]
                    return self.codes(np.array(unsigned, ">u8").tobytes())
        return None

    def codes(self, data: bytes | bytearray) -> Codes:
        return np.frombuffer(data, np.uint8).reshape(-1, self.size)

    def _from_hex(self, value: str) -> int:
        if not (match := HEX.fullmatch(value)):
            raise _foreign(value, "is not a hex hash; mend or remove the row")
        if not self._stated and 4 * len(match[1]) != self.bits:
            raise BadHash(
                f"has {len(match[1]):,} hex digits where others have {self.bits // 4:,}; "
                "if leading zeros were lost, give the width with --bits"
            )
        return int(match[1], 16)

    def _from_decimal(self, value: str) -> int:
        if not DECIMAL.fullmatch(value) or len(value) > limits.DECIMAL_BITS // 3:
            raise _foreign(value, "is not a decimal hash; mend the row, or give --notation hex")
        return int(value)


def _foreign(value: str, otherwise: str) -> BadHash:
    rounded = "is no hash, and may be one that a spreadsheet rounded; export the column as text"
    return BadHash(rounded if _ROUNDED.fullmatch(value) else otherwise)


def _guess(name: str, sample: list[str]) -> str:
    digits = [value for value in sample if DECIMAL.fullmatch(value)]
    lettered = [value for value in sample if HEX.fullmatch(value) and not value.isdigit()]
    if not all(map(str.isdigit, digits)):
        return "decimal"
    lengths = set(map(len, digits))
    if lettered or not digits:  # one damaged value must not turn a decimal file into a hex one
        stray = len(digits) > 4 * len(lettered) and min(lengths) > 8 and max(lengths) in (19, 20)
        return "decimal" if stray else "hex"
    length, padded = max(lengths), any(len(value) > 1 and value[0] == "0" for value in digits)
    if len(lengths) > 1 and not padded:
        return "decimal"
    if length not in (10, 19, 20) and (padded or (length > 20 and not length % 8)):
        return "hex"
    if not padded and (length % 2 or length in (18, 20)):
        return "decimal"
    raise InputError(
        f"the hashes in {name} could be hex or decimal; say which with --notation hex or decimal"
    )
