"""The command line. Each module here without a leading underscore defines one `command`."""

import os
import signal
import sys
from importlib import import_module
from types import FrameType
from typing import NoReturn

import click

from nearsum import NearsumError, __version__
from nearsum.cli._progress import progress_bars
from nearsum.cli._terminal import ERROR, complain

# Each command's first line of help, so that --help need not import them all.
_COMMANDS = {
    "demo": "Digest a real file, damage a copy, locate the damage, repair it.",
    "hash": "Write the digest of each PATH.",
    "compare": "Say how A and B differ.",
    "repair": "Rebuild an original from its digest and a damaged copy.",
    "merge": "Add up the digests of shards.",
    "lookup": "List the stored digests that are near a query.",
    "resolve": "Show the lines, rows, paths or blocks that ids stand for.",
    "info": "Show a digest's parameters and security level.",
    "keygen": "Make a key of your own.",
    "search": "Find each query's matches in DB.",
    "groups": "Group near duplicates.",
    "pair": "Find the closest pair, or the farthest.",
    "maxsat": "Satisfy the most clauses of a small formula.",
    "plan": "Show what each scheme would cost and promise, and recommend one.",
    "audit": "Attack ordinary sketches and nearsum's schemes.",
}
_COMPLETION = "_NEARSUM_COMPLETE"


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"nearsum.cli.{cmd_name}").command if cmd_name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="nearsum")
def nearsum() -> None:
    """How far apart two inputs are, and where, from digests that cannot be fooled.

    Exit status: 0 fine or identical, 1 different or beyond repair, 2 error.
    """


class _Stopped(KeyboardInterrupt):
    """A signal, as an exception, so that unfinished output is removed on the way out."""


def _stop(number: int, frame: FrameType | None) -> NoReturn:
    raise _Stopped(number)


def main() -> NoReturn:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    if instruction := os.environ.get(_COMPLETION):
        from click.shell_completion import shell_complete

        sys.exit(shell_complete(nearsum, {}, "nearsum", _COMPLETION, instruction))
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status. An error is one line, never a traceback."""
    try:
        with progress_bars(), nearsum.make_context("nearsum", arguments or ["--help"]) as context:
            status: int = nearsum.invoke(context) or 0
        sys.stdout.flush()
        return status
    except click.exceptions.Exit as leaving:
        return leaving.exit_code
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "nearsum"
        complain(f"{' '.join(error.format_message().split())} See `{path} --help`.")
    except NearsumError as error:
        complain(str(error))
    except KeyboardInterrupt as stop:
        complain("interrupted; no partial output was left")
        _leave(128 + (stop.args[0] if stop.args else signal.SIGINT))
    except BrokenPipeError:  # whoever was reading has seen enough
        _leave(128 + signal.SIGPIPE)
    except MemoryError:
        complain("out of memory; try fewer --threads or a smaller input")
    except OSError as error:  # the library wraps its own, so this is standard output
        complain(f"cannot write the result: {(error.strerror or str(error)).lower()}")
        _leave(ERROR)
    except Exception as error:  # Python's own status, 1, would read as "different"
        if os.environ.get("NEARSUM_DEBUG"):
            raise
        complain(f"internal error, {error!r}; run with NEARSUM_DEBUG=1 and report the traceback")
    return ERROR


def _leave(status: int) -> NoReturn:
    """Exit now. An orderly exit would flush a dead stream, or wait for a thread that reads one."""
    os._exit(status)
