import io
import os
import shutil

import pytest

import nearsum
from nearsum.formats import tree
from tests.schemes.set import twin
from tests.support import flipped, noise


def values(result):
    return [[element.value for element in side] for side in (result.only_a, result.only_b)]


def test_a_side_that_is_data_shows_its_elements(folder):
    digest = nearsum.digest_set(["a", "b", "c"])
    (folder / "text").write_bytes("é\r\nb\r\né\r\n\r\nc".encode("utf-16"))
    lines = ["é", "b", "é", "c"]
    for data in (lines, iter(lines), folder / "text", io.BytesIO("\n".join(lines).encode())):
        assert values(nearsum.compare(digest, data)) == [[None], ["é", "é"]]
    assert values(nearsum.compare([b"\xff", b"b"], {b"b", b""})) == [[b"\xff"], [b""]]


def test_ids_from_the_other_site_are_resolved_here():
    here = nearsum.digest_set(["a", "b"])
    result = nearsum.compare(here, nearsum.digest_set(["b", "c"]))
    ids = [result.only_a[0].id.upper(), result.only_b[0]]
    assert [element.value for element in nearsum.resolve(ids, ["b", "a"], here)] == ["a", None]
    with pytest.raises(nearsum.InputError, match="64 hex digits"):
        nearsum.resolve(["abc"], [], here)


def test_a_digest_with_a_false_removal_is_not_believed():
    lines = [str(n) for n in range(20)]
    with pytest.raises(nearsum.FileError, match="never held"):
        nearsum.compare(nearsum.digest_set(lines, 4).remove(["absent"]), lines)


def test_tables_compare_by_their_columns():
    table, wider = b"id,name\n1,ann\n2,bob\n", b"name;age;id\nbob;30;2\nanne;40;1\n"
    whole = nearsum.digest(table, kind="rows")
    for other in (wider, nearsum.digest(wider, kind="rows")):
        with pytest.raises(nearsum.MismatchError, match="only the other has 'age'"):
            nearsum.compare(whole, other)
    chosen = nearsum.digest(table, kind="rows", columns=["name", "id"])
    for result in (
        nearsum.compare(chosen, wider),
        nearsum.compare(whole, wider, columns=["id", "name"]),
    ):
        assert (result.distance, result.only_b[0].details) == (2, {"id": "1", "name": "anne"})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": ["a"]}, "--columns goes with --as rows"),
        ({"kind": "lines", "block_size": 9}, "--block-size goes with"),
        ({"kind": "lines", "offset": 9}, "--offset goes with"),
        ({"kind": "blocks", "block_size": 0}, "at least 1"),
        ({"kind": "tree"}, "from a folder"),
        ({"kind": "words"}, "must be one of"),
    ],
)
def test_an_option_that_does_not_apply_is_an_error(options, cause):
    with pytest.raises(nearsum.InputError, match=cause):
        nearsum.digest(b"a\n1\n", **options)


def test_digests_of_different_kinds_do_not_compare():
    blocks = nearsum.digest(b"a", kind="blocks")
    for other in ({"kind": "lines"}, {"kind": "bytes"}, {"kind": "blocks", "block_size": 512}):
        with pytest.raises(nearsum.MismatchError):
            nearsum.compare(blocks, nearsum.digest(b"a", **other))
        with pytest.raises(nearsum.MismatchError):
            nearsum.compare(blocks, b"a", **other)


@pytest.mark.parametrize("size", [100, 4096, 2**20 + 1])
def test_blocks_equal_the_twin_and_show_their_ranges(size):
    data = noise(min(5000 * size, 3_000_000) + 7)
    digest = nearsum.digest(io.BytesIO(data), 8, kind="blocks", block_size=size)
    elements = twin.block_elements(data, size)
    assert digest.to_bytes() == twin.digest(elements, 8, kind="blocks", block_size=size)
    result = nearsum.compare(digest, flipped(data, [size, 2 * size - 1, len(data) - 1]))
    last = len(data) // size * size
    ranges = [(e.details["offset"], e.details["length"]) for e in result.only_b]
    assert ranges == [(size, size), (last, len(data) - last)]


def test_swapped_blocks_differ():
    assert nearsum.compare(b"aabb", b"bbaa", kind="blocks", block_size=2).distance == 4


@pytest.fixture
def root(folder):
    (folder / "a/sub/empty").mkdir(parents=True)
    (folder / "a/sub/file").write_bytes(b"content")
    (folder / os.fsdecode(b"a/\xff\n,odd")).touch()
    (folder / "a/loop").symlink_to("..")
    return folder / "a"


def test_a_tree_equals_the_twin_whatever_it_holds(root):
    large = bytes(2 * tree.SEGMENT) + b"end"
    (root / "large").write_bytes(large)
    os.mkfifo(root / "pipe")
    entries = [(b"d", b"", b"sub"), (b"d", b"", b"sub/empty"), (b"f", b"content", b"sub/file")]
    entries += [(b"f", b"", b"\xff\n,odd"), (b"l", b"..", b"loop"), (b"o", b"", b"pipe")]
    elements = [twin.tree_element(*entry) for entry in [*entries, (b"f", large, b"large")]]
    for threads in (1, 3):
        assert nearsum.digest(root, 5, threads=threads).to_bytes() == twin.digest(
            elements, 5, kind="tree"
        )


def test_trees_differ_by_path_kind_and_content_alone(root, folder):
    copy = folder / "b"
    shutil.copytree(root, copy, symlinks=True, copy_function=shutil.copyfile)
    assert nearsum.compare(root, copy).verdict == "identical"
    (copy / "loop").unlink()
    (copy / "loop").write_bytes(b"..")
    (copy / "sub/empty").rmdir()
    (copy / "sub/file").rename(copy / "moved")
    expected = [["loop", "sub/empty", "sub/file"], ["loop", "moved"]]
    assert values(nearsum.compare(root, copy)) == expected


@pytest.mark.parametrize("call", ["open", "scandir"])
def test_what_cannot_be_read_is_an_error_not_an_omission(root, monkeypatch, call):
    real = getattr(os, call)

    def refusing(path, *rest):
        if b"sub" in os.fsencode(path).split(b"/"):
            raise PermissionError(13, "Permission denied")
        return real(path, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(os, call, refusing)
        with pytest.raises(nearsum.FileError, match=r"cannot read .*sub.*permission denied"):
            nearsum.digest(root)


def test_a_file_that_changes_after_it_is_listed_is_an_error(root):
    [segments] = tree.groups(tree.walk(root))
    (root / "sub/file").write_bytes(b"other content")
    [stale] = [segment for segment in segments if segment.entry.path == b"sub/file"]
    with pytest.raises(nearsum.FileError, match="changed while"):
        tree.hash_segment(root, stale, memoryview(bytearray(64)))


@pytest.mark.parametrize(
    "make", [nearsum.digest_set, lambda lines, t: nearsum.digest(b"".join(lines), t)]
)
def test_lookup_finds_exactly_the_near_ones_nearest_first(make):
    def version(changes):
        return [b"x"] * changes + [b"y"] * (50 - changes)

    digests = [make(version(n % 50), 6) for n in range(100)]
    query = make(version(20), 6)
    expected = [(n, nearsum.compare(query, digest)) for n, digest in enumerate(digests)]
    expected = sorted((m for m in expected if m[1].verdict != "far"), key=lambda m: m[1].distance)
    assert len(expected) in (14, 26)
    assert nearsum.lookup(query, iter(digests)) == expected
    with pytest.raises(nearsum.MismatchError, match="digest number 100"):
        nearsum.lookup(query, [*digests, nearsum.digest(b"", kind="blocks")])
