"""Pictures, as their 256-bit PDQ hashes."""

import os
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearsum.core import extras, progress, threads
from nearsum.core.errors import InputError, file_errors
from nearsum.formats import limits
from nearsum.formats.items._model import Items, Reading

_BITS = 256
_SIDE = 512  # PDQ works on 64 x 64 pixels, so more than this only takes longer
_LOW_QUALITY = 50
_FORMATS = ("JPEG", "PNG", "GIF", "BMP", "TIFF", "WEBP", "AVIF")
_SUFFIXES = (".jpg", ".jpeg", ".jfif", ".png", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".avif")


def holds_pictures(path: str) -> bool:
    return os.path.isdir(path) or path.lower().endswith(_SUFFIXES)


def read(path: str, reading: Reading) -> Items:
    if not reading.codes or reading.bits not in (None, _BITS):
        raise InputError(f"pictures become {_BITS}-bit hashes; leave out --metric and --bits")
    for module in ("PIL.Image", "pdqhash"):
        extras.require(module, "images", f"hashing the pictures in {path}")
    pictures, others = _listing(path)
    notes = [_remark("not a picture of a known kind, so passed over", others)] if others else []
    if not pictures:
        notes.append(f"{path} holds no pictures")
    kept, hashes, plain = [], [], []
    with (
        progress.task("Hashing pictures", len(pictures)) as advance,
        warnings.catch_warnings(action="ignore"),  # Pillow's, about sizes and odd metadata
    ):
        results = threads.ordered(_hash_or_fault, pictures, reading.threads)
        for picture, result in zip(pictures, results, strict=True):
            advance(1)
            if not isinstance(result, str):
                kept.append(os.fsencode(picture).decode(errors="backslashreplace"))
                hashes.append(result[0])
                plain += [picture] * (result[1] < _LOW_QUALITY)
            elif reading.skip_bad_images:
                notes.append(f"skipped {picture}: {result}")
            else:
                raise InputError(f"cannot read {picture}: {result}; or give --skip-bad-images")
    if plain:
        notes.append(_remark("too plain for PDQ to tell from other plain pictures", plain))
    rows = np.array(hashes, np.uint8).reshape(-1, _BITS // 8)
    return Items(path, rows, _BITS, np.array(kept, np.dtypes.StringDType()), notes=tuple(notes))


def _remark(what: str, paths: list[str]) -> str:
    return f"{what}: {paths[0]}" + (f" and {len(paths) - 1:,} more" if paths[1:] else "")


def _listing(path: str) -> tuple[list[str], list[str]]:
    """The pictures and the other files, sorted. A link is no second copy, so no picture."""
    if not os.path.isdir(path):
        return [path], []
    pictures: list[str] = []
    others: list[str] = []
    for entry in _entries(path):
        known = entry.is_file(follow_symlinks=False) and entry.name.lower().endswith(_SUFFIXES)
        (pictures if known else others).append(entry.path)
    return sorted(pictures, key=os.fsencode), sorted(others, key=os.fsencode)


def _entries(top: str) -> Iterator[os.DirEntry[str]]:
    folders = [top]
    while folders:
        folder = folders.pop()
        with file_errors("read", folder), os.scandir(folder) as entries:
            for entry in (entry for entry in entries if not entry.name.startswith(".")):
                if entry.is_dir(follow_symlinks=False):
                    folders.append(entry.path)
                else:
                    yield entry


def _hash_or_fault(path: str) -> tuple[NDArray[np.uint8], int] | str:
    """The packed hash and PDQ's measure of its quality, or why there is none."""
    import pdqhash
    from PIL import UnidentifiedImageError

    try:
        bits, quality = pdqhash.compute(_pixels(path))
    except UnidentifiedImageError:
        return "it is not a picture of a known kind"
    except Exception as error:  # a decoder may raise anything on a damaged file
        return str(getattr(error, "strerror", None) or error).lower().rstrip(".")
    return np.packbits(bits.astype(bool)), int(quality)


def _pixels(path: str) -> NDArray[Any]:
    """The first frame as a viewer shows it: upright, in RGB, on white."""
    from PIL import Image, ImageOps

    Image.init()
    with Image.open(path, formats=[one for one in _FORMATS if one in Image.OPEN]) as opened:
        opened.draft("RGB", (_SIDE, _SIDE))
        if opened.width * opened.height > limits.IMAGE_PIXELS:
            raise ValueError(f"it has over {limits.IMAGE_PIXELS:,} pixels")
        ImageOps.exif_transpose(opened, in_place=True)
        image: Image.Image = opened
        if image.mode.startswith("I;16"):
            image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
        mode = "RGBA" if image.has_transparency_data else "RGB"
        image = image if image.mode == mode else image.convert(mode)
        image.thumbnail((_SIDE, _SIDE))
        if mode == "RGBA":
            image = Image.alpha_composite(Image.new(mode, image.size, "white"), image)
        return np.array(image.convert("RGB"))
