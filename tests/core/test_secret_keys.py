import json
import pickle
from dataclasses import replace

import pytest

import nearsum
from nearsum import Digest, Key
from tests import reference
from tests.support import assert_error, flipped

SEED = bytes(range(32))
KEY = Key(SEED, True)


def stored(digest, **changes):
    """As another party would receive it, with a valid checksum over any changes."""
    return Digest.from_bytes(replace(digest._stored, **changes).encode())


def test_the_stored_form_is_as_specified():
    seed, payload = reference.SecretSeed(SEED), bytes(16 + 4096 + 8)
    expected = reference.encrypted("exact", {"tolerance": 0}, payload, seed)
    assert nearsum.digest(b"", 0, key=KEY).to_bytes() == expected


def test_everything_works_with_the_key():
    a, b = (
        stored(nearsum.digest(part, 9, key=KEY, offset=n)) for n, part in [(0, b"ab"), (2, b"c")]
    )
    whole = stored(nearsum.merge([a, b], key=KEY))
    assert whole == nearsum.digest(b"abc", 9, key=KEY)
    assert nearsum.compare(whole, nearsum.digest(b"abd", 2, key=KEY)).distance == 1
    assert nearsum.repair(b"ab", whole.update(0, b"a", b"x", key=KEY)) == b"xbc"
    lines = stored(nearsum.digest_set(["a"], key=KEY)).add(["b"], key=KEY)
    assert nearsum.compare(lines, ["a", "b", "c"]).only_b[0].value == "c"


@pytest.mark.parametrize("key", [None, Key(SEED), Key.generate(secret=True)])
def test_nothing_works_without_it(key):
    digest = stored(nearsum.digest(b"abc", key=KEY))
    for use in (nearsum.compare, lambda *digests, key: nearsum.merge(digests, key=key)):
        with pytest.raises(nearsum.MismatchError, match="--key"):
            use(digest, digest, key=key)


def test_tampering_is_an_error():
    digest = nearsum.digest(b"abc", key=KEY)
    forgeries = [
        stored(digest, payload=flipped(digest._stored.payload, [100])),
        stored(digest, payload=b""),
        stored(digest, parameters={"tolerance": 3}),
        stored(nearsum.digest(b"abc"), key_id=KEY.id),  # not encrypted at all
    ]
    for forged in forgeries:
        for sides, key in (((forged, b"abc"), KEY), ((digest, forged), None)):
            with pytest.raises(nearsum.FormatError, match="tampered"):
                nearsum.compare(*sides, key=key)
        with pytest.raises(nearsum.FormatError, match="tampered"):
            forged + nearsum.digest(b"d", offset=3, key=KEY)


@pytest.mark.parametrize(
    ("family", "goal", "inputs"),
    [
        ("Set", {}, (["a"], ["b"])),
        ("Peel", {"universe": 2**32, "tolerance": 2}, ([1], [2])),
        ("Gap", {"bits": 2**17, "close": 2, "far": 40}, (bytes(2**14), b"\x01" + bytes(2**14 - 1))),
        ("Sparse", {"universe": 2**60, "weight": 2000, "close": 10, "far": 100}, ([1], [2])),
        ("Order", {"bits": 64, "gap": 9}, (5, 500)),
        ("Euclid", {"dimension": 4096, "bound": 255}, ([0] * 4096, [3] * 4096)),
    ],
)
def test_every_scheme_is_wrapped(family, goal, inputs):
    scheme = getattr(nearsum.schemes, family).sample(**goal, key=KEY)
    a, b = map(scheme.hash, inputs)
    assert a._payload() not in a.to_bytes()
    assert nearsum.compare(stored(a), stored(b), key=KEY) == scheme.evaluate(a, b)
    with pytest.raises(nearsum.FormatError, match="tampered"):
        scheme.evaluate(stored(a, payload=flipped(a._stored.payload, [16])), b)
    with pytest.raises(nearsum.MismatchError):
        nearsum.compare(stored(a), stored(b))


def test_the_key_is_in_no_pickle_and_no_repr():
    digest = nearsum.digest(b"abc", key=KEY)
    assert SEED not in pickle.dumps(digest) + digest.to_bytes()
    assert SEED.hex()[:16] not in f"{KEY} {digest} {digest._scheme}"


def test_on_the_command_line(cli, folder):
    (folder / "key").touch(0o644)
    (folder / "data").write_bytes(b"abc")
    runs = [cli("keygen", "--secret", "-o", "key", "--force"), cli("hash", "data", "--key", "key")]
    assert (folder / "key").stat().st_mode & 0o777 == 0o600
    runs += [cli("info", "data.nsum", "--json", *key) for key in ([], ["--key", "key"])]
    assert [json.loads(run.stdout).get("length") for run in runs[2:]] == [None, 3]
    assert cli("compare", "data.nsum", "data", "--key", "key").returncode == 0
    seed = (folder / "key").read_text().split(":")[2]
    assert not any(seed[:16] in run.stdout + run.stderr for run in runs)
    assert_error(cli("keygen", "--secret", "-o", "-"), "never printed")
    assert_error(cli("keygen", "--secret", "-o", "/dev/null"), "only to a file")

    (folder / "key").write_text((folder / "key").read_text().replace("secret", "public"))
    assert_error(cli("hash", "data", "--key", "key", "--force"), "damaged")
