import pytest

import nearsum
from nearsum import Key
from nearsum.core.keystream import KeyStream
from tests import reference

KEY = Key(bytes(range(32)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("retype", [str, str.upper, lambda text: f"\r\n {text.strip()} \r\n\r\n"])
def test_a_key_file_opens_however_it_was_saved(tmp_path, encoding, retype):
    path = tmp_path / "key"
    KEY.save(path)
    path.write_bytes(retype(path.read_text()).encode(encoding))
    assert Key.load(path) == KEY


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [("0a0b", "0a0c", "checksum"), ("key-1", "key-2", "version"), ("0a0b", "", "key")],
)
def test_a_damaged_key_file_is_an_error(tmp_path, old, new, code):
    path = tmp_path / "key"
    path.write_text(KEY._line().replace(old, new))
    with pytest.raises(nearsum.FormatError) as caught:
        Key.load(path)
    assert caught.value.code == code


def test_saving_does_not_replace_a_key_unasked(tmp_path):
    KEY.save(tmp_path / "key")
    with pytest.raises(nearsum.FileError, match="exists"):
        Key.generate().save(tmp_path / "key")
    assert Key.load(tmp_path / "key") == KEY


def test_stored_digests_need_their_key_and_fresh_ones_remember_it():
    a, b = (nearsum.digest(data, key=KEY) for data in (b"abc", b"abd"))
    stored = [nearsum.Digest.from_bytes(digest.to_bytes()) for digest in (a, b)]
    assert nearsum.compare(a, b) == nearsum.compare(stored[0], b) == nearsum.compare(a, b"abd")
    assert nearsum.compare(*stored, key=KEY).distance == 1
    for wrong in (None, Key.generate()):
        with pytest.raises(nearsum.MismatchError, match=KEY.id[:16]):
            nearsum.compare(*stored, key=wrong)
    with pytest.raises(nearsum.MismatchError, match="different keys"):
        nearsum.compare(a, nearsum.digest(b"abc"))


def test_the_key_stream_is_the_same_however_it_is_read():
    stream, whole = KeyStream(KEY, "use"), reference.key_stream(KEY._seed, "use", 0, 200_000)
    for start, size in [(0, 0), (0, 200_000), (7, 1), (15, 70_001)]:
        assert stream.read(size, start) == whole[start : start + size]
    words = [int.from_bytes(whole[4 * n : 4 * n + 4], "little", signed=True) for n in (9, 0, 4002)]
    assert stream.words([9, 0, 4002]) == words
