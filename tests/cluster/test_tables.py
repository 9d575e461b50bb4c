import csv
import gzip
import io
import json

import pyarrow
import pyarrow.parquet
import pytest
import s3fs

import nearsum
from nearsum import cluster
from nearsum.cluster import _hashing
from nearsum.core import progress

pytestmark = pytest.mark.xdist_group("cluster")

# Most line feeds are inside quotes, and what follows them looks like a row.
ROWS = [
    {"id": str(n), "note": f'{n},"é"\n' * (n % 5) + "x", **({"rare": "y"} if n == 4000 else {})}
    for n in range(6000)
]
COLUMNS = ["id", "note", "rare"]


def as_csv(**dialect):
    writer = csv.DictWriter(out := io.StringIO(), COLUMNS, **dialect)
    writer.writeheader()
    writer.writerows(ROWS)
    return out.getvalue().encode()


def as_parquet():
    table = pyarrow.table({name: [row.get(name) for row in ROWS] for name in COLUMNS})
    pyarrow.parquet.write_table(table, out := io.BytesIO(), row_group_size=1300)
    return out.getvalue()


FORMS = {
    "csv": as_csv(),
    "titled": b"\xef\xbb\xbfA title\r\n\r\n" + as_csv(delimiter=";"),
    "json": "\n".join(map(json.dumps, ROWS)).encode(),
    "parquet": as_parquet(),
}
EXPECTED = nearsum.digest(FORMS["csv"], kind="rows")


@pytest.fixture
def notes(monkeypatch):
    monkeypatch.setattr(_hashing, "TEXT_TASK", (30_001, 30_001))
    with progress.listening(None, (heard := []).append):
        yield heard


def in_parts(notes):
    return not any("one worker" in note for note in notes)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("columns", [None, ["rare", "id"]])
def test_a_table_is_read_in_parts(client, folder, notes, form, columns):
    (folder / "table").write_bytes(FORMS[form])
    made = cluster.digest(client, "table", kind="rows", columns=columns)
    assert made == nearsum.digest(FORMS["csv"], kind="rows", columns=columns)
    assert in_parts(notes)


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_table_in_an_object_store(client, s3, notes, form):
    s3fs.S3FileSystem(**s3).pipe(f"bucket/{form}", FORMS[form])
    assert (
        cluster.digest(client, f"s3://bucket/{form}", kind="rows", storage_options=s3) == EXPECTED
    )
    assert in_parts(notes)


@pytest.mark.parametrize(
    "content",
    [gzip.compress(FORMS["csv"]), FORMS["csv"].replace(b"\r\n5,x,", b'\r\n5,3.5" disk,')],
    ids=["gzip", "stray quote"],
)
def test_a_table_that_cannot_be_cut_goes_to_one_worker(client, folder, notes, content):
    (folder / "table").write_bytes(content)
    assert cluster.digest(client, "table", kind="rows") == nearsum.digest(content, kind="rows")
    assert not in_parts(notes)


def test_a_bad_row_is_reported_with_its_line(client, folder, notes):
    (folder / "table").write_bytes(FORMS["csv"] + b"1,2,3,4\n")
    line = FORMS["csv"].count(b"\n") + 1
    with pytest.raises(nearsum.InputError, match=f"line {line:,}:"):
        cluster.digest(client, "table", kind="rows")
