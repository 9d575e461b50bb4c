"""Hostile input is refused by a process that may use 1 GB of memory and a few seconds of CPU."""

import gzip
import os
import resource
import struct
import sys

import pytest

import nearsum
from tests.support import assert_error

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory limits")

READERS = [
    "hash {} --as lines -o out",
    "hash {} --as rows -o out",
    "hash {} --scheme order --gap 1 -o out",
    "search {} --radius 1",
    "search {} --radius 1 --metric l2",
    "maxsat {}",
    "resolve {} data data.nsum",
]


@pytest.fixture
def refusal(process, folder):
    def capped():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (15, 15))

    nearsum.digest_set([]).save("data.nsum")
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread reserves address space
    return lambda command: process(*command.split(), preexec_fn=capped, env=environment)


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    (folder / "line").write_bytes(b"1" * 2**25)
    os.truncate(folder / "line", 2**36)
    (folder / "bomb").write_bytes(gzip.compress(b"\n" * 2**24) * 256)
    return folder


@pytest.mark.parametrize("command", READERS)
@pytest.mark.parametrize(("name", "cause"), [("line", "at most 16 MiB"), ("bomb", "unpacks to")])
def test_an_endless_line_and_a_gzip_bomb(refusal, hostile, command, name, cause):
    assert_error(refusal(command.format(hostile / name)), cause)


def npy_header(shape):
    header = f"{{'descr': '|u1', 'fortran_order': False, 'shape': {shape}}}\n".encode()
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header


@pytest.mark.parametrize(
    ("command", "content", "cause"),
    [
        ("info x", nearsum.digest(b"").to_bytes()[:38] + b"\xff" * 4, "claims a size"),
        ("info x", nearsum.digest(b"").to_bytes()[:38] + struct.pack("<I", 2**28), "truncated"),
        ("search x --radius 1", npy_header((2**40, 32)), "header says"),
        ("search x.bvecs --radius 1", b"\xff\xff\xff\x7f", "not whole rows"),
        ("hash x --as vector", npy_header((2**40, 32)), "values"),
        ("maxsat x", b"p cnf 4000000000 1\n1 0\n", "40"),
    ],
    ids=["digest", "largest digest", "npy", "bvecs", "vector", "cnf"],
)
def test_a_header_that_claims_a_huge_size(refusal, folder, command, content, cause):
    (folder / command.split()[1]).write_bytes(content)
    result = refusal(command)
    assert_error(result, cause)
    assert b"out of memory" not in result.stderr
