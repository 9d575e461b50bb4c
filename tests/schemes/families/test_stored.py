import io
import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nearsum
from nearsum import Digest, FormatError, InputError, Key, MismatchError, schemes
from nearsum.schemes import Gap, Order, Peel, Sparse
from tests import reference
from tests.schemes.families import vectors
from tests.schemes.families.vectors import CASES, HERE

SMALL = ["gap/ragged", "peel/ragged", "peel/set", "sparse/ragged", "sparse/set", "order/digest"]


def function(name, key=None):
    scheme, seed, data = vectors.case(name)
    family = getattr(schemes, scheme.capitalize())
    return family(**CASES[name], key=key or Key(seed), insecure=scheme != "order"), data


def restored(name, payload=None, **changes):
    digest = nearsum.load(HERE / f"{name}.nsum")
    payload = digest._payload() if payload is None else payload
    flags = digest.scheme != "order"
    return Digest.from_bytes(
        reference.container(digest.scheme, CASES[name] | changes, payload, flags=flags)
    )


@pytest.mark.parametrize("name", CASES)
def test_the_reference_and_any_number_of_threads_give_the_committed_vector(name):
    (scheme, data), path = function(name), HERE / f"{name}.nsum"
    assert vectors.stored(name) == path.read_bytes()
    for threads in (1, 3):
        assert scheme.hash(data, threads=threads) == nearsum.load(path)


def test_each_kernel_gives_the_peel_vectors(kernel):
    for name in (name for name in CASES if name.startswith("peel")):
        scheme, data = function(name)
        assert scheme.hash(data).to_bytes() == (HERE / f"{name}.nsum").read_bytes()


@pytest.mark.parametrize("name", SMALL)
def test_a_secret_key_hides_the_payload_and_still_compares(name):
    key = Key.generate(secret=True)
    scheme, data = function(name, key)
    digest = Digest.from_bytes(scheme.hash(data).to_bytes())
    assert digest._payload(key) not in digest.to_bytes()
    answer = nearsum.compare(digest, digest, key=key)
    assert answer._same
    assert json.loads(json.dumps(asdict(answer)))["verdict"] == answer.verdict


@pytest.mark.parametrize("name", SMALL)
def test_a_payload_has_one_valid_size(name):
    payload = restored(name)._payload()
    for wrong in (b"", payload[:-1], payload + b"\0"):
        with pytest.raises(FormatError, match="size does not fit"):
            restored(name, wrong)


def test_spare_bits_and_values_are_invalid():
    with pytest.raises(FormatError, match="after its last row"):
        restored("sparse/ragged", bytes(62) + b"\1")
    with pytest.raises(FormatError, match="out of range"):
        restored("order/digest", b"\xff" * 7)


@settings(max_examples=300)
@given(st.sampled_from(SMALL), st.data())
def test_hostile_parameters_are_refused_or_harmless(name, data):
    values = st.sampled_from(
        [0, 1, 2, 3, 32, 1024, 2**20, 2**28, 2**33, 2**63, 2**64 - 1, "", ["x"]]
    )
    changes = data.draw(st.dictionaries(st.sampled_from(sorted(CASES[name])), values, max_size=3))
    try:
        digest = restored(name, **changes)
    except FormatError:
        return
    assert 0 <= digest._scheme._security().attack.bits < math.inf
    assert nearsum.compare(digest, digest)._same


@pytest.mark.parametrize(
    ("family", "goal"),
    [
        (Gap, {"bits": 2**23, "close": 50, "far": 150}),
        (Peel, {"universe": 2**32}),
        (Sparse, {"bits": 2**16, "close": 4, "far": 1000}),
    ],
)
def test_weak_parameters_need_the_flag_and_show_in_the_estimate(family, goal):
    for weak in ({"rows": 2}, {"security": 40}):
        with pytest.raises(InputError, match="insecure"):
            family.sample(**goal, **weak)
        scheme = family.sample(**goal, **weak, insecure=True)
        assert scheme.insecure
        assert scheme._security().attack.bits < 100


def test_digests_of_different_functions_do_not_compare():
    with pytest.raises(MismatchError, match="differ in far"):
        nearsum.compare(restored("gap/ragged"), restored("gap/ragged", far=4))


def test_a_bit_string_comes_in_any_form_but_only_its_own_length(tmp_path):
    scheme, data = function("gap/ragged")
    (tmp_path / "data").write_bytes(data)
    packed = np.frombuffer(data, np.uint8)
    bits = np.unpackbits(packed, count=13)
    for form in (tmp_path / "data", io.BytesIO(data), packed, bits.astype(bool)):
        assert scheme.hash(form) == scheme.hash(data)
    for wrong, cause in [
        (data[:1], "has 1;"),
        (io.BytesIO(data + b"\0"), "has more"),
        (b"\0\1", "bits set after"),
        (bits, "packbits"),
        (np.zeros(16, bool), "13 booleans"),
    ]:
        with pytest.raises(InputError, match=cause):
            scheme.hash(wrong)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_numbers_are_read_as_people_save_them(encoding, end):
    scheme, elements = function("peel/set")
    text = end.join(["", *(f" {element}\t" for element in elements), "", ""])
    assert scheme.hash(text.encode(encoding)) == scheme.hash(elements)
    order = Order.sample(bits=8, gap=1)
    assert order.hash(f"017{end}".encode(encoding)) == order.hash(17)


@pytest.mark.parametrize(
    ("elements", "cause"),
    [
        ([1, 100], "at most 99"),
        (np.array([-1, 5]), "at least 0"),
        (np.array([100], np.uint64), "at most 99"),
        (np.array([1.0]), "whole number"),
        ([7, 3, 7], "7 is in the set twice"),
        ("12", "not str"),
        (b"1\n100\n", "line 2 .* out of range"),
        (b"id\n1\n", "line 1 .* no header"),
        (b"1,000\n", "not a whole number"),
        (b"1" * 5000, "not a whole number"),
    ],
)
def test_a_bad_set_is_an_error(elements, cause):
    with pytest.raises(InputError, match=cause):
        Peel.sample(universe=100, insecure=True, rows=1, seal=1).hash(elements)
