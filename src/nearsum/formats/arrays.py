"""One array of numbers from a .npy file or an image. The content decides which, never the name."""

import gzip
import io
import math
import tokenize
import warnings
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from nearsum.core import extras
from nearsum.core.errors import InputError, LimitError, NearsumError
from nearsum.core.sources import Reader, Source, open_source

_GZIP = b"\x1f\x8b"
_SPARE_BYTES = 1 << 24  # for headers and metadata
_WIDEST_VALUE = 16
# Pillow reads more, but some of its readers start other programs.
_FORMATS = ("PNG", "JPEG", "WEBP", "AVIF", "GIF", "BMP", "TIFF", "PPM", "JPEG2000", "QOI")
_PLAIN_MODES = ("L", "RGB", "I", "F", "I;16", "I;16L", "I;16B", "I;16N")


@dataclass(frozen=True)
class Array:
    """An image's `values` are rows by columns, by channels unless it is grey."""

    values: NDArray[Any]
    is_image: bool = False


def read_array(source: Source, most: int) -> Array:
    """The array in `source`, gzipped or not. One of over `most` values is refused unread."""
    with open_source(source) as reader:
        content = _content(reader, most * _WIDEST_VALUE + _SPARE_BYTES)
    if not content:
        raise InputError(f"{reader.name} is empty; a vector is a .npy file or an image")
    if content.startswith(npy.MAGIC_PREFIX):
        return Array(_read_npy(content, reader.name, most))
    if content.startswith(b"PK\x03\x04"):
        raise InputError(f"{reader.name} is an archive; save one array from it with numpy.save")
    return Array(_read_image(content, reader.name, most), is_image=True)


def with_channels(pixels: NDArray[Any], channels: int) -> NDArray[Any] | None:
    """The same picture with 1, 3 or 4 channels, or None if that would lose something."""
    planes = np.atleast_3d(pixels)
    if planes.shape[2] == channels:
        return pixels
    if planes.dtype != np.uint8 or planes.shape[2] == 4 or channels not in (1, 3, 4):
        return None
    if channels == 1:
        return planes[..., 0] if (planes == planes[..., :1]).all() else None
    wider = np.full((*planes.shape[:2], channels), 255, np.uint8)
    wider[..., :3] = planes
    return wider


def _content(reader: Reader, limit: int) -> bytes:
    too_large = LimitError(f"{reader.name} is over {limit >> 20:,} MiB, too large for one vector")
    if (reader.size or 0) > limit:
        raise too_large
    whole = io.BytesIO()
    for chunk in reader.chunks():
        if whole.write(chunk) and whole.tell() > limit:
            raise too_large
    content = whole.getvalue()
    if content.startswith(_GZIP):
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
                whole = io.BytesIO()
                while whole.write(file.read(1 << 20)):
                    if whole.tell() > limit:
                        raise too_large
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{reader.name} is damaged gzip; get a fresh copy") from None
    return whole.getvalue()


def _read_npy(content: bytes, name: str, most: int) -> NDArray[Any]:
    file = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):  # about headers from Python 2
            old = npy.read_magic(file) == (1, 0)
            header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, fortran, dtype = header(file)
    except (ValueError, TypeError, SyntaxError, RecursionError, tokenize.TokenError):
        raise InputError(f"{name} has a damaged .npy header; get a fresh copy") from None
    if dtype.kind not in "buif":
        raise InputError(f"{name} holds values of type {dtype}; save an array of real numbers")
    if min(shape, default=1) < 1:
        raise InputError(f"{name} holds no values; save an array that has some")
    count = _within(math.prod(shape), name, most)
    if (extra := len(content) - file.tell() - count * dtype.itemsize) != 0:
        fault = (
            "is truncated; get a fresh copy" if extra < 0 else "goes on after its array; save one"
        )
        raise InputError(f"{name} {fault}")
    values = np.frombuffer(content, dtype, count, file.tell())
    return values.reshape(shape, order="F" if fortran else "C")


def _read_image(content: bytes, name: str, most: int) -> NDArray[Any]:
    pillow = extras.require("PIL.Image", "images", f"{name} is not a .npy file, and an image")
    pillow.init()
    formats = [known for known in _FORMATS if known in pillow.OPEN]
    try:
        with warnings.catch_warnings(action="ignore"):  # about metadata, and sizes that we check
            image = pillow.open(io.BytesIO(content), formats=formats)
            _within(image.width * image.height * len(image.getbands()), name, most)
            return _pixels(image, name)
    except (NearsumError, MemoryError):
        raise
    except pillow.UnidentifiedImageError:
        raise InputError(
            f"{name} is neither a .npy file nor an image of a known kind; "
            "save it with numpy.save, or as PNG"
        ) from None
    except pillow.DecompressionBombError:
        raise LimitError(f"{name} has over {most:,} values; scale it down or split it") from None
    except Exception as error:  # each of Pillow's decoders has errors of its own
        raise InputError(f"{name} is a damaged image ({error}); get a fresh copy") from None


def _pixels(image: Any, name: str) -> NDArray[Any]:
    """As a viewer shows it: upright, with a palette looked up, and alpha only where it matters."""
    if getattr(image, "n_frames", 1) > 1 and image.format != "MPO":  # a JPEG with a preview
        raise InputError(f"{name} has {image.n_frames:,} frames; save the one to hash by itself")
    deep = image.mode.startswith(("I", "F"))
    if not deep and any(map(_is_deep, image.tile)):
        raise InputError(f"{name} has colours of over 8 bits, which would be cut; save it as .npy")
    image = extras.require("PIL.ImageOps", "images", "an image").exif_transpose(image)
    if image.has_transparency_data and not deep:
        pixels = np.asarray(image.convert("RGBA"))
        if pixels[..., 3].min() < 255:
            return pixels
    if image.mode not in _PLAIN_MODES:
        image = image.convert("L" if image.mode in ("1", "LA") else "RGB")
    return np.asarray(image)


def _is_deep(tile: Any) -> bool:
    """Whether Pillow would narrow this part of an image to 8 bits a channel."""
    codec, _, _, arguments = tile
    if codec.startswith("ppm") and isinstance(arguments, tuple):
        return bool(arguments[-1] > 255)
    return any(layout in str(arguments) for layout in (";16B", ";16L", ";16N"))


def _within(count: int, name: str, most: int) -> int:
    if count > most:
        raise LimitError(f"{name} has over {most:,} values; scale it down or split it")
    return count
