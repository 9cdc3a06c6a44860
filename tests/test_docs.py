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
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)
RUNNABLE = [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples(page, tmp_path):
    """A block that begins with a file's name is saved. A page's code runs as one script, last."""
    source = page.read_text(encoding="utf-8")
    for library in re.findall(r"^import (torch|jax|numpyro)\b", source, re.MULTILINE):
        if importlib.util.find_spec(library) is None:
            pytest.skip(f"it needs {library}")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path}

    def run(command, expected=0):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == expected, f"{command}\n{done.stdout}\n{done.stderr}"

    script = ""
    for language, text in BLOCK.findall(source):
        if name := re.match(r"# (\S+\.(?:py|toml))\n", text):
            (tmp_path / name[1]).write_text(text)
        elif language == "python":
            script += text
        # .ci/run runs the set-up itself.
        elif "pip install" not in text:
            for line in text.splitlines():
                code = re.search(r"# exit (\d)$", line)
                run(["bash", "-c", line], int(code[1]) if code else 0)
    run([sys.executable, "-c", script])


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
