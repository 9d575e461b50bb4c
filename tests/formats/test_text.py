import gzip
import io
import random
import re
from itertools import pairwise

import pytest

from nearsum import NearsumError
from nearsum.core.errors import InputError, LimitError
from nearsum.formats import limits, lines, packing, text

SAMPLE = "naïve – one\n  two \n\n \t\nthree\n"  # noqa: RUF001
ELEMENTS = "naïve – one\n  two \nthree\n".encode()  # noqa: RUF001
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


def read(source, encoding=None):
    return b"".join(lines.line_chunks(source, encoding))


def reference(data):
    return b"".join(line + b"\n" for line in re.split(rb"[\r\n]", data) if line.strip())


class Endless(io.RawIOBase):
    def read(self, size):
        return b"x" * size


@pytest.mark.parametrize("codec", ["utf-8", *WIDE])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_way_of_saving_gives_the_same_elements(codec, mark, end):
    data = (mark + SAMPLE.replace("\n", end)).encode(codec)
    assert read(data) == read(gzip.compress(data)) == read(data, "cp1252") == ELEMENTS
    assert read(data, codec) == read(io.BytesIO(data)) == ELEMENTS


@pytest.mark.parametrize("codec", WIDE)
@pytest.mark.parametrize("words", ["привет\nмир\n", "你好世界\n一二三四\n"])  # noqa: RUF001
def test_wide_text_needs_neither_a_mark_nor_latin_letters(codec, words):
    assert read(words.encode(codec)) == words.encode()


def test_a_code_page_is_never_guessed():
    data = ("plain\n" * 50_000 + SAMPLE).encode("cp1252")
    with pytest.raises(InputError, match=r"line 50,001: byte 0xef .* --encoding"):
        read(data)
    assert read(data, "cp1252") == b"plain\n" * 50_000 + ELEMENTS


@pytest.mark.parametrize("codec", ["shift_jis", "euc_jp", "iso2022_jp", "utf-7", "utf-16"])
def test_named_encodings(codec):
    assert read("表示\nソ\n".encode(codec), codec) == "表示\nソ\n".encode()


def test_a_code_page_whose_last_byte_could_begin_a_character():
    assert read("café".encode("cp1252"), "cp1252") == "café\n".encode()


def test_marks_that_cat_left_in_the_middle_are_dropped():
    assert read("\ufeffa\n\ufeffb\ufeff\n\ufeff".encode()) == "a\nb\ufeff\n".encode()


def test_lines_are_numbered_as_in_an_editor():
    assert list(text.numbered_lines(b"a\r\n\rb\x0cc")) == [(1, "a"), (2, ""), (3, "b\x0cc")]
    assert not list(text.numbered_lines(b""))


def test_gzip_members_and_padding():
    assert read(gzip.compress(b"a\nb") + gzip.compress(b"c\n") + bytes(100)) == b"a\nbc\n"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"one\ntwo\0three\n", None, "line 2: a NUL"),
        (b"a\n\x81\n", "cp1252", "line 2: this is not cp1252"),
        ("a\nb\n".encode("utf-16") + b"c", None, "line 3: this is not utf-16"),
        (b"a", "base64", "not a known encoding"),
        (b"a", "klingon", "not a known encoding"),
        (b"PK\x03\x04", None, "workbook"),
        (gzip.compress(b"abc")[:-1], None, "cut short"),
        (gzip.compress(b"abc") + b"junk", None, "damaged"),
    ],
    ids=range(8),
)
def test_refusals_name_the_cause(data, encoding, message):
    with pytest.raises(InputError, match=message):
        read(data, encoding)


def test_an_endless_line_is_refused():
    with pytest.raises(LimitError, match="line 1"):
        read(Endless())
    assert len(read(b"x" * limits.LINE_BYTES)) == limits.LINE_BYTES + 1


def test_a_gzip_bomb_is_refused_before_any_of_it_is_used():
    with pytest.raises(LimitError, match="gunzip"):
        next(lines.line_chunks(gzip.compress(b"a\n" * 2**20) * 1000))


@pytest.mark.parametrize("block", [1, 2, 5, 64])
def test_blocks_and_ranges_may_be_cut_anywhere(block, monkeypatch):
    monkeypatch.setattr(packing, "BLOCK", block)
    chance = random.Random(block)
    for _ in range(150):
        data = "".join(chance.choices("ab é\t\n\n\r", k=chance.randrange(30))).encode()
        assert read(data) == reference(data)
        assert [line.encode() for _, line in text.numbered_lines(data)] == data.splitlines()
        cuts = [0, *sorted(chance.choices(range(len(data) + 1), k=4)), len(data)]
        ranges = [lines.line_chunks_between(io.BytesIO(data), *r, "f") for r in pairwise(cuts)]
        assert b"".join(b"".join(chunks) for chunks in ranges) == reference(data)


def test_only_plain_utf8_can_be_split():
    assert lines.can_split(io.BytesIO(SAMPLE.encode("utf-8-sig")))
    assert not lines.can_split(io.BytesIO(SAMPLE.encode("utf-16-le")))
    assert not lines.can_split(io.BytesIO(gzip.compress(b"a")))
    assert not lines.can_split(io.BytesIO(b"a"), "cp1252")


def test_fuzzed_text_gives_clean_lines_or_our_error(mutants):
    seeds = [SAMPLE.encode(codec) for codec in ("utf-8", "utf-16", "utf-32-be", "cp1252")]
    outcomes = set()
    for data in mutants([*seeds, gzip.compress(seeds[0], mtime=0)], 600):
        for encoding in (None, "cp1252", "utf-16", "utf-7", "gbk"):
            try:
                result = read(data, encoding)
            except NearsumError:
                outcomes.add("refused")
            else:
                outcomes.add("read")
                assert result.decode().encode() == reference(result)
    assert outcomes == {"read", "refused"}
