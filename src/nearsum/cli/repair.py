import click

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._options import FILE, STANDARD
from nearsum.cli._terminal import DIFFERENT, FINE, complain, counted, report, say_json


@click.command("repair")
@click.argument("file", type=FILE)
@click.argument("digest_path", type=FILE, metavar="DIGEST")
@click.option("-o", "--output", type=FILE, required=True, help="Where the original goes.")
@options.key_option
@options.threads_option
@options.force_option
@options.json_option
def command(
    file: str,
    digest_path: str,
    output: str,
    key_path: str | None,
    threads: int | None,
    force: bool,
    as_json: bool,
) -> int:
    """Rebuild an original from its digest and a damaged copy.

    FILE is left as it is. The output appears only once it is confirmed to match DIGEST.
    """
    from nearsum.cli._comparisons import as_document
    from nearsum.core.output import is_device

    options.check_outputs(
        [output], force, as_json, options.files_among(file, digest_path, key_path)
    )
    digest, key = options.load_digest(digest_path), options.load_key(key_path)
    try:
        if output == STANDARD or is_device(output):
            found = _repair_to_stream(file, digest, output, key, threads)
        else:
            found = nearsum.repair_file(
                options.source(file), digest, output, overwrite=force, key=key, threads=threads
            )
    except nearsum.BeyondRepairError as error:
        complain(str(error))
        if as_json:
            far = nearsum.Comparison(verdict="far", tolerance=digest.tolerance or 0)
            say_json(as_document(far) | {"output": None})
        return DIFFERENT
    if output != STANDARD:
        done = f"repaired {counted(len(found.changes), 'byte')}" if found.changes else "no damage"
        document = as_document(found) | {"output": output}
        report(as_json, document, f"{output}: {done}; confirmed against the digest")
    return FINE


def _repair_to_stream(
    file: str, digest: "nearsum.Digest", output: str, key: "nearsum.Key | None", threads: int | None
) -> "nearsum.Comparison":
    """What a stream has taken cannot be taken back, so the result is confirmed elsewhere first."""
    import shutil
    import tempfile

    from nearsum._safe.repairing import repair_into
    from nearsum.core.errors import file_errors

    with file_errors("write", "the repaired copy"), tempfile.TemporaryFile() as draft:
        found = repair_into(draft, options.source(file), digest, key, threads)
        draft.seek(0)
        with options.open_output(output, force=True) as stream:
            shutil.copyfileobj(draft, stream)
    return found
