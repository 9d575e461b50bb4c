import json

import pytest

from tests.schemes.families.differences import toggled
from tests.support import assert_error, noise

DATA = noise(2**14)


@pytest.fixture
def files(folder):
    (folder / "a").write_bytes(DATA)
    (folder / "near").write_bytes(toggled(DATA, [5, 70_000]))
    (folder / "far").write_bytes(toggled(DATA, range(2000)))
    return folder


def answer(cli, *sides):
    return json.loads(cli("compare", *sides, "--json").stdout)


@pytest.mark.parametrize("scheme", ["gap", "sparse"])
def test_a_gap_scheme_is_hashed_described_and_compared(cli, files, scheme):
    assert cli("hash", "a", "--scheme", scheme, "--close", 2, "--far", 2000).returncode == 0
    info = json.loads(cli("info", "a.nsum", "--json").stdout)
    assert (info["scheme"], info["bits"], info["insecure"]) == (scheme, 2**17, False)
    assert info["security_bits"] >= 128
    assert info["size"] < len(DATA)
    assert [answer(cli, "a.nsum", name)["verdict"] for name in ("near", "far")] == ["near", "far"]
    assert cli("compare", "a.nsum", "near", "--within", 1999, "--unit", "bits").returncode == 0
    assert cli("compare", "far", "a.nsum", "--within", 2, "--unit", "bits").returncode == 1
    (files / "short").write_bytes(DATA[1:])
    assert_error(cli("compare", "a.nsum", "short"), "exactly 16,384 bytes", "16,383")


def test_peel_lists_bits_and_records_that_it_is_insecure(cli, files):
    assert_error(cli("hash", "a", "--scheme", "peel", "-t", 2), "would not compress", "KiB")
    assert cli("hash", "a", "--scheme", "peel", "-t", 2, "--insecure").returncode == 0
    assert json.loads(cli("info", "a.nsum", "--json").stdout)["insecure"]
    near = answer(cli, "a.nsum", "near")
    assert sorted(near["only_a"] + near["only_b"]) == [5, 70_000]
    assert cli("compare", "a.nsum", "a").returncode == 0


def test_peel_lists_the_numbers_that_differ(cli, folder):
    (folder / "a").write_text("1\n2\n3\n")
    (folder / "b").write_text("4000000000\n2\n1\n")
    assert cli("hash", "a", "--scheme", "peel", "-t", 2, "--universe", 2**32).returncode == 0
    result = cli("compare", "a.nsum", "b", "--within", 2)
    assert result.returncode == 0
    assert result.stdout.splitlines()[1:] == ["  only in A: 3", "  only in B: 4000000000"]
    assert_error(cli("compare", "a.nsum", "b", "--within", 2, "--unit", "bits"), "in elements")


def test_order_says_which_is_greater(cli, folder):
    (folder / "a").write_text("5000\n")
    (folder / "b").write_text("3999\n")
    assert cli("hash", "a", "b", "--scheme", "order", "--gap", 1000).returncode == 0
    assert answer(cli, "a.nsum", "b.nsum")["verdict"] == "greater"
    assert cli("compare", "b.nsum", "a").stdout.startswith("less: A - B is from")
    assert cli("info", "a.nsum").returncode == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--scheme gap --close 1", "needs --far"),
        ("--scheme gap --close 1 --far 900 -t 0", "--tolerance does not go with"),
        ("--scheme gap --close 9 --far 9", "far must be more"),
        ("--scheme gap --close 1 --far 900 --security 64", "too few"),
        ("--scheme peel --gap 3", "--gap does not go with"),
        ("--scheme order --gap 3", "not plain text"),
        ("--close 1", "--close does not go with"),
    ],
)
def test_options_that_do_not_fit_are_errors(cli, files, options, cause):
    assert_error(cli("hash", "a", *options.split()), cause)
    assert not (files / "a.nsum").exists()


def test_a_stream_needs_its_size(process):
    command = ["hash", "-", "--scheme", "gap", "--close", 2, "--far", 2000]
    assert_error(process(*command, input=DATA), "give --bits")
    assert process(*command, "--bits", 2**17, input=DATA).returncode == 0
