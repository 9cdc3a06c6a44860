"""Runs the command line as a user does."""

import json
import subprocess
import sys

RNGCHECK = [sys.executable, "-m", "rngcheck"]


def rngcheck(*words, cwd=None, **options):
    command = [*RNGCHECK, *map(str, words)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300, **options)


def audit_json(folder, *words):
    """The finished process, and its subjects by name."""
    run = rngcheck("audit", *words, "--no-html", "--json", "result.json", cwd=folder)
    assert (folder / "result.json").exists(), run.stderr
    subjects = json.loads((folder / "result.json").read_text())["subjects"]
    return run, {subject["name"]: subject for subject in subjects}
