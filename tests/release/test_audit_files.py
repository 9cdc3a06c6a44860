"""Audit files written for 0.1.0 still open, and give the same subjects."""

import json
import shlex
import tomllib
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "subjects.json").read_text())
EXIT_CODES = {"every_key.toml": 1, "pyproject.toml": 0, "shipped.toml": 1}
OPTIONS = {"battery", "checks", "draws", "detect", "seed", "alpha", "strict", "timeout"}
OF_A_SUBJECT = {"name", "expect", "generator", "sampler", "target", "reference", "grid"}
OF_A_SUBJECT |= {"data", "command", "format", "column"}


@pytest.mark.parametrize("name", RELEASED)
def test_an_audit_file_gives_the_same_subjects(record, folder, name):
    code, subjects = record.run_audit_file(name, folder)
    assert [each["name"] for each in subjects] == [each["name"] for each in RELEASED[name]]
    for now, was in zip(subjects, RELEASED[name], strict=True):
        # The command holds the options that have no field. It may gain flags.
        assert set(shlex.split(now["reproduce"])) >= set(shlex.split(was["reproduce"]))
        assert now | {"reproduce": ""} == was | {"reproduce": ""}
    assert code == EXIT_CODES[name]


def test_the_files_use_every_released_key():
    every, project = (
        tomllib.loads((HERE / "audit_files" / name).read_text())
        for name in ("every_key.toml", "project/pyproject.toml")
    )
    assert {*every, *project["tool"]["rngcheck"]} == OPTIONS | {"subjects"}
    assert {key for entry in every["subjects"] for key in entry} == OPTIONS | OF_A_SUBJECT
