import gzip
import io
import random
import struct
import sys
import zlib

import numpy as np
import pytest
from PIL import Image

from nearsum import InputError, LimitError, MismatchError, MissingExtraError
from nearsum._safe.vectors import digest_vector, hash_like
from nearsum.formats.arrays import read_array

COLOUR = np.random.default_rng(0).integers(0, 256, (48, 60, 3), np.uint8)
GREY = COLOUR[..., 0]


def npy(values, **options):
    file = io.BytesIO()
    np.lib.format.write_array(file, np.asanyarray(values), **options)
    return file.getvalue()


def saved(image, format="PNG", **options):
    file = io.BytesIO()
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(
        file, format, **options
    )
    return file.getvalue()


def png(width, height, depth, pixels):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, depth, 2, 0, 0, 0)
    parts = header, b"IDAT" + zlib.compress(pixels), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, parts))


def turned():
    exif = Image.Exif()
    exif[0x0112] = 6
    return saved(np.rot90(COLOUR), exif=exif)


SAME_PICTURE = {
    "npy": npy(COLOUR),
    "fortran": npy(np.asfortranarray(COLOUR)),
    "big-endian": npy(COLOUR.astype(">i4")),
    "version 3": npy(COLOUR, version=(3, 0)),
    "gzip": gzip.compress(npy(COLOUR)),
    "opaque alpha": saved(Image.fromarray(COLOUR).convert("RGBA")),
    "turned": turned(),
    "webp": saved(COLOUR, "WEBP", lossless=True),
    **{kind: saved(COLOUR, kind) for kind in ("PNG", "BMP", "TIFF", "PPM")},
}

UNREADABLE = {
    "is empty": b"",
    "neither": b"1,2,3\n",
    "archive": b"PK\x03\x04" + bytes(40),
    "truncated": npy(GREY)[:-1],
    "goes on": npy(GREY) * 2,
    "damaged .npy header": npy(GREY)[:20],
    "type object": npy([{}]),
    "type complex": npy([1j]),
    "no values": npy([]),
    "damaged gzip": gzip.compress(npy(GREY))[:-9],
    "damaged image": saved(COLOUR)[:900],
    "2 frames": saved(GREY, "GIF", save_all=True, append_images=[Image.fromarray(~GREY)]),
    "over 8 bits": png(1, 1, 16, bytes(7)),
    "would be cut": b"P6 1 1 65535\n" + bytes(6),
}


def read(content, most=10**6):
    return read_array(content, most).values


@pytest.mark.parametrize("form", SAME_PICTURE)
def test_a_picture_reads_the_same_however_it_was_saved(form):
    assert np.array_equal(read(SAME_PICTURE[form]), COLOUR)


def test_palettes_depth_and_transparency_are_kept():
    palette = Image.fromarray(COLOUR).quantize(16)
    assert np.array_equal(read(saved(palette)), palette.convert("RGB"))
    for pixels in (GREY * np.uint16(257), np.dstack([COLOUR, GREY])):
        assert np.array_equal(read(saved(pixels)), pixels)
    assert np.array_equal(read(saved(GREY > 99)), 255 * (GREY > 99))


@pytest.mark.parametrize("cause", UNREADABLE)
def test_an_unreadable_file_names_its_fault(cause):
    with pytest.raises(InputError, match=cause):
        read(UNREADABLE[cause])


@pytest.mark.parametrize(
    "content",
    [npy(GREY), saved(GREY), png(10**5, 10**5, 8, b""), gzip.compress(bytes(1 << 25))],
    ids=len,
)
def test_too_many_values_are_refused(content):
    with pytest.raises(LimitError):
        read(content, GREY.size - 1)


def test_a_damaged_header_gives_an_array_or_our_error():
    generator, refused = random.Random(0), 0
    for content in [npy(GREY), saved(GREY), saved(GREY, "BMP"), saved(GREY, "JPEG")] * 100:
        damaged = bytearray(content)
        damaged[generator.randrange(80)] = generator.randrange(256)
        try:
            assert read(damaged).size
        except InputError:
            refused += 1
    assert refused > 100


def test_only_images_need_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "PIL.Image", None)
    assert read(SAME_PICTURE["npy"]).shape == COLOUR.shape
    with pytest.raises(MissingExtraError, match="images"):
        read(SAME_PICTURE["PNG"])


def test_a_picture_takes_the_digests_channels_where_nothing_is_lost():
    as_colour = saved(np.dstack([GREY] * 3))
    for first, second in ((saved(GREY), as_colour), (as_colour, saved(GREY))):
        digest = digest_vector(first)
        assert hash_like(second, digest._scheme) == digest
    with pytest.raises(MismatchError, match="48x60x3"):
        hash_like(saved(COLOUR), digest_vector(saved(GREY))._scheme)


@pytest.mark.parametrize(
    ("kind", "options", "grid"),
    [
        ("u1", {}, (255, "0", "255")),
        ("i1", {}, (255, "-128", "127")),
        ("u2", {}, (65535, "0", "65535")),
        ("i8", {"bound": 9, "low": -2.0}, (9, "-2", "7")),
        ("f4", {"low": -1.0, "high": 1.5}, (65535, "-1", "1.5")),
    ],
)
def test_the_grid_comes_from_the_type_and_the_options(kind, options, grid):
    scheme = digest_vector(npy(np.ones(4000, kind)), **options)._scheme
    assert (scheme.bound, scheme.low, scheme.high) == grid


@pytest.mark.parametrize("kind", ["i8", "f4"])
def test_a_wide_type_needs_a_stated_range(kind):
    with pytest.raises(InputError, match="here 0 to 255"):
        digest_vector(npy(GREY.astype(kind)))
