"""Runs the commands and the code of the README and the manual, a page at a time."""

import importlib.util
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)
FILE = re.compile(r"# (\S+\.(?:py|toml))\n")
RUNNABLE = [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))]
FRONT = README.read_text(encoding="utf-8")
SCRIPTS = [text for kind, text in BLOCK.findall(FRONT) if kind == "python" and not FILE.match(text)]


@pytest.fixture
def run(tmp_path):
    """Runs a command in an empty folder, with this environment's programs first on the path."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

    def run(command, expected=0):
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        assert done.returncode == expected, f"{command}\n{done.stdout}\n{done.stderr}"
        return done.stdout

    return run


def need_libraries(source):
    for library in re.findall(r"^import (torch|jax|numpyro)\b", source, re.MULTILINE):
        if importlib.util.find_spec(library) is None:
            pytest.skip(f"it needs {library}")


def follow(source, folder, run):
    """Save each block that begins with a file's name, and run the commands for their output."""
    printed = ""
    for language, text in BLOCK.findall(source):
        if name := FILE.match(text):
            (folder / name[1]).write_text(text)
        # .ci/run runs the set-up itself.
        elif language == "sh" and "pip install" not in text:
            for line in text.replace("\\\n", "").splitlines():
                code = re.search(r"# exit (\d)$", line)
                printed += run(["bash", "-c", line], int(code[1]) if code else 0)
    return printed


@pytest.mark.parametrize("page", RUNNABLE[1:], ids=lambda page: page.name)
def test_examples(page, tmp_path, run):
    """A page's code runs as one script, after its commands."""
    source = page.read_text(encoding="utf-8")
    need_libraries(source)
    follow(source, tmp_path, run)
    blocks = (text for kind, text in BLOCK.findall(source) if kind == "python")
    run([sys.executable, "-c", "".join(text for text in blocks if not FILE.match(text))])


@pytest.mark.parametrize("script", SCRIPTS, ids=range(len(SCRIPTS)))
def test_each_script_of_the_readme_stands_alone_and_passes(script, run):
    need_libraries(script)
    verdicts = re.findall(r"^([A-Z]+)  1 subject", run([sys.executable, "-c", script]), re.M)
    assert verdicts == ["PASS"] * script.count("print(audit(")


def test_the_commands_of_the_readme_print_what_it_shows(tmp_path, run):
    printed = " ".join(follow(FRONT, tmp_path, run).split())
    for shown in re.findall(r"^```text\n(.*?)^```", FRONT, re.DOTALL | re.MULTILINE):
        assert all(" ".join(part.split()) in printed for part in shown.split("..."))
    for inline in re.findall(r"(?<!`)`((?:rngcheck[ .]|audit\()[^`]*)`", FRONT):
        run(["bash", "-c", inline])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / file if file else page
        assert linked.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings}


def test_the_page_of_checks_is_up_to_date():
    writer = runpy.run_path(str(ROOT / "docs" / "write_checks.py"))
    assert writer["PAGE"].read_text(encoding="utf-8") == writer["page"]()
