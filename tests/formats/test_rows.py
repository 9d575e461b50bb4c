import csv
import datetime as dt
import gzip
import io
import json
import random
import uuid
from collections import Counter
from contextlib import nullcontext
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nearsum import NearsumError
from nearsum.core import progress
from nearsum.core.errors import InputError, LimitError
from nearsum.formats import limits, packing
from nearsum.formats.lines import line_chunks
from nearsum.formats.rows import decode_row, open_rows
from nearsum.formats.rows._encoding import Fields

CLEAN = 'id,name,price\n1,"Lée, A",2.5\n2,,10\n'
ROWS = [{"id": "1", "name": "Lée, A", "price": "2.5"}, {"id": "2", "name": None, "price": "10"}]


def elements(data, *arguments, **options):
    with open_rows(data.encode() if isinstance(data, str) else data, *arguments, **options) as rows:
        return rows.columns, [row for batch in rows.batches() for row in batch]


def read(*arguments, **options):
    columns, rows = elements(*arguments, **options)
    return [decode_row(columns, row) for row in rows]


def notes(data):
    with open_rows(data.encode()) as rows:
        list(rows.batches())
        return " ".join(rows.notes)


def written(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


def parquet(table, **options):
    file = io.BytesIO()
    pq.write_table(pa.table(table), file, **options)
    return file.getvalue()


def test_the_bytes_of_a_row_are_as_specified():
    assert elements('{"B": "é", "a": null, "c": ""}') == (
        ("a", "b", "c"),
        [bytes.fromhex("00000000 03000000c3a9 01000000")],
    )
    with pytest.raises(InputError, match="not a row"):
        decode_row(["a"], b"\x09\0\0\0a")


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        gzip.compress(CLEAN.encode("utf-8-sig"), mtime=0),
        "Price ;NAME;Id\n2.5;Lée, A;1\n10;;2",
        "id\tname\tprice\n1\tLée, A\t2.5\n2\t\t10\n",
        "sep=:\nid:name:price\n1:Lée, A:2.5\n2::10\n",
        '"id", "name", "price"\n"1", "Lée, A", "2.5"\n"2", "", "10"\n',
        'id, name, price\n1, "Lée, A", 2.5\n2, , 10\n',
        ',,,,\n,id,name,price,\n,1,"Lée, A",2.5,\n\n  \n,2,,10,\n,,,,\n',
        "Prices\n" + CLEAN,
        "\nPrices,,\n,,\n" + CLEAN,
        "Prices, final\nBy;me\n\nid;name;price\n1;Lée, A;2.5\n2;;10\n",
        '{"id": 1, "name": "L\\u00e9e, A", "price": 2.5}\n\n{"price": 10, "id": "2"}',
        parquet({"price": ["2.5", "10"], "ID": [1, 2], "name": ["Lée, A", None]}),
    ],
    ids=range(14),
)
def test_every_way_of_saving_gives_the_same_rows(saved, tmp_path):
    (tmp_path / "t").write_bytes(saved.encode() if isinstance(saved, str) else saved)
    assert read(saved) == read(tmp_path / "t") == ROWS
    assert read(saved, ["Price", "id"]) == [{"id": r["id"], "price": r["price"]} for r in ROWS]


@given(
    st.lists(st.lists(st.text('aé😀 ,;\t|"\n1', max_size=4), min_size=3, max_size=3), max_size=6),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
)
def test_any_table_comes_back(table, separator, quoting):
    records = [dict(zip("cab", [v or None for v in row], strict=True)) for row in table]
    expected = [r for r, row in zip(records, table, strict=True) if "".join(row).strip(" \t")]
    assert read(written(["cab", *table], delimiter=separator, quoting=quoting)) == expected
    assert read("\n".join(map(json.dumps, records))) == expected


def test_the_quick_path_agrees_with_the_csv_module():
    chance, taken = random.Random(0), 0
    for _ in range(3000):
        saved = (
            "".join(chance.choices(["a", "é", ",", '"', '""', "\n"], k=chance.randrange(9))) + "\n"
        )
        width = chance.randint(1, 3)
        if fields := Fields.of_csv(saved.encode(), ord(","), width):
            rows = [row or [""] for row in csv.reader(io.StringIO(saved), strict=True)]
            assert {len(row) for row in rows} == {width}
            found = [list(decode_row("xyz"[:width], row).values()) for row in fields.rows()]
            assert found == [[value or None for value in row] for row in rows if any(row)]
            taken += 1
    assert taken > 250


def test_quoted_lines_may_straddle_chunks(monkeypatch):
    monkeypatch.setattr(packing, "BLOCK", 16)
    table = [[str(n), "x\n" * n + "y"] for n in range(40)]
    saved = written(["ab", *table], lineterminator="\n")
    assert read(saved) == [{"a": a, "b": b} for a, b in table]
    with pytest.raises(InputError, match=f"line {len(saved.splitlines()) + 1}:"):
        read(saved + "1,2,3")


def test_values_are_exact_text():
    values = ["1", "1.0", "01", " 1", "1 ", "a", "A", "é", "e\u0301", "1,0"]
    assert len(set(elements(written([["v"], *([v] for v in values)]))[1])) == len(values)
    assert read("a,A\n1,2\n") == [{"a": "1", "A": "2"}]
    assert read("tags\na;b\nc;d\n") == [{"tags": "a;b"}, {"tags": "c;d"}]


def test_a_decimal_comma_is_remarked_on_and_converted_only_on_request():
    saved = "id;name;price\n1;Lée, A;2,5\n2;;10\n"
    assert read(saved)[0]["price"] == "2,5"
    assert "--decimal-comma" in notes(saved)
    assert read(saved, decimal_comma=True) == ROWS
    assert not notes(CLEAN)
    assert "dates" in notes("day\n31.01.2024\n")
    assert "line 2 is taken as the header" in notes("Prices\n" + CLEAN)


def test_null_and_the_empty_string_differ():
    assert read(parquet({"a": [1, 1], "b": ["", None]})) == [
        {"a": "1", "b": ""},
        {"a": "1", "b": None},
    ]
    assert "empty strings" in notes('{"a": 1, "b": ""}')


@pytest.mark.parametrize(
    ("value", "kind", "spelled"),
    [
        (True, None, "true"),
        (2**64 - 1, pa.uint64(), "18446744073709551615"),
        (3.0, None, "3.0"),
        (1e-7, None, "1e-07"),
        (0.1, pa.float32(), "0.1"),
        (float("nan"), pa.float32(), "nan"),
        (Decimal("0.00000010"), None, "0.00000010"),
        (dt.date(1957, 3, 4), None, "1957-03-04"),
        (dt.time(1, 2, 0, 500), None, "01:02:00.0005"),
        (-1, pa.timestamp("ns"), "1969-12-31 23:59:59.999999999"),
        (60, pa.timestamp("s", "Asia/Tokyo"), "1970-01-01 00:01:00+00:00"),
        (-1500, pa.duration("ms"), "-1.5"),
        (b"\0\xff", None, "\\x00ff"),
        (uuid.UUID(int=1).bytes, pa.uuid(), "00000000-0000-0000-0000-000000000001"),
        ("x", pa.dictionary(pa.int8(), pa.string()), "x"),
        ([[1, None], [], None], None, "[[1,null],[],null]"),
        ({"b": ['é"'], "a": dt.date(2000, 1, 2)}, None, '{"a":"2000-01-02","b":["é\\""]}'),
        ([("z", 1), ("y", None)], pa.map_(pa.string(), pa.int8()), '{"y":null,"z":1}'),
    ],
)
def test_typed_values(value, kind, spelled):
    saved = parquet({"k": [1, 2, 3], "v": pa.array([value, None, value], kind)}, row_group_size=2)
    assert [row["v"] for row in read(saved)] == [spelled, None, spelled]


def test_json_numbers_stay_as_written():
    assert read('{"a": 1.10, "b": {"y": [1e400, "2", true], "x": null}}') == [
        {"a": "1.10", "b": '{"x":null,"y":[1e400,"2",true]}'}
    ]


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ("a,b\n1,2\n3\n", "line 3: the number of fields is 1"),
        ("a,b\n1,2,3\n4,5,6\n", "line 2: the number of fields is 3"),
        ("name\nx\ny\nz,w\n", "line 4"),
        ('a,b\n1,"2\n3,4\n', "line 2: a quoted field"),
        ('a,"b\n', "line 1: a quoted field"),
        ("a,a\n1,2\n", "2 columns named 'a'"),
        (",a\n0,x\n", "line 2: column 1 has a value but no name"),
        ("a;b,c\n1;2,3\n", "sep=;"),
        ('{"a": 1}\n{"a": 1},\n', "line 2: this is not one whole JSON object"),
        ('[{"a": 1}]', "one JSON array"),
        ('{"a": ' + "[" * 200 + "]" * 200 + "}", "deep"),
        ('{"a": ' + "[" * 100_000, "deep"),
        ("a," * limits.COLUMNS + "a", "columns"),
        (parquet({"a": [1]})[:-9], "as Parquet"),
    ],
    ids=range(14),
)
def test_refusals_name_the_cause(saved, message):
    with pytest.raises(InputError, match=message):
        read(saved)


def test_a_missing_column_names_those_present():
    with pytest.raises(InputError, match="no column 'cost'; its columns are 'id', 'name', 'price'"):
        read(CLEAN, ["id", "cost"])


def test_tables_without_rows():
    assert elements("") == elements("\n,,\n") == ((), [])
    assert elements("b,a") == elements(parquet({"a": [], "b": []})) == (("a", "b"), [])


def test_an_endless_row_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "RECORD_BYTES", 1 << 19)
    with pytest.raises(LimitError, match="line 2: a row is at most"):
        read("a,b\n" + '"\n",' * 500_000)


def test_published_versions(real_data):
    def differences(a, b):
        return (Counter(a) - Counter(b)).total(), (Counter(b) - Counter(a)).total()

    old, new = (real_data / f"versions/sp500.v{n}.csv" for n in (1, 2))
    header, *body = csv.reader(io.StringIO(new.read_text("utf-8")))
    random.Random(0).shuffle(body)
    saved = written([row[::-1] for row in [header, *body]], delimiter=";").encode("cp1252")
    assert differences(elements(old, None, "cp1252")[1], elements(new)[1]) == (26, 26)
    assert differences(elements(old)[1], elements(saved, None, "cp1252")[1]) == (26, 26)

    old, new = ((real_data / f"versions/domains.v{n}.txt").read_text().split() for n in (0, 1))
    random.Random(0).shuffle(new)
    sides = "\n".join(old).encode(), "\r\n".join(new).encode("utf-16")
    assert differences(*(b"".join(line_chunks(side)).splitlines() for side in sides)) == (1, 60)


def test_fuzzed_tables_give_rows_or_our_error(mutants):
    seeds = [CLEAN, "sep=;\nT;;\n\na;b;c\n1;2,5;\n", '{"a": [1, {"b": "\\ud800"}]}\n{"c": 2.5}\n']
    binary = parquet({"a": [[1], None], "b": ["x", "y"]}, compression="none", store_schema=False)
    outcomes = Counter()
    for data in mutants([*map(str.encode, seeds), binary], 2000):
        try:
            read(data)
            outcomes["read"] += 1
        except NearsumError:
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 200


@pytest.mark.parametrize("name", ["table.csv", "table.jsonl", "table.parquet"])
def test_progress_reaches_its_total(name, folder):
    rows = ROWS * 30_000
    (folder / "table.csv").write_text(CLEAN + CLEAN.partition("\n")[2] * 60_000, "utf-8")
    (folder / "table.jsonl").write_text("\n".join(map(json.dumps, rows)))
    pq.write_table(pa.Table.from_pylist(rows), folder / "table.parquet")
    totals, steps = [], []

    def listener(label, total):
        totals.append(total)
        return nullcontext(steps.append)

    with progress.listening(listener), open_rows(folder / name) as table:
        assert sum(map(len, table.batches())) >= len(rows)
    assert len(steps) > 1
    assert [sum(steps)] == totals
