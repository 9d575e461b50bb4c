import json
import logging
from itertools import product

from nearsum.maxsat import _solver
from tests.support import assert_error

FORMULA = "h -1 -2 0\n3 1 0\n5 2 0\n1 -3 0\n"


def test_prints_the_evaluations_lines(process):
    result = process("maxsat", "-", input=FORMULA.encode())
    assert (result.returncode, result.stdout) == (0, b"s OPTIMUM FOUND\no 3\nv 010\n")


def test_json(cli, folder):
    (folder / "f.wcnf").write_text(FORMULA)
    document = json.loads(cli("maxsat", "f.wcnf", "--json").stdout)
    assert document == {"cost": 3, "satisfied": 6, "assignment": [-1, 2, -3], "optimal": True}


def test_an_approximation_is_not_called_optimal(cli, folder):
    (folder / "f.wcnf").write_text(FORMULA)
    result = cli("maxsat", "f.wcnf", "--eps", 0.5, "--method", "poly-las-vegas")
    assert result.stdout.startswith("s SATISFIABLE\n")


def test_unsatisfiable_hard_clauses_exit_with_1(cli, folder):
    (folder / "f.wcnf").write_text("h 1 0\nh -1 0\n1 2 0\n")
    result = cli("maxsat", "f.wcnf")
    assert (result.returncode, result.stdout) == (1, "s UNSATISFIABLE\n")
    assert json.loads(cli("maxsat", "f.wcnf", "--json").stdout)["assignment"] is None


def test_errors_are_one_line(cli, folder):
    (folder / "f.cnf").write_text("p cnf 250 1065\n")
    assert_error(cli("maxsat", "f.cnf"), "f.cnf, line 1", "250 variables", "limit is 40")
    assert_error(cli("maxsat", "absent.cnf"), "cannot read")
    assert_error(cli("maxsat", "f.cnf", "--eps", "nan"), "eps")
    assert_error(cli("maxsat", "f.cnf", "--method", "best"), "poly-las-vegas")


def test_the_polynomial_method_reports_once_for_all_blocks(cli, folder, monkeypatch, caplog):
    monkeypatch.setattr(_solver, "_MOST_ROWS", 8)
    caplog.set_level(logging.INFO, "nearsum.search")
    signs = product((1, -1), repeat=4)  # every assignment breaks one, which no half can foresee
    clauses = [f"{a} {2 * b} {5 * c} {6 * d} 0\n" for a, b, c, d in signs]
    (folder / "f.cnf").write_text("p cnf 8 17\n3 4 7 8 0\n" + "".join(clauses))
    result = cli("maxsat", "f.cnf", "--method", "poly-deterministic")
    [record] = caplog.records
    assert record.checked > 8 * 8
    assert result.stderr == f"nearsum: note: {record.getMessage()}\n"
    assert cli("maxsat", "f.cnf").stderr == ""
