"""What every form of report says about an audit, so that they all say the same."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any, Literal

from rngcheck.report.saved import finite, plain
from rngcheck.results import AuditResult, Finding, SubjectResult
from rngcheck.wording import plural

Status = Literal["fail", "surprise", "inconclusive", "expected", "pass"]

# A verdict read together with what was expected, most urgent first.
STATUSES: dict[Status, str] = {
    "fail": "failed",
    "surprise": "passed unexpectedly",
    "inconclusive": "inconclusive",
    "expected": "failed as expected",
    "pass": "passed",
}
_FINDING_ORDER = ("fail", "note", "pass", "skipped")


def status(subject: SubjectResult) -> Status:
    if subject.verdict == "inconclusive":
        return "inconclusive"
    if subject.verdict == "fail":
        return "expected" if subject.as_expected else "fail"
    return "pass" if subject.as_expected else "surprise"


def urgency(subject: SubjectResult) -> int:
    """A sort key that puts first what the reader must act on."""
    return list(STATUSES).index(status(subject))


def status_counts(result: AuditResult) -> dict[Status, int]:
    counts = Counter(map(status, result.subjects))
    return {key: counts[key] for key in STATUSES if counts[key]}


def headline(result: AuditResult) -> str:
    """`80 subjects: 1 failed, 2 failed as expected, 77 passed.`"""
    counts = ", ".join(f"{n:,} {STATUSES[key]}" for key, n in status_counts(result).items())
    sentence = f"{plural(len(result.subjects), 'subject')}: {counts}."
    if not result.subjects:
        sentence = "No subject was audited."
    return sentence if result.complete else f"Incomplete: the audit was interrupted. {sentence}"


def false_alarms(result: AuditResult) -> str:
    bound = f"{result.false_alarm_bound:.2g}"
    return f"Correct code would fail this audit with probability at most {bound}."


def diagnosis(subject: SubjectResult) -> str:
    """What is wrong with a subject, or why it has no verdict. Empty for a pass."""
    if status(subject) == "surprise":
        return 'It is marked expect = "fail", but every check passed.'
    return subject.diagnosis or next((finding.message for finding in subject.failures), "")


def remark(subject: SubjectResult) -> str:
    """The diagnosis, less what it quotes from the failures that are shown beside it."""
    text = diagnosis(subject)
    for finding in subject.failures:
        if finding.message and finding.message in text:
            before, _, after = text.partition(finding.message)
            # What led up to the message within its sentence goes with it.
            text = ("".join(before.rpartition(". ")[:2]) + after.lstrip(". ")).strip()
    return text or (f"The {subject.blame} is at fault." if subject.blame else "")


def tally(subject: SubjectResult) -> str:
    """`12 checks passed, 1 note, 2 skipped`"""
    counts = Counter(finding.verdict for finding in subject.findings)
    parts = [f"{plural(counts['pass'], 'check')} passed"]
    parts += [plural(counts["note"], "note")] if counts["note"] else []
    parts += [f"{counts['skipped']} skipped"] if counts["skipped"] else []
    return ", ".join(parts)


def caveat(subject: SubjectResult) -> str:
    """Why repeating the audit may not repeat its findings, if so."""
    return "" if subject.reproducible else "Not reproducible: the seed does not control its draws."


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Failures, notes, passes, then skips; each in the order of the battery."""
    return sorted(findings, key=lambda finding: _FINDING_ORDER.index(finding.verdict))


def having(subject: SubjectResult, verdict: str) -> list[Finding]:
    return [finding for finding in subject.findings if finding.verdict == verdict]


def traceback_of(holder: Finding | SubjectResult) -> str:
    return str(holder.details.get("traceback") or "")


def what_was_read(subject: SubjectResult) -> str:
    """`1,000 values, format csv, column x, starting 0.1, 0.7, 0.3`, and the reader's remarks."""
    read = plain(subject.details.get("input"))
    if not isinstance(read, dict):
        return "" if read is None else shown(read)
    parts = [plural(read["count"], "value")] if isinstance(read.get("count"), int) else []
    for key, label in (("format", "format"), ("column", "column"), ("first", "starting")):
        if read.get(key) not in (None, "", []):
            parts.append(f"{label} {shown(read[key])}")
    extra = read.get("remarks") or []
    sentences = [", ".join(parts), *map(shown, extra if isinstance(extra, list) else [extra])]
    return " ".join(f"{text[0].upper()}{text[1:].rstrip('.')}." for text in sentences if text)


def shown(value: Any, nested: bool = False) -> str:
    """A plain value from `details`, short enough to read."""
    if isinstance(value, dict):
        items = [f"{key}: {shown(each, True)}" for key, each in value.items()]
    elif isinstance(value, list):
        items = [shown(each, True) for each in value]
    else:
        text = f"{value:.6g}" if isinstance(value, float) else str(value)
        return text if len(text) <= 400 else f"{text[:400]}..."
    text = ", ".join(items[:24] + ["..."] * (len(items) > 24))
    return f"({text})" if nested else text


def figure(value: float | None, digits: int = 2) -> str:
    """A statistic, p-value or threshold; empty where there is none."""
    return "" if finite(value) is None else f"{value:.{digits}g}"


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.2f} s" if seconds < 1 else f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
