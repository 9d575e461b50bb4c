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
    stored, level = digest._stored, scheme._security()
    document = {
        "scheme": digest.scheme,
        "version": VERSION,
        **scheme._parameters(),
        **(scheme._facts(digest._payload(key)) if key or not stored.encrypted else {}),
        "size": len(digest.to_bytes()),
        "key": digest.key_id,
        "secret": stored.encrypted,
        "insecure": stored.insecure,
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
    lines = [
        f"{labels.get(name, name.replace('_', ' ')):<16} {_text(value)}"
        for name, value in shown.items()
        if value is not False
    ]
    report(as_json, document, *lines)


def _text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(value)
    return "yes" if value is True else f"{value:,}" if isinstance(value, int) else str(value)
