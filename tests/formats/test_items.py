import gzip
import io
import pickle
import random
from collections import Counter

import numpy as np
import pytest

from nearsum import NearsumError
from nearsum.core.errors import InputError
from nearsum.formats import packing
from nearsum.formats.items import Reading, aligned, open_items

NUMBERS = [0xF0E1D2C3B4A59687, 0x00ABCDEF01234567, 0x7FFFFFFFFFFFFFFF]
CODES = np.array(NUMBERS, ">u8").view(np.uint8).reshape(3, 8)
IDS = ["één", "two words", "x.png"]
VECTORS = [[1.5, -2, 300], [0.25, 4, 5]]


def read(data, **options):
    return open_items(data.encode() if isinstance(data, str) else data, Reading(**options))


def listing(row, top=""):
    values = zip(NUMBERS, np.array(NUMBERS, np.uint64).view(np.int64), IDS, strict=True)
    return top + "".join(row.format(n=n, signed=s, id=name) + "\n" for n, s, name in values)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def vecs(array):
    return b"".join(np.array(len(row), "<i4").tobytes() + row.tobytes() for row in array)


@pytest.mark.parametrize(
    ("row", "top"),
    [
        ("{n:016x}", ""),
        ("  0x{n:016X} \n", "# made today\n"),
        ("{n:016x}\n# a note", "hash\n"),
        ("{n}", ""),
        ("{signed}", "phash\n"),
        ("{n:016x},{id}", ""),
        ("{n:016x}  {id}", ""),
        ("{n:016x},100,{id}", ""),
        ("hash={n:016x},quality=100,filename={id}", ""),
        ("{id};7;{signed}", "Name;Size;Value\n"),
        ('"{id}", "{n:016x}",\n,,', "Export of 2024\n\nid,phash,\n"),
        ("1700000000\t{n}\t{id}", ""),
        ("{n:016x}:{id}", "sep=:\n"),
        ("{n:016x}\t{id}", "#FPS1\n#num_bits=64\n#type=a, b\n"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_every_form_of_hash_list(row, top, encoding):
    items = read(gzip.compress(listing(row, top).replace("\n", "\r\n").encode(encoding)))
    assert (items.bits, items.rows.tolist()) == (64, CODES.tolist())
    assert (None if items.ids is None else items.ids.tolist()) == (IDS if "id" in row else None)


def test_lost_zeros_need_the_width():
    with pytest.raises(InputError, match=r"line 2: .* 14 hex digits .* --bits"):
        read(listing("{n:x}"))
    assert read(listing("{n:x}"), bits=64).rows.tolist() == CODES.tolist()


@pytest.mark.parametrize("bits", [1, 7, 12, 61, 64, 65, 256])
@pytest.mark.parametrize("notation", ["hex", "decimal"])
def test_any_width_is_in_packbits_order(bits, notation, monkeypatch):
    monkeypatch.setattr(packing, "BLOCK", 256)
    numbers = [random.Random(seed).getrandbits(bits) for seed in range(150)]
    saved = "\n".join(f"{n:0{bits // 4}x}" if notation == "hex" else str(n) for n in numbers)
    expected = np.packbits([[int(bit) for bit in f"{n:0{bits}b}"] for n in numbers], axis=1)
    assert np.array_equal(read(saved, bits=bits, notation=notation).rows, expected)


def test_two_columns_of_hashes_need_a_choice():
    saved = listing("{id},{n:032x},{n:016x}", "file,md5,phash\n")
    with pytest.raises(InputError, match=r"2 \('md5'\) and 3 \('phash'\) .* --column"):
        read(saved)
    assert read(saved, column="PHash").bits == read(saved, column="3").bits == 64
    assert read(saved, column="3", id_column="md5").ids[1] == f"{NUMBERS[1]:032x}"
    assert read(saved, column="2", row_numbers=True).ids is None


def test_an_id_may_begin_like_a_comment():
    assert read(listing("#{id},{n:016x}")).ids.tolist() == [f"#{name}" for name in IDS]
    assert read("#1,5,6\n#2,7,8\n", metric="l1").ids.tolist() == ["#1", "#2"]


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (listing("{n:016x}") * 9000 + "oops\n", "line 27,001: 'oops' is not a hex hash"),
        (listing("{n:016x}", "f0e1d2c3b4a5968g\n"), "line 1: .* not a hex hash"),
        (listing("{id},{n:016x}") + "lost,\n", "line 4: '' is not"),
        (listing("{n}") + "1.23457E+18\n", "line 4: .* spreadsheet"),
        (listing("{n}") * 2 + "123456789012345678f\n", "line 7: .* not a decimal hash"),
        (listing("{n}") + f"{2**64}\n", "line 4: .* 64 bits"),
        (listing("{n}") + f"{-(2**63) - 1}\n", "line 4: .* 64 bits"),
        (listing("{n},{id}", "#N/A,first\n"), "line 1: '#N/A'"),
        (listing("#{id},{n:016x}") + "#4,oops\n", "line 4: 'oops'"),
        ("1234567890123456\n", "--notation"),
        ("1,2,3\n4,5,6\n", "--metric l1 or l2"),
        ("1,cat\n2,dog\n", "--column"),
        ("1," * 20_000 + "1", "--metric l1 or l2"),
        ("1," * 200_000 + "1", "fields a row"),
        ("#\n" * 5000 + "ab\n", "does not begin with"),
        (listing("hash={n:016x}") + "id=lost\n", "line 4"),
        ("some\nwords\n", "does not begin with"),
        ("#FPS1\n#num_bits=9\nff\ta\n", "num_bits"),
        (npy(np.zeros((2, 2))), "--metric l1 or l2"),
        (npy(CODES)[:-1], "header says 24"),
        (npy(CODES).replace(b"(3, 8), }" + b" " * 12, b"(3000000000000, 8), }"), "header says"),
        (npy(np.array([{}])), "save numbers"),
    ],
    ids=range(22),
)
def test_refused_hashes(saved, message):
    with pytest.raises(InputError, match=message):
        read(saved)


@pytest.mark.parametrize(
    "saved",
    [
        "1.5,-2,300\n.25,4,5",
        "# x y z\n1.5e0  -2  3E2\n\n 0.25 +4 5.0 \n",
        "x\ty\tz\t\n1.5\t-2\t300\t\n0.25\t4\t5\t\n\t\t\t\n",
        "Readings of 2024\n\nx;y;z\n1,5;-2;300\n0,25;4;5\n",
        '"1,5","-2","300"\n"0,25","4","5"\n',
        "id,x,y,z\n7,1.5,-2,300\n9,0.25,4,5\n",
        ",0,1,2\n7,1.5,-2,300\n9,0.25,4,5\n",
        "0,1,2\n1.5,-2,300\n0.25,4,5\n",
        "cat 1.5 -2 300\ndog 0.25 4 5\n",
        npy(np.asfortranarray(VECTORS)),
        gzip.compress(npy(np.array(VECTORS, ">f4")), mtime=0),
    ],
    ids=range(11),
)
def test_every_form_of_vectors(saved):
    assert read(saved, metric="l2").rows.tolist() == VECTORS


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ("1,2\n3,nan\n", "line 2: 'nan' in column 2"),
        ("1,oops\n3,4\n", "line 1: 'oops'"),
        ("a,b\n1,\n3,4\n", r"line 2: '' in column 2 \('b'\)"),
        ("1,2\n3,4\n5,6,7\n", "line 3: the number of fields is 3"),
        ("1,2\n3,4,5\n5,6,7\n", "line 1: the number of fields is 2"),
        ("1,234;2\n5,678;3\n", "line 1: .* --decimal-comma"),
        ("1,5;2\n5.678;3\n", "line 2: .* write all alike"),
        ("1.234,5;2\n5.678,5;3\n", "line 1: '1.234,5'"),
        ("#DIV/0!,2\n3,4\n", "line 1: '#DIV/0!'"),
        ("1,,2\n3,,4\n", "line 1: '' in column 2"),
        ("1,2\n3,\x1e4\n4,x\n", "line 2"),
        ("1_0,2\n3,4\n", "line 1: '1_0'"),
        (npy(np.array([[0, 1], [np.inf, 2]])), "row 1: NaN or infinity"),
    ],
    ids=range(13),
)
def test_refused_vectors(saved, message):
    with pytest.raises(InputError, match=message):
        read(saved, metric="l1")


def test_coordinates_are_chosen_and_matched_by_name():
    saved = "x,y,z,n\n1,2,3,70\n4,5,6,80\n"
    items = read(saved, metric="l1", column="z,1-2")
    assert (items.rows.tolist(), items.ids.tolist()) == ([[3, 1, 2], [6, 4, 5]], ["70", "80"])
    other = aligned(items, read("Y,X,Z\n8,7,9\n", metric="l1"))[1]
    assert other.rows.tolist() == [[9, 7, 8]]
    with pytest.raises(InputError, match="--column 1-3"):
        aligned(items, read(saved, metric="l1"))


def test_a_column_that_counts_is_remarked_on():
    saved = "".join(f"{n * n % 7},{n}\n" for n in range(20))
    assert "--id-column 2" in read(saved, metric="l1").notes[0]
    assert read(saved, metric="l1", id_column="2").rows.shape == (20, 1)


def test_arrays_are_mapped_and_agree_with_text(tmp_path):
    files = {
        "a.npy": npy(CODES),
        "words.npy": npy(np.array(NUMBERS, np.uint64).view(np.int64)),
        "bits.npy": npy(np.unpackbits(CODES, axis=1).astype(bool)),
        "a.BVECS": vecs(CODES),
        "a.bvecs.gz": gzip.compress(vecs(CODES)),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
        items = open_items(*pickle.loads(pickle.dumps((tmp_path / name, Reading()))))
        assert (items.bits, items.rows.tolist()) == (64, CODES.tolist())
    assert not read(tmp_path / "a.npy").rows.flags.writeable
    (tmp_path / "a.fvecs").write_bytes(vecs(np.array(VECTORS, "<f4")))
    assert read(tmp_path / "a.fvecs", metric="l2").rows.tolist() == VECTORS
    (tmp_path / "a.bvecs").write_bytes(vecs(CODES) + vecs(CODES[:2, :2]))
    with pytest.raises(InputError, match="row 3: its length is not 8"):
        read(tmp_path / "a.bvecs")


@pytest.mark.parametrize("saved", ["", "\n\n", "id,hash\n", "#FPS1\n#num_bits=8\n", "# a, b\n"])
@pytest.mark.parametrize("metric", ["hamming", "l2"])
def test_files_without_rows(saved, metric):
    assert not len(read(saved, metric=metric).rows)


def test_fuzzed_inputs_give_items_or_our_error(mutants):
    texts = [listing("{n:016x}"), listing("{id};{signed}", "a;b\n"), listing("h={n:016x},id={id}")]
    texts += [listing("{n:016x}\t{id}", "#FPS1\n#num_bits=64\n"), "id;x;y\na;1,5;2\nb;3;4\n", "1 2"]
    outcomes = Counter()
    for data in mutants([*map(str.encode, texts), npy(CODES), vecs(CODES)], 800):
        for options in ({}, {"metric": "l2"}, {"metric": "l1", "column": "2"}, {"bits": 70}):
            file = io.BytesIO(data)
            file.name = "f.bvecs" if data[:1] == b"\x08" else "f"
            try:
                items = read(file, **options)
            except NearsumError:
                outcomes["refused"] += 1
            else:
                outcomes["read"] += 1
                assert items.rows.ndim == 2
                assert items.ids is None or len(items.ids) == len(items.rows)
    assert min(outcomes["read"], outcomes["refused"]) > 500
