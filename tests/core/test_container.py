import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearsum
from nearsum import Digest
from nearsum.core.container import Container

STORED = nearsum.digest(b"some data", 1).to_bytes()


def test_the_default_digest_is_under_5500_bytes_at_any_size():
    small, large = nearsum.digest(b""), nearsum.digest(bytes(3_000_000), offset=2**47)
    assert len(small.to_bytes()) == len(large.to_bytes()) <= 5500


def test_damage_to_any_byte_and_truncation_at_any_byte_are_errors():
    for at in range(len(STORED)):
        for damaged in (STORED[:at], STORED[:at] + bytes([STORED[at] ^ 4]) + STORED[at + 1 :]):
            with pytest.raises(nearsum.FormatError):
                Digest.from_bytes(damaged)


@given(
    st.dictionaries(st.text(), st.integers(0, 2**64 - 1) | st.text() | st.lists(st.text())),
    st.binary(),
    st.booleans(),
)
def test_any_fields_survive_storage(parameters, payload, insecure):
    container = Container("name", parameters, "ab" * 16, payload, insecure)
    assert Container.decode(container.encode()) == container


def test_digests_are_values():
    digest = Digest.from_bytes(STORED)
    assert {digest, nearsum.digest(b"some data", 1), pickle.loads(pickle.dumps(digest))} == {digest}
    assert digest != nearsum.digest(b"some data", 2)
    assert (digest.scheme, digest.tolerance) == ("exact", 1)


def test_a_format_error_crosses_processes_whole():
    error = pickle.loads(pickle.dumps(nearsum.FormatError("magic", "why")))
    assert (error.code, str(error)) == ("magic", "why")
