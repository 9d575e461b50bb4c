"""Every native kernel against the NumPy twin, bit for bit."""

from array import array
from itertools import chain

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearsum
from nearsum._native import exact as native
from nearsum.schemes._exact import hashing, matrix
from nearsum.schemes._exact.algebra import REGION, STRIPE, N, Q
from tests import reference
from tests.schemes.exact import twin
from tests.support import noise

PAIRS = st.lists(st.tuples(*[st.sampled_from([0, 0, 1, Q - 1]) | st.integers(0, Q - 1)] * 2))


def absorb(kernel, data, offset, tolerance, aes_key=bytes(16), stream=None, vaes=True):
    sums = array("I", [0] * (N + 2 * (2 * tolerance + 1)))
    rejections = native.absorb(kernel, sums, memoryview(data), offset, aes_key, stream, vaes)
    return sums.tolist(), rejections


@given(
    size=st.integers(0, 3 * STRIPE),
    offset=st.integers(0, 2 * STRIPE) | st.integers(0, 2**47),
    tolerance=st.integers(0, 20),
)
def test_digest_equals_the_twin(kernel, size, offset, tolerance):
    data = noise(size, offset)
    made = nearsum.digest(data, tolerance, offset=offset)
    assert made.to_bytes() == twin.digest(data, tolerance, offset)


@pytest.mark.parametrize(
    "data",
    [bytes(9 * STRIPE), b"\xff" * 9 * STRIPE, (b"\xff" * 16 + bytes(16)) * (9 * STRIPE // 32)],
    ids=["zeros", "ones", "alternating"],
)
def test_syndromes_wrap_round_the_spectrum_and_across_regions(kernel, data):
    offset = 3 * REGION - 4 * STRIPE - 5
    assert nearsum.digest(data, 530, offset=offset).to_bytes() == twin.digest(data, 530, offset)


def test_sums_do_not_overflow_under_the_worst_key(kernel):
    """The largest coefficients, with signs that push every product the same way."""
    data = noise(STRIPE) * 16
    rejected = np.full(STRIPE, 2**31 - 1, "<i4")  # which makes the kernel report its lazy values
    _, reported = absorb(kernel, data[:STRIPE], 0, 0, stream=rejected.view(np.uint8).data)
    lazy = np.array([spectrum for *_, spectrum in reported])
    assert len(lazy) == STRIPE
    assert np.abs(lazy).max() <= 3.5 * Q

    words = np.where(lazy > 0, -(2**31), 8 * matrix.FIRST_REJECTED - 1).astype("<i4")
    key = (words >> 3).astype(np.int64).reshape(N, 16)[twin.REVERSED]
    stream = np.tile(words, 16).view(np.uint8).data
    assert absorb(kernel, data, 0, 3, stream=stream) == (twin.sums(data, 0, 3, lambda _: key), [])


def test_rejection_begins_at_the_first_word_past_q_values(kernel):
    words = np.zeros(STRIPE, "<i4")
    words[[70, 7000]] = 8 * matrix.FIRST_REJECTED - 1, 8 * matrix.FIRST_REJECTED
    _, rejections = absorb(kernel, bytes(STRIPE), STRIPE, 0, stream=words.view(np.uint8).data)
    assert [rejection[:3] for rejection in rejections] == [
        (STRIPE + 7000, twin.REVERSED[7000 // 16], Q - 2**28)
    ]


def test_a_replacement_that_is_rejected_too_is_drawn_again():
    def first_words(attempt):
        stream = reference.key_stream(bytes(32), f"exact seal {attempt}", 0, 1 << 20)
        return np.frombuffer(stream, "<i4") >> 3

    again = np.flatnonzero(first_words(1) >= matrix.FIRST_REJECTED).tolist()
    assert again
    expected = {0: first_words(1)[0]} | {index: first_words(2)[index] for index in again}
    assert matrix.redraw(nearsum.schemes.Exact.sample().key, [0, *again]) == expected


@pytest.mark.parametrize("vaes", [True, False])
@pytest.mark.parametrize("stripe", [0, 1, 13, 2**12 - 1, 2**20 - 1, 2**28 - 6, 2**28, 2**33 + 5])
def test_native_key_stream_equals_the_library(kernel, stripe, vaes):
    if not native.makes_key_stream(kernel):
        pytest.skip("this kernel takes its key stream from the library")
    data, seed = noise(6 * STRIPE), noise(32, stripe)
    stream = reference.key_stream(seed, "any", 4 * STRIPE * stripe, 4 * len(data))
    expected = absorb(kernel, data, STRIPE * stripe, 1, stream=memoryview(stream))
    aes_key = reference.derive(seed, "any")
    assert absorb(kernel, data, STRIPE * stripe, 1, aes_key, vaes=vaes) == expected


@pytest.fixture(scope="module")
def several_pieces():
    data = noise(3 * hashing.PIECE + 77)
    return data, twin.digest(data, 1, 12345)


@pytest.mark.long
@pytest.mark.parametrize("threads", [1, 2, 5])
def test_threads_and_key_stream_source_do_not_change_the_digest(
    kernel, threads, several_pieces, monkeypatch
):
    data, expected = several_pieces
    monkeypatch.setattr(hashing, "_REJECTION_BATCH", 10)
    assert nearsum.digest(data, 1, offset=12345, threads=threads).to_bytes() == expected
    monkeypatch.setattr(native, "makes_key_stream", lambda kernel: False)
    assert nearsum.digest(data, 1, offset=12345, threads=threads).to_bytes() == expected


@given(PAIRS)
def test_recurrence_equals_the_twin(rows):
    for terms in (rows, rows * 3, [(Q - 1, Q - 1)] * 40 + rows):
        expected = twin.shortest_recurrence(np.array(terms, np.int64).reshape(-1, 2))
        flat, length = array("I", [part for term in terms for part in term]), len(expected) - 1
        assert native.shortest_recurrence(flat, length) == expected.ravel().tolist()
        assert not length or native.shortest_recurrence(flat, length - 1) is None


@given(PAIRS, PAIRS)
def test_values_equal_sums_of_powers(coefficients, points):
    def value(x, y):
        a, b, low, high = 1, 0, 0, 0  # a + b theta runs through the powers
        for c, d in coefficients:
            low, high = low + a * c + 5 * b * d, high + a * d + b * c
            a, b = (a * x + 5 * b * y) % Q, (a * y + b * x) % Q
        return low % Q, high % Q

    flat = (array("I", chain(*pairs)) for pairs in (coefficients, points))
    assert native.values_at(*flat) == [part for point in points for part in value(*point)]
