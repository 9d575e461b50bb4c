import click

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._options import FILE, SIZE, STANDARD
from nearsum.cli._terminal import counted, say, say_json


@click.command("hash")
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option("-t", "--tolerance", default=64, show_default=True, help="Differences to resolve.")
@click.option(
    "--as", "kind", type=click.Choice(["bytes"], case_sensitive=False), help="How to read PATH."
)
@click.option(
    "--scheme", type=click.Choice(["exact"], case_sensitive=False), help="The hash family."
)
@click.option("--offset", type=SIZE, default=0, help="PATH is a shard that starts at this offset.")
@click.option("-o", "--output", type=FILE, help="Where the digest goes.  [default: PATH.nsum]")
@options.key_option
@options.threads_option
@options.force_option
@options.json_option
def command(
    paths: tuple[str, ...],
    tolerance: int,
    kind: str | None,
    scheme: str | None,
    offset: int,
    output: str | None,
    key_path: str | None,
    threads: int | None,
    force: bool,
    as_json: bool,
) -> None:
    """Write the digest of each PATH.

    `-` is standard input; its digest goes to standard output unless -o names a file.
    """
    from nearsum.core.container import SUFFIX

    if len(paths) > 1 and (output is not None or offset or STANDARD in paths):
        raise click.UsageError("-o, --offset and `-` go with a single PATH.")
    key, inputs = options.load_key(key_path), options.files_among(*paths, key_path)
    outputs = {path: output or (path if path == STANDARD else path + SUFFIX) for path in paths}
    options.check_outputs(list(outputs.values()), force, as_json, inputs)

    written = []
    for path, destination in outputs.items():
        digest = nearsum.digest(
            options.source(path), tolerance, key=key, offset=offset, threads=threads
        )
        stored = digest.to_bytes()
        options.write_output(destination, stored, force)
        written.append({"path": path, "output": destination, "size": len(stored)})
        if not as_json and destination != STANDARD:
            say(f"{destination}: {counted(len(stored), 'byte')}, tolerance {tolerance:,}")
    if as_json:
        say_json({"digests": written})
