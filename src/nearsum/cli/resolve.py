import re
from typing import Any

import click

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._options import FILE
from nearsum.cli._terminal import DIFFERENT, FINE, report


@click.command("resolve")
@click.argument("ids_path", type=FILE, metavar="IDS")
@click.argument("data", type=FILE)
@click.argument("digest_path", type=FILE, metavar="[DIGEST]", required=False)
@options.text_options
@options.key_option
@options.threads_option
@options.json_option
def command(
    ids_path: str,
    data: str,
    digest_path: str | None,
    key_path: str | None,
    as_json: bool,
    **reading: Any,
) -> int:
    """Show the lines, rows, paths or blocks that ids stand for.

    IDS is any text that holds ids, such as the output of `compare` at another site. DATA is read as
    DIGEST says, which is DATA.nsum by default. Exit status 1 if no id is in DATA.
    """
    from nearsum.cli._set_changes import element_document
    from nearsum.formats import text

    options.files_among(ids_path, data, digest_path)
    digest = options.load_digest(digest_path or options.digest_name(data))
    pattern = re.compile(rb"(?<![0-9a-z])[0-9a-f]{64}(?![0-9a-z])", re.IGNORECASE)
    chunks = text.chunks(options.source(ids_path))
    ids = [id_.decode() for chunk in chunks for id_ in pattern.findall(chunk)]
    if not ids:
        raise nearsum.InputError(f"{ids_path} holds no ids; an id is 64 hex digits")
    key = options.load_key(key_path)
    elements = nearsum.resolve(ids, options.source(data), digest, key=key, **reading)
    lines = [f"{e.id}  {'(not here)' if e.value is None else e.value!s}" for e in elements]
    report(as_json, {"elements": [element_document(element) for element in elements]}, *lines)
    return FINE if any(element.value is not None for element in elements) else DIFFERENT
