import csv
import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from command import audit_json, rngcheck

MINE = """
import math

def draw(rng):
    return -math.log(1 - rng.random()) / 2

def draw_wrong(rng):
    return -math.log(1 - rng.random()) * 2
"""
TARGET = ["--target", "expon(scale=0.5)", "--battery", "quick"]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    return tmp_path


def test_the_built_in_audit(builtin_audit):
    assert builtin_audit.returncode == 0, builtin_audit.stdout
    result = json.loads(builtin_audit.json.read_text())
    subjects = {subject["name"]: subject for subject in result["subjects"]}
    assert (result["schema"], result["verdict"], result["alpha"]) == (1, "pass", 1e-6)
    assert subjects["mt19937"]["verdict"] == "pass"
    assert subjects["randu"]["verdict"] == subjects["randu"]["expect"] == "fail"
    assert (
        subjects["minstd"]["reproduce"]
        == "rngcheck audit --generator minstd --battery quick --seed 0"
    )
    too_small, *others = (s for s in subjects.values() if s["sampler"] and s["verdict"] == "fail")
    assert "the smallest valid K is 2.4217" in too_small["diagnosis"]
    assert {subject["blame"] for subject in others} == {"generator"}
    assert builtin_audit.html.stat().st_size < 5_000_000


def test_a_right_sampler_exits_0_beside_files_named_like_the_standard_librarys(folder):
    for name in ("statistics", "fractions", "generators", "reports"):
        (folder / f"{name}.py").write_text("raise ImportError('the wrong one')")
    run = rngcheck("audit", "--sampler", "mine.py:draw", *TARGET, cwd=folder)
    assert run.returncode == 0, run.stderr
    assert "65,536 draws" in run.stdout
    assert (folder / "reports" / "audit.html").exists()


def test_a_wrong_sampler_exits_1_and_every_output_says_so(folder):
    outputs = ["--junit", "j.xml", "--csv", "c.csv", "--markdown", "m.md", "--seed", "random"]
    run, subjects = audit_json(folder, "--sampler", "mine:draw_wrong", *TARGET, *outputs)
    assert run.returncode == 1
    assert "Is a rate confused with a scale?" in run.stdout
    seed = re.match(r"seed: (\d+)", run.stderr)[1]
    assert subjects["mine:draw_wrong"]["reproduce"].endswith(f"--seed {seed}")
    assert len(ElementTree.parse(folder / "j.xml").findall(".//failure")) == 1
    with open(folder / "c.csv", encoding="utf-8-sig") as file:
        assert "ks" in {row["check"] for row in csv.DictReader(file) if row["verdict"] == "fail"}
    assert "rate confused" in (folder / "m.md").read_text()
    assert not (folder / "reports").exists()


def test_too_little_data_exits_3(folder):
    (folder / "few.txt").write_text("0.123\n0.456\n")
    assert audit_json(folder, "--data", "few.txt", *TARGET)[0].returncode == 3


def test_a_bad_cell_in_one_subject_does_not_lose_the_others(folder):
    (folder / "bad.txt").write_text("0.1\n0.2\noops\n0.3\n")
    (folder / "rngcheck.toml").write_text(
        'draws = 500\nsubjects = [{sampler = "uniform"}, {data = "bad.txt", target = "uniform()"}]'
    )
    run, subjects = audit_json(folder)
    assert run.returncode == 2
    assert "line 3" in run.stderr
    assert [subject["verdict"] for subject in subjects.values()] == ["pass", "inconclusive"]


@pytest.mark.parametrize(
    ("words", "saying"),
    [
        (["--generator", "minsdt"], "Did you mean 'minstd'"),
        (["--generator", "lcg(a=5"], "never closed"),
        (["--sampler", "box_muller(sigma=-1)"], "sigma"),
        (["--sampler", "mine.py:draw"], "needs a target"),
        (["--data", "missing.csv"], "missing.csv"),
        (["missing.toml"], "missing.toml"),
        (["mine.py"], "not valid TOML"),
        (["audit.toml", "--generator", "lcg"], "lists its own subjects"),
        (["--battery", "deep", "--html", "mine.py/audit.html"], "mine.py"),
        (["--sampler", "mine.py:draw", *TARGET, "--json", "mine.py"], "input"),
        (["--seed", "1.5"], "seed must be"),
        (["--generator", "\x1b[2Jx"], "\\x1b"),
    ],
)
def test_bad_input_exits_2_with_one_message(folder, words, saying):
    run = rngcheck("audit", *words, cwd=folder)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1), run.stderr
    assert saying in run.stderr
    assert (folder / "mine.py").read_text() == MINE
    assert not (folder / "reports").exists()


def test_list_shows_each_kind():
    listed = rngcheck("list").stdout
    for name in ("minstd", "box_muller(mu=0.0, sigma=1.0)", "serial-correlation", "lognorm", "u32"):
        assert name in listed
    assert "Did you mean 'checks'" in rngcheck("list", "check").stderr


def test_help_imports_no_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "rngcheck", "audit", "--help"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert "--sampler SPEC" in run.stdout
    assert not re.search(r"\| +(numpy|scipy)$", run.stderr, re.MULTILINE)
