import json
import os

import pytest

import nearsum
from tests.support import assert_error, flipped, noise

DATA = noise(100_000)


@pytest.fixture(autouse=True)
def files(folder):
    (folder / "a").write_bytes(DATA)
    (folder / "near").write_bytes(flipped(DATA, [0, 1, 2, 510])[:-2])
    (folder / "far").write_bytes(b"?" + DATA)
    nearsum.digest(DATA).save("a.nsum")


def test_hash_writes_a_digest_beside_each_file(cli, folder):
    written = json.loads(cli("hash", "near", "far", "-t", 3, "--json").stdout)["digests"]
    assert [entry["output"] for entry in written] == ["near.nsum", "far.nsum"]
    assert nearsum.load("far.nsum") == nearsum.digest(folder / "far", 3)


def test_an_existing_output_takes_force_and_stops_the_whole_run(cli):
    assert_error(cli("hash", "near", "a", "-t", 1), "a.nsum exists", "--force")
    assert not os.path.exists("near.nsum")
    assert cli("hash", "a", "-t", 1, "--force").returncode == 0
    assert nearsum.load("a.nsum").tolerance == 1


@pytest.mark.parametrize(
    "command", [("hash", "a"), ("repair", "a", "a.nsum"), ("repair", "near", "link.nsum")]
)
def test_an_input_is_never_overwritten(cli, folder, command):
    (folder / "link.nsum").symlink_to("a")
    assert_error(cli(*command, "-o", "./a", "--force"), "is an input")
    assert (folder / "a").read_bytes() == DATA


def test_compare_exits_as_cmp_does(cli):
    assert [cli("compare", "a.nsum", b).returncode for b in ("a", "near", "far", "")] == [
        0,
        1,
        1,
        2,
    ]


def test_within_sets_the_exit_status(cli):
    def status(*options):
        return cli("compare", "a.nsum", "near", "--within", *options).returncode

    assert [status(5), status(6)] == [1, 0]
    assert [status(20, "--unit", "bits"), status(21, "--unit", "bits")] == [1, 0]
    assert_error(cli("compare", "a.nsum", "far", "--within", 65), "cannot tell")


def test_compare_json(cli, folder):
    (folder / "x").write_bytes(b"\x00\x08")
    (folder / "y").write_bytes(b"\x03")
    assert json.loads(cli("compare", "x", "y", "--json").stdout) == {
        "verdict": "near",
        "tolerance": 64,
        "distance": 2,
        "bit_distance": 10,
        "changes": [{"offset": 0, "a": 0, "b": 3}, {"offset": 1, "a": 8, "b": None}],
    }
    far = json.loads(cli("compare", "a.nsum", "far", "--json").stdout)
    assert (far["verdict"], far["distance"], far["changes"]) == ("far", None, [])


def test_text_summarises_runs(cli, folder):
    first, _, *runs = cli("compare", "a", "near").stdout.splitlines()
    assert first == "near: the inputs differ in 6 bytes (21 bits), in 3 places"
    assert [run.split()[:2] for run in runs] == [["0", "3"], ["510", "1"], ["99998", "2"]]
    (folder / "many").write_bytes(flipped(DATA, range(0, 60, 2)))
    assert "and 10 more" in cli("compare", "a", "many").stdout
    assert len(cli("compare", "a", "many", "--all").stdout.splitlines()) == 32


@pytest.mark.parametrize("name", ["bad.nsum", "bad"])
@pytest.mark.parametrize(
    "damage",
    [lambda d: d[:900], lambda d: flipped(d, [900]), lambda d: flipped(d, [2])],
    ids=["truncated", "payload", "signature"],
)
def test_a_damaged_digest_is_an_error_not_far(cli, folder, name, damage):
    (folder / name).write_bytes(damage((folder / "a.nsum").read_bytes()))
    assert_error(cli("compare", name, "a"), name, "fresh copy")


def test_a_digest_under_another_name_is_read_as_one_aloud_and_never_under_as(cli):
    nearsum.load("a.nsum").save("renamed")
    result = cli("compare", "a.nsum", "renamed")
    assert (result.returncode, "read as a digest" in result.stderr) == (0, True)
    assert cli("compare", "a.nsum", "renamed", "--as", "bytes").stdout.startswith("far")


def test_a_file_replaced_by_its_own_digest_is_far(cli):
    nearsum.load("a.nsum").save("a")
    assert cli("compare", "a.nsum", "a").stdout.startswith("far")


def test_repair(cli, folder):
    assert "repaired 6 bytes" in cli("repair", "near", "a.nsum", "-o", "out").stdout
    assert (folder / "out").read_bytes() == DATA
    beyond = cli("repair", "far", "a.nsum", "-o", "none", "--json")
    assert (beyond.returncode, json.loads(beyond.stdout)["output"]) == (1, None)
    assert_error(
        cli("repair", "a.nsum", "near", "-o", "none"), "near: this is not a nearsum digest"
    )
    assert not os.path.exists("none")


def test_shards_merge_into_the_whole_files_digest(cli, folder):
    (folder / "x").write_bytes(DATA[:1024])
    (folder / "y").write_bytes(DATA[1024:])
    cli("hash", "x")
    cli("hash", "y", "--offset", "1KiB")
    assert cli("merge", "y.nsum", "x.nsum", "-o", "sum").returncode == 0
    assert nearsum.load("sum") == nearsum.load("a.nsum")
    cli("hash", "y", "--offset", "2kB", "--force")
    assert_error(cli("merge", "x.nsum", "y.nsum", "-o", "none"), "gap", "1,024", "2,000")
    assert_error(cli("merge", "x.nsum", "x.nsum", "-o", "none"), "overlap")


def test_a_key_of_ones_own(cli):
    identity = json.loads(cli("keygen", "-o", "key", "--json").stdout)["key"]
    cli("hash", "a", "--key", "key", "-o", "keyed.nsum")
    assert json.loads(cli("info", "keyed.nsum", "--json").stdout)["key"] == identity
    assert cli("compare", "keyed.nsum", "a", "--key", "key").returncode == 0
    assert_error(cli("compare", "keyed.nsum", "a"), identity[:16], "--key")
    assert_error(cli("compare", "keyed.nsum", "a.nsum"), "different keys")
    assert_error(cli("repair", "near", "a.nsum", "--key", "key", "-o", "out"), "leave out --key")


def test_info_states_the_level_and_the_assumption(cli):
    info = json.loads(cli("info", "a.nsum", "--json").stdout)
    assert (info["scheme"], info["tolerance"], info["length"]) == ("exact", 64, len(DATA))
    text = cli("info", "a.nsum").stdout
    assert info["security_bits"] >= 128
    assert f"{info['security_bits']} bits" in text
    assert "Ring-SIS" in text


def test_demo(cli):
    result = json.loads(cli("demo", "--json").stdout)
    assert os.path.getsize(result["path"]) == result["length"]
    assert result["comparison"]["distance"] == 19


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("hash", "missing"), "cannot read missing: no such file"),
        (("hash", "near", "-o", "no/folder"), "folder does not exist"),
        (("hash", "near", "-t", "-1"), "at least 0"),
        (("hash", "near", "-t", "lots"), "--help"),
        (("hash", "near", "--offset", "1.5"), "not a size"),
        (("hash", "near", "far", "-o", "x"), "single PATH"),
        (("hash", "near", "--key", "a"), "not a whole key file"),
        (("compare", "-", "-"), "only one input"),
        (("frobnicate",), "No such command"),
    ],
)
def test_a_mistake_gets_one_line(cli, arguments, cause):
    assert_error(cli(*arguments), cause)


def test_an_unknown_kernel_is_an_error(cli, monkeypatch):
    monkeypatch.setenv("NEARSUM_KERNEL", "sse9")
    assert_error(cli("hash", "near"), "sse9", "portable")


def test_a_file_name_cannot_drive_the_terminal(cli, folder):
    name = "x\x1b[2J\n\udcff"
    (folder / name).touch()
    assert cli("hash", name).stdout.startswith(r"x\x1b[2J\n\udcff.nsum: ")
    assert_error(cli("hash", name), r"x\x1b[2J\n")
