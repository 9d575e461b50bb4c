"""What only a real process shows: pipes, signals, a full disk, a terminal, start-up."""

import os
import pkgutil
import pty
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress
from importlib import import_module

import pytest

import nearsum
import nearsum.cli
from tests.support import assert_error, flipped, noise

DATA = noise(3_000_000)
NEARSUM = [sys.executable, "-m", "nearsum"]


@pytest.fixture(autouse=True)
def files(folder):
    (folder / "damaged").write_bytes(flipped(DATA, [5]))
    nearsum.digest(DATA).save("a.nsum")


def assert_nothing_new(folder):
    assert sorted(os.listdir()) == ["a.nsum", "damaged"]
    assert (folder / "damaged").read_bytes() == flipped(DATA, [5])


def test_pipes_carry_data_digests_and_repairs(process):
    stored = process("hash", "-", input=DATA).stdout
    assert stored == nearsum.digest(DATA).to_bytes()
    assert process("compare", "a.nsum", "-", input=DATA).stdout == b"identical\n"
    assert process("compare", "a.nsum", "-", input=stored).stdout == b"identical\n"
    assert process("repair", "damaged", "-", "-o", "-", input=stored).stdout == DATA
    beyond = process("repair", "-", "a.nsum", "-o", "-", input=DATA[::-1])
    assert (beyond.returncode, beyond.stdout) == (1, b"")


@pytest.mark.parametrize("command", [("hash", "damaged"), ("repair", "damaged", "a.nsum")])
def test_running_out_of_room_leaves_nothing(process, folder, command):
    def small_quota():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    assert_error(process(*command, "-o", "out", preexec_fn=small_quota), "cannot write out")
    assert_nothing_new(folder)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output_is_an_error(process):
    with open("/dev/full", "wb") as full:
        assert_error(process("compare", "a.nsum", "damaged", stdout=full), "no space left")


def test_a_closed_pipe_ends_the_command_quietly(process):
    reading, writing = os.pipe()
    os.close(reading)
    result = process("compare", "a.nsum", "damaged", stdout=writing)
    os.close(writing)
    assert (result.returncode, result.stderr) == (128 + signal.SIGPIPE, b"")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("command", [("hash", "-"), ("repair", "-", "a.nsum")])
def test_a_signal_in_mid_work_leaves_nothing(folder, command, number):
    with subprocess.Popen(
        [*NEARSUM, *command, "-o", "out"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as child:
        child.stdin.write(DATA)  # returns only once the child is reading
        child.stdin.flush()
        child.send_signal(number)
        assert child.wait(60) == 128 + number
        assert child.stderr.read() == b"nearsum: interrupted; no partial output was left\n"
    assert_nothing_new(folder)


@pytest.mark.parametrize("terminal", [True, False])
def test_long_work_shows_progress_on_a_terminal_only(terminal):
    ours, theirs = pty.openpty() if terminal else os.pipe()
    command, environment = [*NEARSUM, "hash", "-", "-o", "out"], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=theirs, env=environment) as child:
        os.close(theirs)
        child.stdin.write(DATA)
        time.sleep(1)
        child.stdin.close()
        shown = b""
        with suppress(OSError):  # how a terminal reports its end
            while part := os.read(ours, 4096):
                shown += part
    os.close(ours)
    assert child.returncode == 0
    assert b"hashing" in shown if terminal else shown == b""


@pytest.mark.parametrize("arguments", [["--help"], ["hash", "damaged"]])
def test_help_and_hash_start_without_the_slow_imports(process, arguments):
    result = process(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in result.stderr.decode().splitlines()}
    assert result.returncode == 0
    assert "click" in imported
    assert not imported & {"numpy", "flint", "rich", "scipy"}


@pytest.mark.parametrize("moment", ["fsync", "link", "replace", "unlink"])
@pytest.mark.parametrize("command", [("hash", "damaged"), ("repair", "damaged", "a.nsum")])
def test_kill_9_at_any_step_of_a_write_leaves_the_old_file_or_the_new(folder, command, moment):
    (folder / "out").write_bytes(b"old")
    script = f"import os, nearsum.cli; os.{moment} = lambda *a, **k: os.kill(os.getpid(), 9); "
    arguments = ["-c", script + "nearsum.cli.main()", *command, "-o", "out", "--force"]
    assert subprocess.run([sys.executable, *arguments]).returncode == -9
    new = DATA if command[0] == "repair" else nearsum.digest(folder / "damaged").to_bytes()
    assert (folder / "out").read_bytes() == (new if moment == "unlink" else b"old")


def test_the_shell_completes_commands_and_choices(process):
    def completed(line):
        words = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
        return process(env=os.environ | words | {"_NEARSUM_COMPLETE": "bash_complete"}).stdout

    assert completed("nearsum comp").split() == [b"plain,compare"]
    assert completed("nearsum hash --as li").split() == [b"plain,lines"]


def test_help_lists_every_command_with_its_own_first_line(cli):
    listing = " ".join(cli("--help").stdout.split())
    names = [module.name for module in pkgutil.iter_modules(nearsum.cli.__path__)]
    for name in (name for name in names if not name.startswith("_")):
        summary = import_module(f"nearsum.cli.{name}").command.help.splitlines()[0]
        assert f" {name} {summary}" in listing
