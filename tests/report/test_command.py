"""`rngcheck report`, run as a user runs it."""

import os

import pytest
from command import rngcheck
from example_results import audit, mixed, subject


@pytest.fixture
def report(tmp_path):
    mixed().to_json(tmp_path / "audit.json")
    return lambda *words: rngcheck("report", *words, cwd=tmp_path)


def test_it_draws_the_same_report_as_the_audit_did(report, tmp_path):
    ran = report("audit.json")
    assert ran.returncode == 0, ran.stderr
    assert "FAIL  ziggurat on pcg64" in ran.stdout and "reports/audit.html" in ran.stdout
    assert (tmp_path / "reports/audit.html").read_text(encoding="utf-8") == mixed().to_html()


def test_it_compares_with_a_baseline_and_writes_the_other_forms(report, tmp_path):
    audit(subject("ziggurat")).to_json(tmp_path / "old.json")
    forms = ["--junit", "j.xml", "--csv", "t.csv", "--markdown", "s.md"]
    ran = report("audit.json", "--baseline", "old.json", "--no-html", *forms)
    assert sorted(os.listdir(tmp_path)) == ["audit.json", "j.xml", "old.json", "s.md", "t.csv"]
    assert "had passed, now failed" in ran.stdout
    assert "had passed, now failed" in (tmp_path / "s.md").read_text()


def test_an_output_on_standard_output_has_it_to_itself(report):
    ran = report("audit.json", "--no-html", "--junit", "-")
    assert ran.stdout.startswith("<?xml") and ran.stdout.endswith("</testsuites>\n")
    assert "6 subjects" in ran.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.json"], "cannot read"),
        (["audit.json", "--html", "audit.json"], "overwrite the input"),
        (["audit.json", "--html", "a.html", "--no-html"], "contradict"),
    ],
)
def test_a_wrong_call_exits_2_and_writes_nothing(report, tmp_path, words, message):
    ran = report(*words)
    assert ran.returncode == 2 and message in ran.stderr and "Traceback" not in ran.stderr
    assert os.listdir(tmp_path) == ["audit.json"]
