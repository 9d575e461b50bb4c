import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearsum
from nearsum.audit import learners
from nearsum.schemes import Exact, Order, Peel


@pytest.mark.parametrize("bits", [1, 2, 3, 4])
def test_each_learner_recovers_every_small_number(bits):
    for x in range(2**bits):
        assert learners.learn_index(lambda place, x=x: x >> place & 1, bits) == x
        assert learners.learn_greater_than(lambda y, x=x: x > y, bits) == x
        far = lambda y, x=x: (x ^ y).bit_count() > bits / 2  # noqa: E731
        assert learners.learn_exact_hamming(far, bits, seed=0) == x


@given(st.integers(0, 2**200 - 1))
def test_binary_search_asks_once_a_bit(x):
    asked = []
    assert learners.learn_greater_than(lambda y: asked.append(y) or x > y, 200) == x
    assert len(asked) == 200


def test_a_digest_that_compresses_must_answer_the_learner_wrongly():
    scheme = Order.sample(bits=6, gap=3)

    def learnt(x):
        digest = scheme.hash(x)
        return learners.learn_greater_than(lambda y: scheme.evaluate(digest, y).lower > 0, 6)

    assert sum(learnt(x) == x for x in range(64)) == 16


@pytest.mark.parametrize(
    "scheme", [Exact.sample(tolerance=4), Peel.sample(bits=64, tolerance=4, insecure=True)]
)
def test_symbols_come_back_out_of_a_digest(scheme):
    assert learners.index_through_digest(scheme, [15, 0, 7, 7], 16) == [15, 0, 7, 7]


def test_a_symbol_outside_the_alphabet_is_an_error():
    with pytest.raises(nearsum.InputError):
        learners.index_through_digest(Exact.sample(), [16], 16)
