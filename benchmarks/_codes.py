"""Codes for the search benchmark. As a program, it makes some and times one search of them."""

import sys
import time
from pathlib import Path

import numpy as np

from nearsum import search

PLANTED = 10_000


def uniform(count: int, bits: int, seed: int = 0) -> np.ndarray:
    words = np.random.default_rng(seed).integers(2**64, size=(count, bits // 64), dtype=np.uint64)
    return words.view(np.uint8)


def moved(codes: np.ndarray, radius: int) -> np.ndarray:
    """The codes, with 0 to `radius` bits of each flipped."""
    flips = np.arange(8 * codes.shape[1]) < (np.arange(len(codes)) % (radius + 1))[:, None]
    return codes ^ np.packbits(np.random.default_rng(1).permuted(flips, axis=1), axis=1)


def planted(count: int, bits: int, radius: int) -> np.ndarray:
    """Uniform codes, the last PLANTED of which are within `radius` of the first."""
    codes = uniform(count, bits)
    codes[-PLANTED:] = moved(codes[:PLANTED], radius)
    return codes


def photo_hashes(count: int) -> dict[str, np.ndarray]:
    """Hashes of random crops of scikit-learn's two photographs. Many crops overlap or are sky."""
    import pdqhash
    from sklearn.datasets import load_sample_images

    photos, random = load_sample_images().images, np.random.default_rng(0)
    pdq, average = [], []
    for photo, top, left in random.integers([2, 427 - 64, 640 - 64], size=(count, 3)):
        crop = np.ascontiguousarray(photos[photo][top : top + 64, left : left + 64])
        cells = crop[:, :, 1].reshape(8, 8, 8, 8).sum(axis=(1, 3)).ravel()
        pdq.append(np.packbits(pdqhash.compute(crop)[0]))
        average.append(np.packbits(cells > cells.mean()))
    return {"PDQ": np.array(pdq), "average hash": np.array(average)}


def main(job: str, count: int, bits: int, radius: int, report: Path) -> None:
    codes = planted(count, bits, radius)
    if job == "groups":
        codes[PLANTED : PLANTED + count // 2] = codes[0]
    start = time.perf_counter()
    answer = getattr(search, job)(codes, radius=radius)
    report.write_text(str(time.perf_counter() - start))
    if job == "groups":
        assert (answer == 0).sum() > count // 2
        assert np.array_equal(answer[-PLANTED:], answer[:PLANTED])
    else:
        assert (answer[1] - answer[0] == count - PLANTED).sum() == PLANTED


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:5]), Path(sys.argv[5]))
