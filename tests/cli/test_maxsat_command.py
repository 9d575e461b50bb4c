import json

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
