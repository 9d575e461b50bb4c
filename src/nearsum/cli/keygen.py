import click

import nearsum
from nearsum.cli import _options as options
from nearsum.cli._terminal import report, say


@click.command("keygen")
@click.option("-o", "--output", type=options.FILE, required=True, help="Where the key goes.")
@click.option("--secret", is_flag=True, help="A key that also encrypts its digests.")
@options.force_option
@options.json_option
def command(output: str, secret: bool, force: bool, as_json: bool) -> None:
    """Make a key of your own.

    Digests compare only under the key that made them. An ordinary key may be published. With
    --secret, digests hide their data from anyone who lacks the key.
    """
    if secret and output == options.STANDARD:
        raise click.UsageError("A secret key is never printed; name a file with -o.")
    key = nearsum.Key.generate(secret=secret)
    if output == options.STANDARD and not as_json:
        say(key._line())
        return
    options.check_outputs([output], force, as_json, [])
    key.save(output, overwrite=force)
    report(as_json, {"output": output, "key": key.id}, f"{output}: key {key.id}")
