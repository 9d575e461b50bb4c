import csv
import json
import random
import shutil

import pytest

import nearsum
from tests.support import assert_error


def counts(result):
    found = json.loads(result.stdout)
    return len(found["only_a"]), len(found["only_b"])


@pytest.fixture
def lists(cli, folder):
    (folder / "a").write_text("one\ntwo\nthree\n")
    (folder / "b").write_text("three\n\x1b[2J\none\n\x1b[2J\n")
    assert cli("hash", "a", "b", "--as", "lines").stdout.endswith("tolerance 64, 4 lines\n")


def test_two_digests_give_ids_and_data_gives_lines(cli, lists):
    result = json.loads(cli("compare", "a.nsum", "b", "--json").stdout)
    assert list(result) == ["verdict", "tolerance", "distance", "only_a", "only_b"]
    assert [e["value"] for e in result["only_a"] + result["only_b"]] == [None, "\x1b[2J", "\x1b[2J"]
    assert result["only_a"][0]["id"] in cli("compare", "a.nsum", "b.nsum").stdout
    assert cli("compare", "a", "b", "--as", "lines").stdout.splitlines() == [
        "near: 1 line only in A, 2 only in B",
        "< two",
        r"> \x1b[2J  (2 times)",
    ]
    assert [cli("compare", "a.nsum", "b", "--within", n).returncode for n in (2, 3)] == [1, 0]
    assert_error(cli("compare", "a.nsum", "b", "--within", 3, "--unit", "bits"), "not bits")
    assert_error(cli("repair", "b", "a.nsum", "-o", "out"), "cannot repair")


def test_lines_from_a_pipe_are_shown_too(process, lists):
    assert b"> four\n" in process("compare", "a.nsum", "-", input=b"four\none\n").stdout


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_resolve_reads_the_other_sites_report(cli, folder, lists, form):
    (folder / "ids").write_text(cli("compare", "a.nsum", "b.nsum", *form).stdout, "utf-16")
    found = json.loads(cli("resolve", "ids", "a", "--json").stdout)["elements"]
    assert [element["value"] for element in found][:2] == ["two", None]
    assert_error(cli("resolve", "a", "a"), "holds no ids")


def test_shards_of_lines_merge(cli, folder, lists):
    (folder / "both").write_text((folder / "b").read_text() + (folder / "a").read_text())
    assert (
        json.loads(cli("merge", "a.nsum", "b.nsum", "-o", "sum.nsum", "--json").stdout)["count"]
        == 7
    )
    assert cli("compare", "sum.nsum", "both").returncode == 0


def test_two_trees_report_added_removed_and_changed(cli, folder):
    for side, names in (("a", ["same", "gone", "edited"]), ("b", ["same", "new", "edited"])):
        (folder / side).mkdir()
        for name in names:
            (folder / side / name).write_text(side if name == "edited" else name)
    result = json.loads(cli("compare", "a", "b", "--json").stdout)
    assert [result[how] for how in ("added", "removed", "changed")] == [
        ["new"],
        ["gone"],
        ["edited"],
    ]
    assert cli("compare", "a", "b").stdout.startswith("near: 1 added, 1 removed, 1 changed\n")
    cli("hash", "a/")
    one_sided = json.loads(cli("compare", "a.nsum", "b", "--json").stdout)
    assert [element["value"] for element in one_sided["only_b"]] == ["edited", "new"]
    assert "added" not in one_sided


def test_blocks_are_reported_as_ranges(cli, folder):
    (folder / "a").write_bytes(bytes(5000))
    (folder / "b").write_bytes(bytes(1000) + b"?" * 100 + bytes(3900))
    cli("hash", "a", "--as", "blocks", "--block-size", 512)
    assert "> bytes 512-1535  (2 blocks)\n" in cli("compare", "a.nsum", "b").stdout


def test_lookup(cli, folder, lists):
    (folder / "store/deep").mkdir(parents=True)
    shutil.copy("b.nsum", "store/b.nsum")
    shutil.copy("a.nsum", "store/deep/a.nsum")
    nearsum.digest_set(map(str, range(99))).save("store/far.nsum")
    nearsum.digest(b"bytes").save("store/other.nsum")
    for query in (["a.nsum"], ["a", "--as", "lines"]):
        result = json.loads(cli("lookup", *query, "store", "--json").stdout)
        found = [(match["path"], match["distance"]) for match in result["matches"]]
        assert found == [("store/deep/a.nsum", 0), ("store/b.nsum", 3)]
        assert (result["compared"], result["skipped"]) == (3, 1)
    assert cli("lookup", "a.nsum", "store/far.nsum").returncode == 1
    assert_error(cli("lookup", "a", "store"), "--as")
    assert_error(cli("lookup", "a.nsum", "store/other.nsum"), "other.nsum", "schemes differ")
    (folder / "store/far.nsum").write_bytes(b"damaged")
    assert_error(cli("lookup", "a.nsum", "store"), "far.nsum")


def test_two_versions_of_a_real_list(cli, folder, real_data):
    old, new = (real_data / f"versions/domains.v{n}.txt" for n in (0, 1))
    lines = new.read_text("utf-8").splitlines()
    random.Random(1).shuffle(lines)
    (folder / "saved").write_text("\n".join(lines), "utf-16", newline="\r\n")
    cli("hash", old, "--as", "lines", "-o", "old.nsum")
    assert [counts(cli("compare", "old.nsum", b, "--json")) for b in (new, "saved")] == [
        (1, 60)
    ] * 2


@pytest.mark.parametrize(("encoding", "separator"), [("utf-8-sig", ";"), ("utf-16", "\t")])
def test_two_versions_of_a_real_table(cli, folder, real_data, encoding, separator):
    old, new = (real_data / f"versions/sp500.v{n}.csv" for n in (1, 2))
    header, *rows = csv.reader(new.read_text("utf-8").splitlines())
    random.Random(1).shuffle(rows)
    with open("saved.csv", "w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=separator, quoting=csv.QUOTE_ALL)
        writer.writerows(row[::-1] for row in [header, *rows])
    cli("hash", old, "--as", "rows", "-o", "old.nsum")
    cli("hash", "saved.csv", "--as", "rows")
    for other in (new, "saved.csv", "saved.csv.nsum"):
        assert counts(cli("compare", "old.nsum", other, "--json")) == (26, 26)
    assert (folder / "old.nsum").stat().st_size <= 32 * 64 + 4500


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--block-size", 0], "goes with --as blocks"),
        (["--within", -1], "at least 0"),
        (["--as", "lines", "--unit", "bits", "--within", 1], "--unit"),
    ],
)
def test_a_bad_option_is_refused_before_any_data_is_hashed(cli, options, cause):
    assert_error(cli("compare", "/dev/zero", "/dev/zero", *options), cause)
