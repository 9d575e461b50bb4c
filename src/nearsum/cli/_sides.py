"""Decides whether an argument is a digest or data."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from nearsum._safe.loading import has_digest_name, read_digest
from nearsum.cli import _options as options
from nearsum.core import container, progress
from nearsum.core.sources import Source, open_source
from nearsum.schemes._protocol import Digest


@contextmanager
def open_side(name: str, other: str, kind: str | None) -> Iterator["Digest | Source"]:
    """The name decides wherever it can: *.nsum is a digest, and X beside X.nsum is data.

    Failing that, and failing --as, a file with nearly a digest's signature is one, so that damage
    to it is an error and not "far". That is said aloud, because it lets a file pass for any other
    by holding that one's digest.
    """
    source = options.source(name)
    is_data = os.path.basename(other) == os.path.basename(name) + container.SUFFIX
    if os.path.isdir(name):
        yield source
        return
    if has_digest_name(name) and not is_data:
        yield read_digest(source)
        return
    with open_source(source) as reader:
        if not (kind or is_data) and container.resembles_digest(
            reader.peek(container.HEADER_BYTES)
        ):
            digest = read_digest(reader)
            progress.note(f"{reader.name} is read as a digest; if it is data, say --as bytes")
            yield digest
        else:  # a path can be read twice, but one named *.nsum would be taken for a digest
            yield (
                source
                if name != options.STANDARD and os.path.isfile(name) and not has_digest_name(name)
                else reader
            )
