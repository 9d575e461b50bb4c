import os
from collections.abc import Callable, Iterator
from typing import Any

import click

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._options import FILE
from nearsum.cli._terminal import DIFFERENT, FINE, counted, report
from nearsum.core import progress
from nearsum.core.errors import file_errors


@click.command("lookup")
@click.argument("query", type=FILE)
@click.argument("places", nargs=-1, required=True, type=FILE, metavar="DIGEST_OR_FOLDER...")
@options.kind_option("QUERY is data of this kind; look only at such digests.")
@options.text_options
@options.key_option
@options.threads_option
@options.json_option
def command(
    query: str,
    places: tuple[str, ...],
    kind: str | None,
    key_path: str | None,
    threads: int | None,
    as_json: bool,
    **text: Any,
) -> int:
    """List the stored digests that are near a query.

    QUERY is a digest or data. A folder stands for every *.nsum under it; of those, the ones that do
    not compare with the query are skipped, and counted. Exit status 1 if none is near.
    """
    from nearsum._safe.digests import hash_like
    from nearsum._safe.reading import Reading
    from nearsum.cli._comparisons import as_document
    from nearsum.cli._sides import open_side
    from nearsum.schemes._protocol import common_function

    key, paths = options.load_key(key_path), list(_digest_files(places))
    if not paths:
        raise nearsum.InputError(f"there is no *.nsum file under {', '.join(places)}")
    with open_side(query, "", kind) as side:
        if not isinstance(side, nearsum.Digest):
            like = _finest(paths, kind)
            scheme = common_function([like], key)
            side = hash_like(side, scheme, like, Reading(**text), threads)

    compared: list[str] = []
    digests = _comparable(side, paths, places, compared.append)
    found = nearsum.lookup(side, digests, key=key, threads=threads)
    if not compared:
        raise nearsum.MismatchError("none of the digests is of the query's kind and key")
    if skipped := len(paths) - len(compared):
        progress.note(f"skipped {counted(skipped, 'digest')} of another kind or key")
    matches = [{"path": compared[index], **as_document(result)} for index, result in found]
    lines = (f"{m['verdict']:<9} {m.get('distance') or 0:>5}  {m['path']}" for m in matches)
    report(as_json, {"matches": matches, "compared": len(compared), "skipped": skipped}, *lines)
    return FINE if matches else DIFFERENT


def _digest_files(places: tuple[str, ...]) -> Iterator[str]:
    from nearsum._safe.loading import has_digest_name

    def fail(error: OSError) -> None:
        with file_errors("read", error.filename):
            raise error

    for place in places:
        if not os.path.isdir(place):
            yield place
            continue
        for folder, folders, names in os.walk(place, onerror=fail):
            folders.sort()
            yield from (os.path.join(folder, n) for n in sorted(names) if has_digest_name(n))


def _finest(paths: list[str], kind: str | None) -> "nearsum.Digest":
    """The digest to read a query's data by: the most tolerant, provided that all are alike."""
    from nearsum.schemes._protocol import common_parameters

    finest = None
    for path in paths:
        digest = nearsum.load(path)
        if kind not in (None, digest._scheme._kind):
            continue
        try:
            common_parameters([finest or digest, digest])
        except nearsum.MismatchError as error:
            raise nearsum.MismatchError(
                f"{path} is unlike the digests before it, so choose among them with --as, or give "
                f"the query's digest ({error})"
            ) from None
        finest = max(finest or digest, digest, key=lambda d: d.tolerance or 0)
    if finest is None:
        raise nearsum.MismatchError(f"none of the digests was made --as {kind}")
    return finest


def _comparable(
    query: "nearsum.Digest", paths: list[str], named: tuple[str, ...], taken: Callable[[str], None]
) -> Iterator["nearsum.Digest"]:
    from nearsum.schemes._protocol import common_parameters

    for path in paths:
        digest = nearsum.load(path)
        try:
            common_parameters([query, digest])
        except nearsum.MismatchError as error:
            if path in named:
                raise nearsum.MismatchError(f"{path}: {error}") from None
            continue
        taken(path)
        yield digest
