"""Writes checks.md from the checks' docstrings. A test fails when it is out of date."""

import inspect
import textwrap
from pathlib import Path

from rngcheck.checks.batteries import FAMILIES, all_checks

PAGE = Path(__file__).with_name("checks.md")
HEAD = """\
# The checks

<!-- Written by write_checks.py from the checks' docstrings. -->

Each entry gives the question that a check asks, then its statistic and its law under the null
hypothesis. `--checks` takes these names. A subject that raises, exits, crashes or hangs gets one
failed finding, named `runs`. [architecture.md](architecture.md#sharing-alpha) says how alpha is
shared among them.
"""


def page() -> str:
    parts = [HEAD]
    for family, checks in all_checks().items():
        parts.append(f"## On {FAMILIES[family]}\n")
        for check in checks:
            question, *method = (inspect.getdoc(check) or "").split("\n\n")
            parts.append(f"### `{check.name}`\n")
            parts += [_filled(f"*{question}*"), *map(_filled, method)]
    return "\n".join(parts)


def _filled(paragraph: str) -> str:
    return textwrap.fill(paragraph, 100, break_on_hyphens=False) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
