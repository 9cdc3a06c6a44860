"""The summary that ends an audit on the command line, and the text of an AssertionError."""

from __future__ import annotations

import os
import shutil
import sys
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TextIO

from rngcheck.core.errors import InputError
from rngcheck.core.records import AuditRecord, Finding, SubjectResult
from rngcheck.core.wording import plural
from rngcheck.report import summary
from rngcheck.report.baseline import compare
from rngcheck.report.files import PathLike, is_stdout
from rngcheck.report.text import encodable, printable, printable_lines

IN_FULL = 2
"""Up to this many subjects, every finding is shown."""
LISTED = 24
"""Up to this many subjects, each has a line. Beyond, those that simply passed are counted."""

LABELS: dict[summary.Status, str] = {
    "fail": "FAIL",
    "surprise": "UNEXPECTED PASS",
    "inconclusive": "INCONCLUSIVE",
    "expected": "EXPECTED FAIL",
    "pass": "PASS",
}
_STYLES = {
    "FAIL": "bold red",
    "UNEXPECTED PASS": "bold red",
    "INCONCLUSIVE": "bold yellow",
    "EXPECTED FAIL": "bold cyan",
    "PASS": "bold green",
    "fail": "cyan",
    "note": "yellow",
    "pass": "green",
    "worse": "bold red",
    "better": "green",
}


class Line(NamedTuple):
    """A label, and text that hangs beside it. Commands and tracebacks must not be wrapped."""

    label: str = ""
    text: str = ""
    wraps: bool = True


def render_text(result: AuditRecord) -> str:
    """The summary as plain text."""
    return _joined(_audit(result, quiet=False, baseline=None))


def failure_text(subject: SubjectResult) -> str:
    """What is wrong with a subject, ending with the command that repeats it."""
    return _joined(_subject(subject, summary.distinct(subject) + _notes(subject), in_full=False))


def print_summary(
    result: AuditRecord,
    quiet: bool = False,
    baseline: AuditRecord | None = None,
    file: TextIO | None = None,
    written: Iterable[PathLike] = (),
) -> None:
    """Print the summary and the files `written`. `quiet` prints only what went wrong."""
    file, lines = file or sys.stdout, list(_audit(result, quiet, baseline))
    names = [os.fspath(path) for path in written if os.path.isfile(path) and not is_stdout(path)]
    if names and not quiet:
        lines.append(Line(text=f"Wrote {', '.join(names)}", wraps=False))
    try:
        if file.isatty():
            _print_in_colour(lines, file)
        elif text := _joined(lines):
            print(encodable(text, file), file=file, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), file.fileno())
        # The reader may have left, as `head` does. That must not change the audit's exit status.
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot print the summary: {error.strerror}.") from None


def _joined(lines: Iterable[Line]) -> str:
    return "\n".join(printable(line.label + line.text).rstrip() for line in lines)


def _print_in_colour(lines: Iterable[Line], file: TextIO) -> None:
    from rich.console import Console
    from rich.text import Text

    console, width = Console(file=file, soft_wrap=True), shutil.get_terminal_size().columns
    for line in lines:
        label, text = (encodable(printable(part), file) for part in (line.label, line.text))
        if line.wraps and width - len(label) >= 30:
            rows = textwrap.wrap(
                text, width - len(label), break_long_words=False, break_on_hyphens=False
            )
            text = f"\n{' ' * len(label)}".join(rows)
        painted, word = Text(label + text), label.strip().split("  ")[0]
        painted.stylize(_STYLES.get(word, "dim"), 0, label.index(word) + len(word))
        console.print(painted)


def _audit(result: AuditRecord, quiet: bool, baseline: AuditRecord | None) -> Iterator[Line]:
    if quiet and result.passed:
        return
    subjects = [s for s in result.subjects if not (quiet and s.as_expected)]
    if len(result.subjects) <= IN_FULL and not quiet:
        for subject in subjects:
            # Failures come last, next to the command that repeats them.
            rest = [finding for finding in subject.findings if finding not in subject.failures]
            yield from _subject(subject, rest + summary.distinct(subject), in_full=True)
            yield Line()
    else:
        yield from _many(subjects)
    if baseline is not None:
        comparison = compare(result, baseline)
        yield Line(text=comparison.sentence)
        for change in comparison.changes[:LISTED]:
            yield Line(f"  {change.kind:<7}  ", f"{change.name}: {change.text}")
        if unlisted := comparison.changes[LISTED:]:
            yield Line("  ", f"and {len(unlisted):,} more, which the HTML report shows")
        yield Line()
    label = f"{result.verdict.upper()}  "
    run = f"Seed {result.seed}, {summary.duration(result.seconds)}."
    yield Line(label, f"{summary.headline(result)} {run}")
    if result.subjects:
        yield Line(" " * len(label), summary.false_alarms(result))


def _many(subjects: Sequence[SubjectResult]) -> Iterator[Line]:
    passed = [s for s in subjects if summary.status(s) == "pass"]
    if len(subjects) <= LISTED:
        for subject in passed:
            yield from _subject(subject, _notes(subject), in_full=False)
    if passed:
        yield Line(text=f"{plural(len(passed), 'subject')} passed.")
        if len(subjects) > LISTED:
            yield from _grouped("note", [(s, f) for s in passed for f in _notes(s)])
        yield from _grouped("skip", [(s, f) for s in passed for f in summary.having(s, "skipped")])
        seen = Counter(s.sensitivity for s in passed if s.sensitivity).most_common(2)
        yield from (Line("  power: ", f"{text} ({plural(n, 'subject')})") for text, n in seen)
        yield Line()
    for subject in sorted(subjects, key=summary.urgency, reverse=True):
        if summary.status(subject) != "pass":
            most = 1 if subject.as_expected else 3
            yield from _subject(subject, summary.distinct(subject)[:most], in_full=False)
            yield Line()


def _grouped(label: str, found: list[tuple[SubjectResult, Finding]]) -> Iterator[Line]:
    """One line for each check, with its first subject as the example."""
    for check, n in Counter(finding.check for _, finding in found).items():
        subject, finding = next(pair for pair in found if pair[1].check == check)
        others = f" and {plural(n - 1, 'other')}" if n > 1 else ""
        yield Line(f"  {label}  {check}  ", f"{subject.name}{others}: {finding.message}")


def _subject(subject: SubjectResult, findings: Sequence[Finding], in_full: bool) -> Iterator[Line]:
    status = summary.status(subject)
    size = f"  ({plural(subject.draws, 'draw')})" if subject.draws else ""
    yield Line(f"{LABELS[status]}  ", subject.name + size)
    if read := summary.what_was_read(subject):
        yield Line("  read: ", read)
    width = max((len(finding.check) for finding in findings), default=0)
    skips = defaultdict(list)  # those with one reason share a line
    for finding in summary.having(subject, "skipped"):
        skips[finding.message].append(finding.check)
    for finding in findings:
        if finding.verdict == "skipped" and len(alike := skips[finding.message]) > 1:
            if finding.check == alike[0]:
                checks = plural(len(alike), "check")
                yield Line(
                    f"  skip  {checks:<{width}}  ", f"{finding.message} ({', '.join(alike)})"
                )
            continue
        label = finding.verdict[:4]
        if status == "fail" and finding in subject.failures:
            label = "FAIL"
        said_below = label == "skip" and finding.message in summary.remark(subject)
        message = "see below" if said_below else finding.message
        yield Line(f"  {label}  {finding.check:<{width}}  ", message)
        if in_full or status != "expected":
            yield from _traceback(finding)
    if others := [f.check for f in subject.failures if f not in findings]:
        yield Line("  also failed: ", ", ".join(others))
    if remark := summary.remark(subject):
        yield Line("  ", remark)
    yield from _traceback(subject)
    if subject.sensitivity and (in_full or status != "pass"):
        yield Line("  power: ", subject.sensitivity)
    if (in_full or status != "pass") and summary.caveat(subject):
        yield Line("  ", summary.caveat(subject))
    if status != "pass" and subject.reproduce:
        yield Line("  repeat: ", subject.reproduce, wraps=False)


def _traceback(holder: Finding | SubjectResult) -> Iterator[Line]:
    if text := summary.traceback_of(holder):
        yield from (Line("      | ", line, wraps=False) for line in printable_lines(text))


def _notes(subject: SubjectResult) -> list[Finding]:
    return [] if subject.strict else summary.having(subject, "note")
