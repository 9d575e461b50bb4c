import re

import pytest

import nearsum
from tests.vectors import generate
from tests.vectors.generate import HERE

INVALID = sorted(HERE.glob("invalid/*.nsum"))


def test_the_committed_vectors_are_what_the_reference_gives():
    for path, stored in (*generate.valid(), *generate.invalid()):
        assert (HERE / path).read_bytes() == stored, path


@pytest.mark.long
def test_each_kernel_reproduces_each_vector_and_compares_with_it(kernel):
    for case in generate.CASES:
        offset, length, tolerance, key_name = case
        key = nearsum.Key.load(HERE / "other.key") if key_name == "other" else None
        path, data = HERE / generate.name(*case), generate.content(length)
        made = nearsum.digest(data, tolerance, offset=offset, key=key)
        assert made.to_bytes() == nearsum.load(path).to_bytes() == path.read_bytes()
        assert nearsum.compare(path, data[:-1], key=key).within(0) == (length == 0)
        assert not tolerance or nearsum.repair(data[:-1], path, key=key) == data


def test_each_kernel_reproduces_the_vectors_of_sets(kernel, folder):
    (folder / "sub").mkdir()
    (folder / "sub/file").write_bytes(b"content")
    (folder / "link").symlink_to("sub")
    made = {
        "lines": nearsum.digest(generate.LINES, 4, kind="lines"),
        "blocks": nearsum.digest(generate.content(2500), 4, kind="blocks", block_size=1000),
        "tree": nearsum.digest(folder, 4),
        "rows": nearsum.digest(generate.TABLE, 4, kind="rows"),
    }
    assert made == {kind: nearsum.load(HERE / f"set/{kind}.nsum") for kind in made}


def test_the_encrypted_vector_is_reproduced_and_compares():
    key, stored = nearsum.Key.load(HERE / "secret.key"), nearsum.load(HERE / "set/secret.nsum")
    assert nearsum.digest(generate.LINES, 4, kind="lines", key=key).to_bytes() == stored.to_bytes()
    result = nearsum.compare(stored, generate.LINES + b"more", key=key)
    assert [element.value for element in result.only_b] == ["more"]


@pytest.mark.parametrize("path", INVALID, ids=lambda path: path.stem)
def test_an_invalid_digest_gets_its_named_error(path):
    with pytest.raises(nearsum.FormatError) as caught:
        nearsum.load(path)
    assert caught.value.code == path.name.split(".")[0]
    assert path.name in str(caught.value)


def test_every_documented_error_has_a_vector():
    manual = (HERE.parents[1] / "docs/format.md").read_text(encoding="utf-8")
    manual = manual.split("### Errors")[1].split("\n## ")[0]
    documented = re.findall(r"^\| \d+ \| `(\w+)` \|", manual, re.MULTILINE)
    assert set(documented) == {path.name.split(".")[0] for path in INVALID}
