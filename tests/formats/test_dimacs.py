import gzip
import random

import pytest

from nearsum.core.errors import InputError, LimitError
from nearsum.formats import dimacs
from nearsum.formats.dimacs import Formula

OLD = "c café\np wcnf 3 3 10\n10 1 -2 0\n4 2 3 0\n0 -3 0\n"
WEIGHTED = Formula(3, [(2, 3), (-3,)], [4, 0], [(1, -2)])


def read(text):
    return dimacs.read(text.encode() if isinstance(text, str) else text, 40)


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        (OLD, WEIGHTED),
        ("c new\nh 1 -2 0\n4 2 3 0\n0 -3 0", WEIGHTED),
        ("p wcnf 2 1\n99 1 0\n", Formula(2, [(1,)], [99])),
        ("p cnf 4 3\n1\nc between\n-2 0 +3 3 0\n0\n", Formula(4, [(1, -2), (3,), ()], [1, 1, 1])),
        ("p cnf 2  1 \n 1 2 0\n%\n0\n\n", Formula(2, [(1, 2)], [1])),
        ("p cnf 0 0\n", Formula()),
    ],
    ids=["old", "2022", "no top", "free layout", "SATLIB", "empty"],
)
def test_each_dialect(text, formula):
    assert read(text) == formula


@pytest.mark.parametrize(
    "saved",
    [
        OLD.encode("utf-16"),
        OLD.encode("utf-8-sig"),
        OLD.encode("cp1252"),
        gzip.compress(OLD.encode(), mtime=0),
        OLD.upper(),
        OLD.replace("\n", "\r"),
        OLD.replace("\n", " \r\n\r\n").replace(" ", "\t"),
        OLD + "\x1a",
    ],
    ids=["UTF-16", "mark", "code page", "gzip", "capitals", "CR", "tabs and blank lines", "DOS"],
)
def test_a_file_saved_another_way_reads_the_same(saved):
    assert read(saved) == WEIGHTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no p line and no clauses"),
        ("p cnf 2 2\n1 0\n", "1 of the 2 clauses"),
        ("p cnf 2 1\n1 0\n2 0\n", "line 3: more clauses"),
        ("p cnf 2 1\n1 2", "ends inside a clause"),
        ("p cnf 2 1\n3 0\n", "line 2: variable 3, but the p line declares 2"),
        ("p cnf 2 1\n1_0 0\n", "'1_0' is not a whole number"),
        ("p wcnf 2 1\n1.5 1 0\n", "'1.5' is not a whole number"),
        ("p cnf 2\n", "expected `p cnf"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n", "must come once"),
        ("-1 2 0\n", "add a `p cnf` line"),
        (bytes(range(256)), "give a DIMACS file"),
    ],
)
def test_a_fault_is_named(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_cnf_without_its_header_is_not_read_as_weighted(tmp_path):
    (tmp_path / "a.cnf").write_text("1 2 0\n")
    with pytest.raises(InputError, match="line 1: expected `p cnf"):
        dimacs.read(tmp_path / "a.cnf", 40)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("p cnf 1000000000000 1", "limit is 40"),
        ("p wcnf 3 1000000000000 9", "1,048,576 clauses"),
        ("1 41 0", "limit is 40"),
        (f"{2**64} 1 0", "below 2"),
        (f"p cnf {'9' * 5000} 1", "5,000 digits"),
    ],
    ids=["variables", "clauses", "no header", "weight", "digits"],
)
def test_a_huge_size_is_refused_on_the_line_that_claims_it(line, words):
    with pytest.raises(LimitError, match=f"line 1: .*{words}"):
        read(f"{line}\nnever reached\n")


def test_mangled_files_give_a_sound_formula_or_one_line():
    rng, outcomes = random.Random(0), set()
    scraps = [*(bytes([byte]) for byte in b"0123-hpc% \n\r\0\xff\x85."), b"9" * 30, b" 0\n", b""]
    for _ in range(2000):
        data = bytearray(rng.choice([OLD.encode(), b"h 1 -2 0\n4 2 3 0\n", b"p cnf 3 1\n1 -2 0\n"]))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 2)] = rng.choice(scraps)
        try:
            formula = read(bytes(data))
        except InputError as error:
            outcomes.add(("refused", str(error).count("\n")))
            continue
        literals = [literal for clause in formula.soft + formula.hard for literal in clause]
        assert all(0 < abs(literal) <= formula.variables <= 40 for literal in literals)
        assert len(formula.weights) == len(formula.soft)
        outcomes.add("read")
    assert outcomes == {"read", ("refused", 0)}
