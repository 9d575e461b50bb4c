import click

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._terminal import report, say


@click.command("keygen")
@click.option("-o", "--output", type=options.FILE, required=True, help="Where the key goes.")
@options.force_option
@options.json_option
def command(output: str, force: bool, as_json: bool) -> None:
    """Make a key of your own.

    It need not be secret. Digests compare only under the key that made them.
    """
    key = nearsum.Key.generate()
    if output == options.STANDARD and not as_json:
        say(key._line())
        return
    options.check_outputs([output], force, as_json, [])
    key.save(output, overwrite=force)
    report(as_json, {"output": output, "key": key.id}, f"{output}: key {key.id}")
