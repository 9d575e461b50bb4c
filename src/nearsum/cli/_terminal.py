"""What the commands print: results and messages."""

import json
import sys
from contextlib import suppress

FINE, DIFFERENT, ERROR = 0, 1, 2

NOUNS = {"lines": "line", "rows": "row", "tree": "entry", "blocks": "block"}


def printable(text: object) -> str:
    """`text` with whatever a terminal would obey, or could not show, written as an escape."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def say(*lines: str) -> None:
    """Lines of the result, for people."""
    encoding = sys.stdout.encoding or "utf-8"
    for line in lines:
        print(printable(line).encode(encoding, "backslashreplace").decode(encoding))


def say_json(document: object) -> None:
    """The result, for programs."""
    print(json.dumps(document))


def report(as_json: bool, document: object, *lines: str) -> None:
    if as_json:
        say_json(document)
    else:
        say(*lines)


def complain(message: str) -> None:
    with suppress(OSError):
        print(f"nearsum: {printable(message)}", file=sys.stderr, flush=True)


def counted(number: int, noun: str) -> str:
    plural = f"{noun[:-1]}ies" if noun.endswith("ry") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"
