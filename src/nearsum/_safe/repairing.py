"""Rebuilds an original from its digest and a damaged copy."""

import io
import os
import stat
from collections.abc import Sequence
from typing import IO

from nearsum._safe.loading import load
from nearsum.core.errors import BeyondRepairError, FileError, InputError
from nearsum.core.keys import Key
from nearsum.core.output import atomic_output, check_destinations, is_device
from nearsum.core.results import Change, Comparison
from nearsum.core.sources import Source, open_source
from nearsum.schemes._exact import Exact
from nearsum.schemes._protocol import Digest, common_function


def repair(
    damaged: Source,
    digest: "Digest | os.PathLike[str]",
    *,
    key: Key | None = None,
    threads: int | None = None,
) -> bytes:
    """What `digest` was made from. Raises BeyondRepairError if `damaged` is too far from it."""
    draft = io.BytesIO()
    repair_into(draft, damaged, digest, key, threads)
    return draft.getvalue()


def repair_file(
    damaged: Source,
    digest: "Digest | os.PathLike[str]",
    output: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    key: Key | None = None,
    threads: int | None = None,
) -> Comparison:
    """Like `repair`, for any size: write the original to `output`, and say what was wrong.

    `output` appears only once it has been read back and found to match the digest.
    """
    inputs = [path for path in (damaged, digest) if isinstance(path, os.PathLike)]
    check_destinations([output], overwrite=overwrite, inputs=inputs)
    if is_device(output):
        raise FileError(f"{output} cannot be read back to confirm the repair; name a file")
    with atomic_output(output, overwrite=overwrite, mode=_permissions(damaged)) as draft:
        return repair_into(draft, damaged, digest, key, threads)


def repair_into(
    draft: IO[bytes],
    damaged: Source,
    digest: "Digest | os.PathLike[str]",
    key: Key | None,
    threads: int | None,
) -> Comparison:
    """Copy `damaged` into the empty `draft`, and mend and confirm it there."""
    original = load(digest) if isinstance(digest, os.PathLike) else digest
    scheme = common_function([original], key)
    if not isinstance(scheme, Exact):
        raise InputError(f"{original.scheme} digests cannot repair; that takes one made --as bytes")
    facts = scheme._facts(scheme._accept(original))
    start, length = facts["offset"], facts["length"]

    def digest_of_draft() -> Digest:
        draft.flush()
        draft.seek(0)
        return scheme.hash(draft, offset=start, threads=threads)

    name, found = _copy(damaged, draft, length, scheme.tolerance), None
    if name is not None:
        found = scheme.evaluate(digest_of_draft(), original)
    if found is None or found.verdict == "far":
        raise BeyondRepairError(
            f"{name or 'the copy'} differs from the original in more than {scheme.tolerance:,} "
            "bytes; use a closer copy, or a digest with a higher tolerance"
        )
    if found.changes:
        _mend(draft, found.changes, start, length)
        if digest_of_draft() != scheme._digest(scheme._accept(original)):
            raise FileError("the repaired copy does not match the digest when read back")
    return found


def _copy(damaged: Source, draft: IO[bytes], length: int, tolerance: int) -> str | None:
    """The source's name, or None as soon as its size alone puts it beyond repair."""
    with open_source(damaged) as reader:
        if reader.size is not None and abs(reader.size - length) > tolerance:
            return None
        with reader.reporting("copying"):
            for chunk in reader.chunks():
                if draft.tell() + len(chunk) > length + tolerance:
                    return None
                draft.write(chunk)
        return reader.name


def _mend(draft: IO[bytes], changes: Sequence[Change], start: int, length: int) -> None:
    for change in changes:
        if change.b is not None:
            draft.seek(change.offset - start)
            draft.write(bytes([change.b]))
    draft.truncate(length)


def _permissions(damaged: Source) -> int:
    """Those of the damaged file, so that a private one stays private and a program still runs."""
    if isinstance(damaged, os.PathLike) and os.path.isfile(damaged):
        return stat.S_IMODE(os.stat(damaged).st_mode) & 0o777
    return 0o666
