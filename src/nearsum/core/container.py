"""The envelope that every scheme's digests are stored in. docs/format.md specifies it."""

import json
import struct
from dataclasses import dataclass
from typing import Self

from blake3 import blake3

from nearsum.core import limits
from nearsum.core.errors import FormatError, LimitError

MAGIC = b"\x89NSUM\r\n\x1a"
VERSION = 1
SUFFIX = ".nsum"

# magic, version, flags, scheme, key identity, size of the parameters, size of the payload
_HEADER = struct.Struct("<8sBB8s16sII")
_CHECKSUM_BYTES = 16
_INSECURE, _ENCRYPTED = 1, 2
HEADER_BYTES = _HEADER.size

Parameters = dict[str, int | str | list[str]]


@dataclass(frozen=True)
class Container:
    """A digest's fields, framed and checksummed. Its scheme gives them meaning."""

    scheme: str
    parameters: Parameters
    key_id: str
    payload: bytes
    insecure: bool = False
    encrypted: bool = False

    def encode(self) -> bytes:
        parameters = _canonical(self.parameters)
        if not _fits(len(parameters), len(self.payload)):
            raise LimitError(f"this digest would be past the limit of {_LIMITS}")
        header = _HEADER.pack(
            MAGIC,
            VERSION,
            _INSECURE * self.insecure | _ENCRYPTED * self.encrypted,
            self.scheme.encode(),
            bytes.fromhex(self.key_id),
            len(parameters),
            len(self.payload),
        )
        body = header + parameters + self.payload
        return body + _checksum(body)

    @classmethod
    def decode(cls, stored: bytes) -> Self:
        size = stored_size(stored)
        if len(stored) < size:
            raise _truncated(len(stored))
        if len(stored) > size:
            raise _damaged("trailing", "has bytes after its end")
        body = stored[:-_CHECKSUM_BYTES]
        if _checksum(body) != stored[-_CHECKSUM_BYTES:]:
            raise _damaged("checksum", "is damaged: its checksum does not match")
        _, _, flags, scheme, key_id, parameter_size, _ = _HEADER.unpack_from(body)
        if flags & ~(_INSECURE | _ENCRYPTED):
            raise FormatError("flags", "the digest uses an unknown feature; upgrade nearsum")
        return cls(
            scheme.rstrip(b"\0").decode("latin-1"),
            _parse_parameters(body[HEADER_BYTES : HEADER_BYTES + parameter_size]),
            key_id.hex(),
            body[HEADER_BYTES + parameter_size :],
            bool(flags & _INSECURE),
            bool(flags & _ENCRYPTED),
        )


def stored_size(head: bytes) -> int:
    """The size of the digest that begins with `head`, according to its header."""
    if not MAGIC.startswith(head[: len(MAGIC)]):
        if resembles_digest(head):
            raise _damaged("magic", "has a damaged signature, perhaps from being copied as text")
        raise FormatError("magic", "this is not a nearsum digest; `nearsum hash` makes one")
    if len(head) < HEADER_BYTES:
        raise _truncated(len(head))
    _, version, _, _, _, parameter_size, payload_size = _HEADER.unpack_from(head)
    if version != VERSION:
        raise FormatError(
            "version",
            f"the digest has format version {version}, and this release reads {VERSION}; "
            "upgrade nearsum, or get a fresh copy if it is damaged",
        )
    if not _fits(parameter_size, payload_size):
        raise _damaged("size", f"claims a size past the limit of {_LIMITS}")
    return int(HEADER_BYTES + parameter_size + payload_size + _CHECKSUM_BYTES)


def resembles_digest(head: bytes) -> bool:
    """Whether a file that begins so is a digest, though perhaps a damaged one."""
    agreeing = sum(a == b for a, b in zip(head, MAGIC, strict=False))
    as_text = head.removeprefix(b"\xc2").replace(b"\xef\xbf\xbd", b"\x89", 1)
    return agreeing >= len(MAGIC) - 2 or as_text.startswith(MAGIC[:5])


_LIMITS = f"{limits.DIGEST_BYTES >> 20} MiB ({limits.PARAMETER_BYTES >> 20} MiB of parameters)"


def _fits(parameter_size: int, payload_size: int) -> bool:
    return parameter_size <= limits.PARAMETER_BYTES and payload_size <= limits.DIGEST_BYTES


def _checksum(body: bytes) -> bytes:
    return blake3(body).digest(_CHECKSUM_BYTES)


def _canonical(parameters: object) -> bytes:
    return json.dumps(parameters, sort_keys=True, separators=(",", ":")).encode()


def _parse_parameters(text: bytes) -> Parameters:
    def allowed(value: object) -> bool:
        if type(value) is list:
            return all(type(item) is str for item in value)
        return type(value) is str or (type(value) is int and 0 <= value < 2**64)

    try:
        parsed = json.loads(text.decode("ascii"))
    except (ValueError, RecursionError):
        parsed = None
    if type(parsed) is not dict or not all(map(allowed, parsed.values())):
        raise _damaged("parameters", "has parameters that cannot be read")
    if _canonical(parsed) != text:
        raise _damaged("parameters", "has parameters that are not in canonical form")
    return parsed


def _truncated(size: int) -> FormatError:
    return _damaged("truncated", f"is truncated after {size:,} bytes")


def _damaged(code: str, cause: str) -> FormatError:
    return FormatError(code, f"the digest {cause}; get a fresh copy")
