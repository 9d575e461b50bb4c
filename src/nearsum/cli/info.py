import click

from nearsum.cli import _options as options
from nearsum.cli._terminal import report


@click.command("info")
@click.argument("path", type=options.FILE, metavar="DIGEST")
@options.key_option
@options.json_option
def command(path: str, key_path: str | None, as_json: bool) -> None:
    """Show a digest's parameters and security level."""
    from nearsum.core.container import VERSION
    from nearsum.core.keys import DEFAULT_KEY

    digest, key = options.load_digest(path), options.load_key(key_path)
    scheme = digest._function(key) if key else digest._scheme
    level = scheme._security()
    document = {
        "scheme": digest.scheme,
        "version": VERSION,
        **scheme._parameters(),
        **scheme._facts(digest._stored.payload),
        "size": len(digest.to_bytes()),
        "key": digest.key_id,
        "security_bits": int(level.attack.bits),
        "assumption": level.assumption,
        "attack": level.attack.name,
    }
    shown = document | {
        "size": f"{document['size']:,} bytes",
        "key": digest.key_id + " (the default)" * (digest.key_id == DEFAULT_KEY.id),
        "security_bits": f"{document['security_bits']} bits, estimated",
    }
    labels = {"size": "digest size", "security_bits": "security", "attack": "cheapest attack"}
    lines = (
        f"{labels.get(name, name):<16} {f'{value:,}' if isinstance(value, int) else value}"
        for name, value in shown.items()
    )
    report(as_json, document, *lines)
