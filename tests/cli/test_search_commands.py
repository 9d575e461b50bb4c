import csv
import gzip
import io
import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from scipy.spatial.distance import cdist

from nearsum.cli import _results
from tests.support import assert_error


def table(result):
    assert result.returncode == 0, result.stderr
    return list(csv.reader(io.StringIO(result.stdout)))[1:]


@pytest.fixture
def lists(folder):
    (folder / "db").write_text("ff00,a\nff01,b\n00ff,c\nff03,d\n")
    (folder / "q").write_text("FF00\n00fe\n")


def picture(seed, size=(320, 240)):
    blobs = np.random.default_rng(seed).integers(0, 256, (12, 16, 3), np.uint8)
    return Image.fromarray(blobs).resize(size, Image.Resampling.BICUBIC)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("search db q --radius 1", "query,match,distance 0,a,0 0,b,1 1,c,1"),
        ("search db --radius 1", "query,match,distance a,b,1 b,d,1"),
        ("search db --radius 0", "query,match,distance"),
        ("search db q -k 2", "query,match,distance 0,a,0 0,b,1 1,c,1 1,a,15"),
        ("search db q -k 1 --farthest --row-numbers", "query,match,distance 0,2,16 1,1,16"),
        ("groups db --radius 1", "item,group a,a b,a c,c d,a"),
        ("groups db --radius 1 --duplicates", "item,group a,a b,a d,a"),
        ("pair db", "a,b,distance a,b,1"),
        ("pair db q --farthest", "a,b,distance b,1,16"),
    ],
)
def test_results(cli, lists, line, expected, monkeypatch):
    monkeypatch.setattr(_results, "_ROWS_AT_ONCE", 2)
    header, *rows = (row.split(",") for row in expected.split())
    assert cli(*line.split()).stdout.split() == [",".join(row) for row in [header, *rows]]
    document = json.loads(cli(*line.split(), "--json").stdout)
    found = document.get("matches", document.get("items", [document]))
    assert [[str(row[name]) for name in header] for row in found] == rows


def test_output_files(cli, lists, folder):
    assert cli("pair", "db", "-o", "out").stdout == ""
    assert (folder / "out").read_text() == "a,b,distance\na,b,1\n"
    assert_error(cli("pair", "db", "-o", "out"), "--force")
    assert_error(cli("pair", "db", "-o", "db", "--force"), "is an input")
    assert cli("pair", "q", "-o", "out", "--force", "--json").returncode == 0
    assert json.loads((folder / "out").read_text()) == {"a": 0, "b": 1, "distance": 15}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("search db", "--radius R or -k K"),
        ("search db -k 1 --radius 1", "--radius R or -k K"),
        ("search db --radius 1 --farthest", "goes with -k"),
        ("search db --radius nan", "radius"),
        ("search db wide -k 1", "16 bits and wide of 32"),
        ("search - - -k 1", "standard input"),
        ("search absent -k 1", "cannot read absent"),
        ("search db -k 1 --metric l2 --bits 8", "--bits"),
        ("search db -k 1 --column 0", "columns 1 to 2"),
        ("groups db", "--radius"),
        ("pair wide", "no pair"),
    ],
)
def test_errors_print_no_result(cli, lists, folder, line, words):
    (folder / "wide").write_text("ff00ff00\n")
    result = cli(*line.split())
    assert_error(result, words)
    assert not result.stdout


def test_empty_inputs(cli, lists, folder):
    (folder / "none").touch()
    for line in ("search none q -k 1", "search db none --radius 3", "groups none --radius 1"):
        assert table(cli(*line.split())) == []


def test_a_folder_that_is_empty_or_absent_is_named(cli, folder):
    assert_error(cli("groups", "photos"), "cannot read photos")
    (folder / "photos").mkdir()
    result = cli("groups", "photos")
    assert table(result) == []
    assert result.stderr == "nearsum: note: photos holds no pictures\n"


def test_ids_stay_text(cli, folder):
    ids = ["=1+1", "+x", "-2+3", "@a", "-5", 'a,"b"', "a;=b", "two\nlines", "é"]
    with (folder / "db").open("w", encoding="utf-8") as file:
        csv.writer(file).writerows([name, f"abcdef{n:010}"] for n, name in enumerate(ids))
    result = cli("groups", "db", "--radius", 0)
    assert [row[0] for row in table(result)] == [f"'{name}" for name in ids[:4]] + ids[4:]
    assert '"a;=b"' in result.stdout
    document = json.loads(cli("groups", "db", "--radius", 0, "--json").stdout)
    assert [row["item"] for row in document["items"]] == ids
    assert _results._cells(["\x1b[2J"], terminal=True) == ["\\x1b[2J"]


def test_groups_that_share_a_name_are_remarked_on(cli, folder):
    (folder / "db").write_text("ff00,a\n00ff,a\n")
    assert "--row-numbers" in cli("groups", "db", "--radius", 1).stderr


@pytest.mark.parametrize(
    "line", ["search db --radius 1", "search db q -k 1", "groups db --radius 1", "pair db"]
)
def test_the_polynomial_method_says_what_it_ruled_out(cli, lists, line):
    result = cli(*line.split(), "--method", "poly-deterministic")
    assert result.stdout == cli(*line.split()).stdout
    assert re.fullmatch(r"nearsum: note: poly-\w+ ruled out \d+ of [1-9].*\n", result.stderr)


def test_standard_input_and_a_closed_pipe(process):
    assert process("pair", "-", input=b"0a\n0b\n").stdout == b"a,b,distance\n0,1,1\n"
    reader, writer = os.pipe()
    os.close(reader)
    result = process("search", "-", "--radius", 0, input=b"0a\n" * 300, stdout=writer)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


def test_listing_the_commands_imports_no_numpy():
    script = "import sys, nearsum.cli as c; c.run(['--help']); sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.DEVNULL)


def test_a_folder_of_pictures(cli, folder):
    (folder / "p/sub").mkdir(parents=True)
    picture(1).save("p/a.png")
    picture(2).save("p/b.png")
    picture(1, (1280, 960)).save("p/sub/large.JPG", quality=60)
    turned = Image.Exif()
    turned[0x0112] = 6
    picture(2).rotate(90, expand=True).save("p/turned.jpg", exif=turned)
    Image.fromarray(np.asarray(picture(2).convert("L"), np.uint16) * 257).save("p/z16.png")
    (folder / "p/notes.txt").touch()
    (folder / "p/._a.png").touch()
    (folder / "p/z-link.png").symlink_to("a.png")
    result = cli("groups", "p")
    assert [group for _, group in table(result)] == [f"p/{name}.png" for name in "ababb"]
    assert "p/notes.txt and 1 more" in result.stderr
    assert table(cli("search", "p", "p/b.png", "-k", 1)) == [["p/b.png", "p/b.png", "0"]]

    (folder / "p/cut.png").write_bytes((folder / "p/a.png").read_bytes()[:500])
    assert_error(cli("groups", "p"), "p/cut.png", "--skip-bad-images")
    skipping = cli("groups", "p", "--skip-bad-images")
    assert (skipping.stdout, "skipped p/cut.png" in skipping.stderr) == (result.stdout, True)


def test_pictures_name_their_extra(cli, folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "pdqhash", None)
    assert_error(cli("groups", "."), "[images]")


@pytest.mark.parametrize(
    ("radius", "matches", "pairs", "groups"),
    [(0, 50, 0, 1350), (31, 250, 857, 980), (32, 250, 961, 960), (64, 352, 3367, 572)],
)
def test_published_pdq_answers(cli, real_data, radius, matches, pairs, groups):
    haystack, needles = real_data / "pdq/haystack.txt", real_data / "pdq/needles.txt"
    assert len(table(cli("search", haystack, needles, "--radius", radius))) == matches
    assert len(table(cli("search", haystack, "--radius", radius))) == pairs
    assert len({row[1] for row in table(cli("groups", haystack, "--radius", radius))}) == groups
    assert table(cli("pair", haystack, "--farthest"))[0][2] == "166"


def test_published_sift_answers(cli, real_data):
    files = real_data / "sift/sift-dataset-5k.tsv", real_data / "sift/sift-query-3.tsv"
    line = "search", *files, "-k", 20, "--metric", "l2"
    assert_error(cli(*line), "--column 1-128")
    found = np.array(table(cli(*line, "--column", "1-128")), float)
    expected = np.loadtxt(real_data / "sift/expected-top20.tsv", skiprows=1)
    assert np.array_equal(found[:, :2], expected[:, [0, 2]] + [-1, 100_000])
    assert np.allclose(found[:, 2], expected[:, 3], atol=1e-3)


def test_fingerprints_against_brute_force(cli, real_data):
    files = real_data / "chem/targets.fps", real_data / "chem/queries.fps"
    db, queries = (
        [line.split() for line in file.read_text().splitlines() if line[0] != "#"] for file in files
    )
    every = [(q, t, (int(x, 16) ^ int(y, 16)).bit_count()) for x, q in queries for y, t in db]
    expected = [[q, t, str(distance)] for q, t, distance in every if distance <= 90]
    assert len(expected) > 100
    assert table(cli("search", *files, "--radius", 90)) == expected
    assert table(cli("search", *files, "--radius", 90, "--bits", 1021)) == expected


def test_digits_against_brute_force(cli, real_data, folder):
    file = real_data / "mnist/mnist_5k.csv.gz"
    pixels = np.loadtxt(gzip.decompress(file.read_bytes()).splitlines(), np.uint8, delimiter=",")
    np.save("q.npy", pixels[::500, :784])
    distances = cdist(pixels[::500, :784], pixels[:, :784], "cityblock").astype(int)
    order = np.argsort(distances, kind="stable")[:, :3]
    found = table(cli("search", file, "q.npy", "-k", 3, "--metric", "l1", "--column", "1-784"))
    assert found == [[str(q), str(j), str(distances[q, j])] for q in range(10) for j in order[q]]
