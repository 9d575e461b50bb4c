from typing import Any

import click

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._families import family_options
from nearsum.cli._hashers import SCHEMES, hasher
from nearsum.cli._options import FILE, SIZE, STANDARD
from nearsum.cli._terminal import NOUNS, counted, say, say_json

# The option with which each part of --help begins.
_SECTIONS = {
    "offset": "Reading the input",
    "bound": "With --as vector",
    "scheme": "Other hash families",
}


class _InSections(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        title = "Options"
        for option in self.get_params(ctx):
            title = _SECTIONS.get(str(option.name), title) if option in self.params else "Options"
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections.setdefault(title, []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


@click.command("hash", cls=_InSections)
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option("-t", "--tolerance", type=int, help="Differences to resolve.  [default: 64]")
@options.kind_option("How to read PATH.  [default: bytes, or tree for a folder]")
@click.option("-o", "--output", type=FILE, help="Where the digest goes.  [default: PATH.nsum]")
@options.key_option
@options.threads_option
@options.cluster_option
@options.force_option
@options.json_option
@click.option("--offset", type=SIZE, help="PATH is a shard that starts at this offset.")
@options.columns_option
@options.text_options
@options.block_size_option
@click.option(
    "--bound", type=int, help="Steps from the least value to the largest.  [default: by their type]"
)
@click.option("--low", type=float, help="The least value.  [default: 0, or the type's]")
@click.option("--high", type=float, help="The largest value; rounds values to a grid.")
@click.option("--outputs", type=int, help="Numbers in the digest.  [default: about 512]")
@click.option(
    "--scheme",
    type=click.Choice(SCHEMES, case_sensitive=False),
    help="The hash family; see `nearsum plan`.  [default: by --as]",
)
@family_options
def command(
    paths: tuple[str, ...],
    output: str | None,
    key_path: str | None,
    force: bool,
    as_json: bool,
    **choices: Any,
) -> None:
    """Write the digest of each PATH.

    `-` is standard input; its digest goes to standard output unless -o names a file.
    """
    if len(paths) > 1 and (output is not None or choices["offset"] or STANDARD in paths):
        raise click.UsageError("-o, --offset and `-` go with a single PATH.")
    key, inputs = options.load_key(key_path), options.files_among(*paths, key_path)
    outputs = {p: output or (p if p == STANDARD else options.digest_name(p)) for p in paths}
    options.check_outputs(list(outputs.values()), force, as_json, inputs)

    written = []
    with hasher(key=key, **choices) as digest_of:
        for path, destination in outputs.items():
            digest = digest_of(path)
            stored = digest.to_bytes()
            options.write_output(destination, stored, force)
            written.append({"path": path, "output": destination, "size": len(stored)})
            if not as_json and destination != STANDARD:
                say(f"{destination}: {counted(len(stored), 'byte')}, {_summary(digest)}")
    if as_json:
        say_json({"digests": written})


def _summary(digest: "nearsum.Digest") -> str:
    if digest.scheme == "exact":
        return f"tolerance {digest.tolerance:,}"
    if digest.scheme == "set":
        count = digest._scheme._facts(digest._payload())["count"]
        return f"tolerance {digest.tolerance:,}, {counted(count, NOUNS[digest._scheme._kind])}"
    return f"scheme {digest.scheme}" + ", INSECURE" * digest._stored.insecure
