import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearsum
from nearsum.schemes import Euclid
from nearsum.schemes._euclid import matrix
from nearsum.security import euclid as planner
from tests import reference
from tests.vectors.euclid import generate
from tests.vectors.euclid.generate import CASES, HERE, parameters


@pytest.mark.parametrize("name", CASES)
def test_a_vector_is_what_the_reference_and_the_scheme_give(name):
    stored = (HERE / f"{name}.nsum").read_bytes()
    key = {"key": nearsum.Key.load(HERE.parent / "other.key")} if "other-key" in name else {}
    scheme = Euclid(**CASES[name], **key, insecure=name.endswith("insecure"))
    values = generate.content(CASES[name])
    assert generate.digest(name) == stored
    assert {scheme.hash(values, threads=threads).to_bytes() for threads in (1, 3)} == {stored}
    assert scheme.hash_many([values] * 9)[8] == nearsum.Digest.from_bytes(stored)


def test_no_quantile_is_near_a_tie():
    assert np.abs(np.array(generate.QUANTILES) % 1 - 0.5).min() > 1e-6
    assert matrix.table().tolist() == generate.TABLE
    assert max(generate.TABLE) == planner.LARGEST_ENTRY


@given(st.data(), st.integers(1, 40), st.integers(1, 65536), st.integers(1, 9), st.integers(1, 20))
def test_any_small_function_agrees_with_the_reference(data, size, bound, outputs, bits):
    given = parameters(str(size), bound, outputs, bits)
    values = data.draw(st.lists(st.integers(0, bound), min_size=size, max_size=size))
    assert Euclid(**given).hash(values)._stored.payload == generate.payload(values, given)


def test_sums_far_past_a_floats_precision_are_exact():
    size, bound = 1 << 21, 65535
    scheme = Euclid(**parameters(str(size), bound, 2, 40))
    entries = matrix.Matrix(scheme.key, 2).columns(0, size).astype(np.int64)
    values = np.where(entries[:, 0] > 0, bound - 2 * (np.arange(size) % 3), 0)
    assert (values @ entries)[0] > 2**51
    assert matrix._TILE_COLUMNS * planner.LARGEST_ENTRY * planner.MAX_BOUND < 2**53
    assert planner.MAX_DIMENSION * planner.LARGEST_ENTRY * planner.MAX_BOUND < 2**61
    assert scheme._unpack(scheme.hash(values)._stored.payload).tolist() == list(values @ entries)


@pytest.mark.parametrize(("threads", "core"), [("1", "Nehalem"), ("3", "Sandybridge")])
def test_another_blas_kernel_gives_the_same_bytes(threads, core):
    script = (
        "import sys, numpy, nearsum; h = nearsum.load(sys.argv[1])._scheme;"
        "x = numpy.frombuffer(sys.stdin.buffer.read(), 'u1');"
        "sys.stdout.buffer.write(h.hash_many([x] * 70)[69].to_bytes())"
    )
    made = subprocess.check_output(
        [sys.executable, "-c", script, HERE / "bytes.nsum"],
        input=bytes(generate.content(CASES["bytes"])),
        env=os.environ | {"OPENBLAS_NUM_THREADS": threads, "OPENBLAS_CORETYPE": core},
    )
    assert made == (HERE / "bytes.nsum").read_bytes()


GOOD = parameters("2", 1, 1, 20)  # one output of 21 bits


@pytest.mark.parametrize(
    "change",
    [
        *({"shape": shape} for shape in ("", "0", "02", "2x", "2\n", 2, "8193x8192", "1x" * 99)),
        *({"bound": bound} for bound in (0, 2, 65537, "1")),
        *({"outputs": outputs} for outputs in (0, 2**14 + 1, ["1"])),
        *({"contraction_bits": bits} for bits in (0, 256, 2**63)),
        *({"low": low} for low in ("0.0", "-0", "nan", " 0", 0, ["0"], "9" * 500)),
        {"high": "inf", "rounding": "nearest"},
        {"high": "0", "rounding": "nearest"},
        {"rounding": "down"},
        {"extra": 1},
    ],
    ids=lambda change: str(change)[:30],
)
def test_invalid_parameters_are_refused(change):
    with pytest.raises(nearsum.FormatError) as caught:
        nearsum.Digest.from_bytes(reference.container("euclid", GOOD | change, bytes(3)))
    assert caught.value.code == "parameters"


@pytest.mark.parametrize(
    ("payload", "cause"),
    [(bytes(2), "size"), (bytes(4), "size"), (b"\0\0\x20", "padding"), (b"\0\0\x10", "no input")],
)
def test_an_invalid_payload_is_refused(payload, cause):
    nearsum.Digest.from_bytes(reference.container("euclid", GOOD, bytes(3)))
    with pytest.raises(nearsum.FormatError, match=cause):
        nearsum.Digest.from_bytes(reference.container("euclid", GOOD, payload))
