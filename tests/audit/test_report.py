import json
import re
import sys
from base64 import b64decode
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from nearsum import audit
from nearsum.audit import _checks, _files, _page, _run
from nearsum.security import euclid as planner
from tests.support import assert_error

CONTESTS = audit.contests()


@pytest.fixture
def short(monkeypatch):
    """Cuts the audit down to the attacks on files, with no measurements and one figure."""
    monkeypatch.setattr(_run, "contests", lambda: list(_files.contests()))
    monkeypatch.setattr(_checks, "MEASURES", {})
    monkeypatch.setattr(_page, "FIGURES", _page.FIGURES[1:2])


def test_each_attack_breaks_a_weakened_scheme_and_not_the_planned_one():
    report = audit.run(quick=True)
    assert len(report.attacks) == len(CONTESTS)
    assert [each for each in report.attacks if each.succeeded == each.hardened] == []
    for attack in {each.attack for each in CONTESTS}:
        assert {each.role for each in CONTESTS if each.attack == attack} >= {"weakened", "hardened"}
    assert [each for each in report.checks if not each.passed] == []
    assert (report.held, report.skipped) == (True, ())

    page = report.to_html()
    assert "evidence, not proof" in page
    assert all(page.count(f"<td>{each.measured}</td>") for each in report.checks)
    assert not re.search(r"<script|<link|https?:|url\(", page)
    images = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    assert [ElementTree.fromstring(b64decode(image)).tag[-3:] for image in images] == ["svg"] * 3


def test_hardened_targets_are_at_their_planned_parameters():
    for contest in CONTESTS:
        if contest.role == "hardened":
            function = contest.target.sample(_run.key_for(0))
            scheme = getattr(function, "_scheme", function)
            assert type(scheme).__module__.startswith("nearsum.schemes")
            assert not scheme.insecure
            assert round(scheme._security().attack.bits) >= 128


def test_the_command_prints_a_table_or_json_and_writes_the_page(cli, folder, short):
    shown = cli("audit", "--quick", "-o", "report.html")
    assert shown.returncode == 0
    assert re.search(r"exact, no seal +weakened +broken\n +exact +hardened +held", shown.stdout)
    assert "No hardened target fell" in (folder / "report.html").read_text("utf-8")
    assert_error(cli("audit", "-o", "report.html"), "exists")
    assert_error(cli("audit", "--seed", "-1"), "at least 0")
    first = json.loads(cli("audit", "--json").stdout)["attacks"][0]
    assert first.items() >= {"attack": "forged difference", "hardened": False, "wins": 3}.items()
    assert first["succeeded"] is True


def test_the_status_is_1_if_a_scheme_falls(cli, folder, short, monkeypatch):
    monkeypatch.setattr(_files.Exact, "_changes", _files.Unsealed._changes)
    result = cli("audit", "--quick", "-o", "report.html")
    assert (result.returncode, result.stdout.count("FELL")) == (1, 2)
    assert "A hardened target fell" in (folder / "report.html").read_text("utf-8")


def test_the_status_is_1_if_an_attack_reaches_the_safe_contraction(cli, short, monkeypatch):
    plan = planner.plan
    monkeypatch.setattr(planner, "plan", lambda *goal: replace(plan(*goal), contraction_bits=3))
    monkeypatch.setattr(planner, "refusal", lambda *goal: None)
    monkeypatch.setattr(planner, "fewest_outputs", lambda *goal: 16)
    monkeypatch.setattr(_run, "contests", list)
    monkeypatch.setattr(_checks, "MEASURES", {"safe": _checks.safe_from_the_paper})
    result = cli("audit", "--quick")
    assert (result.returncode, "FELL: Cool" in result.stdout) == (1, True)


def test_a_missing_extra_is_shown_as_skipped(cli, folder, short, monkeypatch):
    for module in ("fpylll", "matplotlib"):
        monkeypatch.setitem(sys.modules, module, None)
    result = cli("audit", "--quick", "-o", "report.html")
    assert result.returncode == 0
    assert "skipped: lattice reduction against exact\n" in result.stdout
    assert "figures were skipped" in result.stderr
    page = (folder / "report.html").read_text("utf-8")
    assert "needs fpylll" in page
    assert "Skipped: a figure needs matplotlib" in page


def test_text_in_a_report_stays_text(short):
    skipped = (_run.Skipped("<script>", "<b>&"),)
    assert "&lt;script&gt;: &lt;b&gt;&amp;" in audit.Report(1, 1, 0, (), (), skipped).to_html()
