import click

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._options import FILE, STANDARD
from nearsum.cli._terminal import counted, report


@click.command("merge")
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="DIGEST...")
@click.option("-o", "--output", type=FILE, required=True, help="Where the sum goes.")
@options.key_option
@options.force_option
@options.json_option
def command(
    paths: tuple[str, ...], output: str, key_path: str | None, force: bool, as_json: bool
) -> None:
    """Add up the digests of shards.

    Hash each shard of a file with its --offset. An overlap or a gap is an error.
    """
    options.check_outputs([output], force, as_json, options.files_among(*paths, key_path))
    merged = nearsum.merge(map(options.load_digest, paths), key=options.load_key(key_path))
    stored = merged.to_bytes()
    options.write_output(output, stored, force)
    if output != STANDARD:
        facts = merged._scheme._facts(merged._payload())
        covered = ", ".join(f"{name} {value:,}" for name, value in facts.items())
        document = {"output": output, "size": len(stored), **facts}
        report(as_json, document, f"{output}: {counted(len(paths), 'shard')}, {covered}")
