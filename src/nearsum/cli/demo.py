import os
import sys
from pathlib import Path

import click

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._terminal import FINE, counted, say, say_json

_LARGEST = 256 << 20


@click.command("demo")
@options.json_option
def command(as_json: bool) -> int:
    """Digest a real file, damage a copy, locate the damage, repair it.

    The file is only read. Everything else happens in a temporary folder.
    """
    import filecmp
    import tempfile
    import time

    from nearsum.cli._comparisons import as_document, as_lines
    from nearsum.core import kernels, threads
    from nearsum.core.errors import file_errors

    def tell(*lines: str) -> None:
        if not as_json:
            say(*lines)

    original = _real_file()
    size = original.stat().st_size
    tell(f"1. Hash {original}")
    nearsum.digest(b"")  # so that the time below is not that of the imports
    started = time.perf_counter()
    digest = nearsum.digest(original)
    seconds = time.perf_counter() - started
    tell(
        f"   {counted(size, 'byte')} in, {counted(len(digest.to_bytes()), 'byte')} out, "
        f"in {seconds:.2f} s ({kernels.active()} kernel, {counted(threads.count(None), 'thread')})"
    )
    with file_errors("write", "a temporary copy"), tempfile.TemporaryDirectory() as folder:
        damaged, repaired = Path(folder, "damaged"), Path(folder, "repaired")
        tell("2. Damage a copy: flip 4 bits, overwrite 12 bytes, cut 3 off the end")
        damaged.write_bytes(_damage(original.read_bytes()))
        result = nearsum.compare(digest, nearsum.digest(damaged))
        tell("3. Compare the two digests", *(f"   {line}" for line in as_lines(result)))
        tell("4. Repair the copy from the first digest")
        nearsum.repair_file(damaged, digest, repaired)
        if not filecmp.cmp(original, repaired, shallow=False):
            raise nearsum.FileError(f"the repaired copy differs from {original}; has that changed?")
    tell("   The result equals the original, byte for byte.")
    if as_json:
        facts = {"path": str(original), "length": size, "kernel": kernels.active()}
        say_json(facts | {"comparison": as_document(result), "repaired": True})
    return FINE


def _real_file() -> Path:
    """The largest of the interpreter and the libraries that nearsum runs on."""
    from importlib.util import find_spec

    candidates = [Path(sys.executable).resolve()]
    for package in ("cryptography", "numpy", "flint"):
        spec = find_spec(package)
        if spec and spec.origin:
            candidates += Path(spec.origin).parent.rglob("*.so")
    usable = [p for p in candidates if os.access(p, os.R_OK) and p.stat().st_size <= _LARGEST]
    return max(usable, key=lambda path: path.stat().st_size)


def _damage(content: bytes) -> bytearray:
    import random

    copy = bytearray(content[:-3])
    *flips, burst = random.sample(range(0, len(copy) - 12, 16), 5)
    for offset in flips:
        copy[offset] ^= 1 << random.randrange(8)
    for offset in range(burst, burst + 12):
        copy[offset] ^= random.randrange(1, 256)
    return copy
