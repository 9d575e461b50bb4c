import io
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearsum
from nearsum._safe import repairing
from tests.support import flipped, noise

DATA = noise(40_000)
DIGEST = nearsum.digest(DATA, 8)


@given(st.sets(st.integers(0, len(DATA) - 5), max_size=4), st.integers(-4, 4))
def test_changed_missing_and_extra_bytes_are_mended(offsets, growth):
    damaged = (flipped(DATA, offsets) + b"more")[: len(DATA) + growth]
    assert nearsum.repair(damaged, DIGEST) == nearsum.repair(io.BytesIO(damaged), DIGEST) == DATA


def test_repair_to_and_from_nothing():
    assert nearsum.repair(b"junk", nearsum.digest(b"")) == b""
    assert nearsum.repair(b"", nearsum.digest(b"a short input")) == b"a short input"


@pytest.mark.parametrize("damaged", [flipped(DATA, range(9)), DATA[:-9], DATA + bytes(9)], ids=len)
def test_one_byte_too_many_is_beyond_repair_and_writes_nothing(folder, damaged):
    with pytest.raises(nearsum.BeyondRepairError, match="more than 8 bytes"):
        nearsum.repair_file(damaged, DIGEST, "out")
    assert not os.listdir()


def test_an_endless_stream_is_given_up_on():
    with open("/dev/zero", "rb") as zeros, pytest.raises(nearsum.BeyondRepairError):
        nearsum.repair(zeros, DIGEST)


def test_a_result_that_does_not_match_never_appears(folder, monkeypatch):
    monkeypatch.setattr(repairing, "_mend", lambda draft, *rest: None)
    with pytest.raises(nearsum.FileError, match="does not match"):
        nearsum.repair_file(flipped(DATA, [3]), DIGEST, "out")
    assert not os.listdir()


def test_the_output_is_as_private_as_the_damaged_file(folder):
    (folder / "in").write_bytes(flipped(DATA, [3]))
    (folder / "in").chmod(0o700)
    assert nearsum.repair_file(folder / "in", DIGEST, "out").distance == 1
    assert (folder / "out").read_bytes() == DATA
    assert (folder / "out").stat().st_mode & 0o777 == 0o700
