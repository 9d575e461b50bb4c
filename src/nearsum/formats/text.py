"""The one place that decodes text. It yields UTF-8 in which every line ends in "\\n".

A file that shows itself to be Unicode is read as such, whatever `encoding` says, so one option
serves a command whose inputs differ. A legacy code page is never guessed.
"""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from nearsum.core.errors import InputError, LimitError
from nearsum.core.sources import Source, open_source
from nearsum.formats import limits, packing

SNIFFED_BYTES = 1 << 14

_MARKS = {  # UTF-32's mark begins with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_NOT_CHARSETS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined")
_NOT_TEXT = {
    rb"PK\x03\x04": "a zip archive or a workbook; unpack it, or save it as CSV",
    rb"\xd0\xcf\x11\xe0": "an Office file; save it as CSV",
    rb"\xfd7zXZ|\x28\xb5\x2f\xfd|BZh[1-9]1AY&SY": "compressed, but not by gzip; unpack it first",
    rb"\x1f\x8b\x08": "gzipped twice; unpack it first",
}
_CONTROLS = re.compile("[\0-\x08\x0e-\x1a\x1c-\x1f\ufffe\uffff]")
_LEADING_MARKS = re.compile(rb"(?m)^(?:\xef\xbb\xbf)+")  # cat and shuf move them off line 1


class _Undecodable(Exception):
    """The input broke off here, for a reason that the line count is still to be added to."""


def chunks(source: Source, encoding: str | None = None) -> Iterator[bytes]:
    """The text as UTF-8, in chunks of about 256 KiB that each end in "\\n"."""
    return (chunk for _, chunk in numbered_chunks(source, encoding))


def numbered_lines(source: Source, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """Every line, blank ones too, without its line end. Numbers start at 1, as in an editor."""
    for number, chunk in numbered_chunks(source, encoding):
        yield from enumerate(chunk[:-1].decode().split("\n"), number)


def numbered_chunks(source: Source, encoding: str | None = None) -> Iterator[tuple[int, bytes]]:
    """Like `chunks`, each with the number of its first line."""
    with open_source(source) as reader:
        yield from decode(packing.blocks(reader), reader.name, encoding)


def decode(blocks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[tuple[int, bytes]]:
    """`numbered_chunks` of a file's unpacked blocks."""
    head = next(blocks, b"")
    for signature, what in _NOT_TEXT.items():
        if re.match(signature, head):
            raise InputError(f"{name} is {what}")
    return decode_as(chain([head], blocks), name, detect(head, encoding))


def decode_as(blocks: Iterable[bytes], name: str, codec: str | None) -> Iterator[tuple[int, bytes]]:
    """Like `decode`, given the answer of `detect`."""
    if codec in (None, "utf-8"):
        return _checked(_whole_lines(blocks, name), name, allow_nul=codec is not None)
    assert codec is not None
    recode = _recoded_unless_utf8 if _extends_ascii(codec) else _recoded
    return _checked(_whole_lines(recode(blocks, codec), name), name, allow_nul=codec in _WIDE)


def opening(
    numbered: Iterator[tuple[int, bytes]],
) -> tuple[str, Iterator[tuple[int, bytes]]]:
    """The text from its first line that is not blank: a sample of whole lines, and all of it."""
    for number, chunk in numbered:
        if rest := chunk.lstrip():
            start = chunk.rfind(b"\n", 0, len(chunk) - len(rest)) + 1
            first = chunk[start:] + next(numbered, (0, b""))[1]
            return first.decode(), chain([(number + chunk.count(b"\n", 0, start), first)], numbered)
    return "", numbered


def detect(head: bytes, encoding: str | None) -> str | None:
    """The codec for a file that begins with `head`. None is UTF-8 that nothing vouches for."""
    named, head = None if encoding is None else codec_name(encoding), head[:SNIFFED_BYTES]
    for mark, codec in _MARKS.items():
        if head.startswith(mark):
            return codec
    if named and named.startswith(("utf-16", "utf-32")):
        if b"\0" not in head and b"\n" in head and _beginning(head, "utf-8"):
            return None
        orders = [codec for codec in _WIDE if codec.startswith(named)]
        return _unmarked(head, orders) or orders[0]
    return (named != "utf-8" and b"\0" in head and _unmarked(head, _WIDE)) or named


def codec_name(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        "a".encode(name)  # refuses codecs such as base64
    except (LookupError, TypeError, ValueError):
        name = "undefined"
    if name in _NOT_CHARSETS:
        raise InputError(f"{encoding!r} is not a known encoding; try cp1252, latin-1 or utf-16")
    return "utf-8" if name == "utf-8-sig" else name


def _beginning(head: bytes, codec: str) -> str:
    """`head` decoded, or nothing if it is not plausible text in `codec`."""
    try:
        text = codecs.getincrementaldecoder(codec)().decode(head)
    except UnicodeError:
        return ""
    return "" if _CONTROLS.search(text) else text


def _unmarked(head: bytes, candidates: Iterable[str]) -> str | None:
    """The wide codec in which `head` is mostly ASCII, or in which its line ends are whole."""
    for codec in candidates:
        text = _beginning(head, codec)
        mostly_ascii = 2 * len(text.encode("ascii", "ignore")) > len(text)
        ends = text.count("\n") + text.count("\r")
        if mostly_ascii or (ends > 1 and 2 * ends > head.count(b"\n") + head.count(b"\r")):
            return codec
    return None


def _extends_ascii(codec: str) -> bool:
    plain = bytes(range(128))
    return not codec.startswith("iso2022") and plain.decode(codec, "replace") == plain.decode()


def _recoded(blocks: Iterable[bytes], codec: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(codec)()
    for block in chain(filter(None, blocks), [b""]):
        try:
            yield decoder.decode(block, final=not block).encode(errors="surrogatepass")
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                yield error.object[: error.start].decode(codec, "ignore").encode(errors="ignore")
            raise _Undecodable(f"this is not {codec}; name the right one with --encoding") from None
        if len(decoder.getstate()[0]) > limits.LINE_BYTES:  # UTF-7 can hold back without end
            raise _Undecodable(f"this is not {codec}; name the right one with --encoding")


def _recoded_unless_utf8(blocks: Iterable[bytes], codec: str) -> Iterator[bytes]:
    """Text in a code page is next to never valid UTF-8, so its first other bytes tell which."""
    rest = iter(blocks)
    for block in rest:
        if block.isascii():
            yield block
            continue
        block += next(rest, b"")  # a character may straddle the two
        try:
            final = len(block) < packing.BLOCK
            codecs.getincrementaldecoder("utf-8")().decode(block, final)
        except UnicodeError:
            yield from _recoded(chain([block], rest), codec)
        else:
            yield from chain([block], rest)


def _whole_lines(blocks: Iterable[bytes], name: str) -> Iterator[tuple[int, bytes]]:
    """Recut `blocks` at line ends, which all become "\\n"."""
    number, held, after_return = 1, bytearray(), False
    try:
        for block in filter(None, blocks):
            straddles, after_return = after_return and block[0] == 10, block[-1] == 13
            block = block[1:] if straddles else block
            if b"\r" in block:
                block = _newlines(block)
            cut = block.rfind(b"\n") + 1
            if len(held) + (block.find(b"\n") if cut else len(block)) > limits.LINE_BYTES:
                raise LimitError(
                    f"{name}, line {number:,}: a line is at most {limits.LINE_BYTES >> 20} MiB; "
                    "check that this is a text file"
                )
            if cut:
                yield number, b"".join((held, memoryview(block)[:cut]))
                number += block.count(b"\n")
                held.clear()
            held += block[cut:]
    except _Undecodable as error:
        raise InputError(f"{name}, line {number:,}: {error}") from None
    if held:
        yield number, bytes(held) + b"\n"


def _newlines(block: bytes) -> bytes:
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _checked(
    numbered: Iterator[tuple[int, bytes]], name: str, allow_nul: bool
) -> Iterator[tuple[int, bytes]]:
    """Refuse what is not UTF-8 text, and drop byte-order marks."""
    unicode_seen = False
    for number, chunk in numbered:
        if not allow_nul and (at := chunk.find(b"\0")) >= 0:
            raise InputError(
                f"{_place(name, number, chunk, at)}: a NUL byte, so this is not plain text; "
                "if it is text, name its encoding with --encoding, such as utf-16-le or utf-8"
            )
        if not chunk.isascii():
            try:
                marked = "\ufeff" in chunk.decode()
            except UnicodeDecodeError as error:
                remedy = (
                    "earlier lines are, so save the whole file in one encoding"
                    if unicode_seen
                    else "name the file's encoding, such as --encoding cp1252 for Western Windows"
                )
                raise InputError(
                    f"{_place(name, number, chunk, error.start)}: "
                    f"byte 0x{chunk[error.start]:02x} is not UTF-8; {remedy}"
                ) from None
            chunk, unicode_seen = _LEADING_MARKS.sub(b"", chunk) if marked else chunk, True
        yield number, chunk


def _place(name: str, number: int, chunk: bytes, at: int) -> str:
    line = number + chunk.count(b"\n", 0, at)
    return f"{name}, line {line:,}"
