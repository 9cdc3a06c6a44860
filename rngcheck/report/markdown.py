"""A Markdown summary for a CI job page or a comment on a pull request."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from rngcheck.core.records import AuditRecord, SubjectResult
from rngcheck.report import summary
from rngcheck.report.baseline import compare
from rngcheck.report.text import printable, printable_lines

MOST_IN_FULL = 30
MOST_ROWS = 500
# GitHub drops a job summary of more than 1 MiB. The failures and the two tables each get a share.
_SECTION_BYTES = 330_000
_LONGEST_TEXT = 12_000

# Markup, and what GitHub and GitLab would make a formula, mention, reference, emoji or link of.
_ACTIVE = re.compile(r"[\\`*_\[\]|~$#!&<>@]|:(?=\S)|(?<=www)\.")


def render_markdown(result: AuditRecord, baseline: AuditRecord | None = None) -> str:
    subjects = sorted(result.subjects, key=summary.urgency)
    blocks = [
        f"## rngcheck: {result.verdict.upper()}",
        f"{summary.headline(result)} Seed {result.seed}, {summary.duration(result.seconds)}. "
        + summary.false_alarms(result),
    ]
    unexpected = [subject for subject in subjects if not subject.as_expected]
    blocks += _fitting("\n\n".join(_in_full(subject)) for subject in unexpected[:MOST_IN_FULL])
    if baseline is not None:
        comparison = compare(result, baseline)
        blocks += ["### Changes", _text(comparison.sentence)]
        if rows := [(_code(c.name, True), c.kind, _text(c.text)) for c in comparison.changes]:
            blocks.append(_table(("Subject", "Change", "What changed"), rows))
    if subjects:
        table = _table(("Subject", "Verdict", "Draws", "Summary"), list(map(_row, subjects)))
        blocks += ["<details><summary>Every subject</summary>", table, "</details>"]
    return "\n\n".join(blocks) + "\n"


def _in_full(subject: SubjectResult) -> Iterator[str]:
    yield f"### {summary.STATUSES[summary.status(subject)].capitalize()}: {_code(subject.name)}"
    items = [f"{_code(f.check)}: {_text(f.message)}" for f in summary.failures(subject)]
    if remark := summary.remark(subject):
        items.append(f"**Diagnosis:** {_text(remark)}")
    if read := summary.what_was_read(subject):
        items.append(f"**Read:** {_text(read)}")
    items += filter(None, [summary.caveat(subject)])
    yield "\n".join(f"- {item}" for item in items)
    tracebacks = [*map(summary.traceback_of, subject.failures), summary.traceback_of(subject)]
    yield from (_fenced(printable_lines(each)) for each in tracebacks if each)
    if subject.reproduce:
        yield _fenced([printable(subject.reproduce)])


def _row(subject: SubjectResult) -> tuple[str, ...]:
    said = [summary.diagnosis(subject) or subject.sensitivity]
    for verdict, label in (("note", "Notes"), ("skipped", "Skipped")):
        if findings := summary.having(subject, verdict):
            said.append(f"{label}: {', '.join(finding.check for finding in findings)}.")
    outcome = summary.STATUSES[summary.status(subject)]
    outcome = outcome if subject.as_expected else f"**{outcome}**"
    return _code(subject.name, True), outcome, f"{subject.draws:,}", _text(" ".join(said))


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    top = (header, ["---"] * len(header))
    lines = _fitting(f"| {' | '.join(row)} |" for row in (*top, *rows[:MOST_ROWS]))
    if more := len(top) + len(rows) - len(lines):
        lines += ["", f"And {more:,} more, which the HTML report shows."]
    return "\n".join(lines)


def _fitting(parts: Iterable[str]) -> list[str]:
    """As many of the first parts as one section has room for."""
    parts = list(parts)
    ends = itertools.accumulate(len(part.encode()) + 2 for part in parts)
    return parts[: sum(end <= _SECTION_BYTES for end in ends)]


def _clipped(text: str) -> str:
    """Both ends of a long text: a traceback ends with its error."""
    half = _LONGEST_TEXT // 2
    return text if len(text) <= _LONGEST_TEXT else f"{text[:half]} ... {text[-half:]}"


def _text(text: str) -> str:
    entities = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
    text = _clipped(printable(text))
    return _ACTIVE.sub(lambda match: entities.get(match[0], f"\\{match[0]}"), text)


def _code(text: str, in_table: bool = False) -> str:
    text = _clipped(printable(text)) or " "
    ticks, pad = _ticks(text, 1), " " * ("`" in text)
    return ticks + pad + (text.replace("|", r"\|") if in_table else text) + pad + ticks


def _fenced(lines: Iterable[str]) -> str:
    text = _clipped("\n".join(lines))
    fence = _ticks(text, 3)
    return f"{fence}text\n{text}\n{fence}"


def _ticks(text: str, least: int) -> str:
    """More backticks than any run of them in the text."""
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])
