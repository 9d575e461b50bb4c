from itertools import combinations, product

import numpy as np
import pytest

from nearsum import InputError, Key
from nearsum.schemes import Gap
from nearsum.security import gap as bounds
from tests.reference import DEFAULT_SEED, key_stream
from tests.schemes.families import twin
from tests.schemes.families.differences import patterns, seed, string, toggled
from tests.support import noise

BITS = 2**20


@pytest.fixture(scope="module")
def planned():
    scheme, data = Gap.sample(bits=BITS, close=50, far=150), noise(BITS // 8)
    return scheme, data, scheme.hash(data)


def test_the_plan_is_secure_and_compresses(planned):
    scheme, data, digest = planned
    assert scheme._security().attack.bits >= 128
    assert len(digest.to_bytes()) < len(data)
    assert scheme.evaluate(digest, scheme.hash(data, threads=1)).within(0)


@pytest.mark.parametrize(("distance", "verdict"), [(50, "near"), (150, "far")])
def test_the_verdict_is_right_at_each_threshold(planned, distance, verdict):
    scheme, data, digest = planned
    for positions in patterns(BITS, distance).values():
        answer = scheme.evaluate(digest, scheme.hash(toggled(data, positions)))
        assert answer.verdict == verdict
        assert distance // 2 < answer.lower <= distance <= (answer.upper or BITS)


def test_bits_picked_with_the_key_to_share_buckets_are_still_far(planned):
    scheme, data, digest = planned
    streams = (key_stream(DEFAULT_SEED, f"gap row {row}", 0, 2**16) for row in range(scheme.rows))
    graph = np.array([np.frombuffer(s, "<u4") for s in streams], np.int64) * scheme.buckets >> 32
    shared, hit, picked = np.zeros(graph.shape[1]), set(), []
    for _ in range(150):
        picked.append(bit := int(shared.argmax()))
        for row, bucket in set(enumerate(graph[:, bit])) - hit:
            shared += graph[row] == bucket
            hit.add((row, bucket))
        shared[bit] = -np.inf
    assert len(hit) < 0.8 * scheme.rows * 100  # random bits hit about 100 buckets a row
    assert scheme.evaluate(digest, scheme.hash(toggled(data, picked))).verdict == "far"


def test_every_tiny_pair_gets_the_verdict_that_the_graph_dictates():
    scheme = Gap.sample(bits=6, close=1, far=3, insecure=True, rows=3, buckets=3)
    graph = [twin.gap_graph(DEFAULT_SEED, 6, row, 3) for row in range(3)]
    digests, verdicts = [scheme.hash(string(x, 6), threads=1) for x in range(64)], set()
    for x, y in product(range(64), repeat=2):
        changed = [i for i in range(6) if (x ^ y) >> 5 - i & 1]
        reached = sum(len({row[i] for i in changed}) for row in graph)
        answer = scheme.evaluate(digests[x], digests[y])
        assert (answer.verdict == "near") == (reached <= 3)
        assert answer.lower <= len(changed)
        verdicts.add((len(changed), answer.verdict))
    assert (1, "far") not in verdicts
    assert (6, "far") in verdicts


def test_a_planned_tiny_graph_expands_for_every_set():
    scheme = Gap.sample(bits=24, close=2, far=4, security=10, insecure=True)
    graph = [twin.gap_graph(DEFAULT_SEED, 24, row, scheme.buckets) for row in range(scheme.rows)]
    for far in combinations(range(24), 4):
        assert sum(len({row[i] for i in far}) for row in graph) > 2 * scheme.rows


def test_the_union_bound_covers_the_measured_failure_rate():
    goal, keys = {"bits": 5, "close": 1, "far": 3, "rows": 1, "buckets": 16}, 1000
    failing = []
    for number in range(keys):
        row = twin.gap_graph(seed(number), 5, 0, 16)
        for far in combinations(range(5), 3):
            if len({row[i] for i in far}) == 1:
                failing.append((number, far))
                break
    assert 0.02 < len(failing) / keys <= 2 ** bounds.failure(**goal) < 0.5
    for number, far in failing:
        scheme = Gap.sample(**goal, key=Key(seed(number)), insecure=True)
        pair = scheme.hash(b"\0"), scheme.hash(toggled(b"\0", far))
        assert scheme.evaluate(*pair).verdict == "near"


def test_a_refusal_names_the_size_from_which_it_compresses():
    with pytest.raises(InputError, match=r"would not compress .* from about (\d+) KiB") as caught:
        Gap.sample(bits=4096, close=50, far=150)
    least = int(str(caught.value).split()[-3]) * 1024
    assert len(Gap.sample(bits=8 * least, close=50, far=150).hash(bytes(least)).to_bytes()) < least
    with pytest.raises(InputError, match="would not compress"):
        Gap.sample(bits=8 * (least - 1024), close=50, far=150)


def test_a_bracket_answers_only_what_the_digests_can_tell(planned):
    scheme, data, digest = planned
    near = scheme.evaluate(digest, scheme.hash(toggled(data, range(0, 2000, 100))))
    assert near.within(149)
    assert not near.within(10)
    assert not near.within(1, "bytes")
    with pytest.raises(InputError, match="cannot tell"):
        near.within(50)
    with pytest.raises(InputError, match="cannot tell"):
        near.within(10, "bytes")
    with pytest.raises(TypeError, match="no truth value"):
        bool(near)
