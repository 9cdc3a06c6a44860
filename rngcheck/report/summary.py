"""What every form of report says about an audit, so that they all say the same."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any, Literal

from rngcheck.core.records import AuditRecord, Finding, SubjectResult
from rngcheck.core.wording import plural
from rngcheck.report.saved import finite, plain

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


def status_counts(result: AuditRecord) -> dict[Status, int]:
    counts = Counter(map(status, result.subjects))
    return {key: counts[key] for key in STATUSES if counts[key]}


def headline(result: AuditRecord) -> str:
    """`80 subjects: 1 failed, 2 failed as expected, 77 passed.`"""
    counts, subjects = status_counts(result), plural(len(result.subjects), "subject")
    if len(counts) > 1:
        text = f"{subjects}: {', '.join(f'{n:,} {STATUSES[key]}' for key, n in counts.items())}."
    elif counts:
        text = f"{subjects} {STATUSES[next(iter(counts))]}."
    else:
        text = "No subject was audited."
    return text if result.complete else f"Incomplete: the audit was interrupted. {text}"


def false_alarms(result: AuditRecord) -> str:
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
    for finding in failures(subject)[:1]:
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


def failures(subject: SubjectResult) -> list[Finding]:
    """The findings that fail a subject, led by the one that its diagnosis quotes."""
    return sorted(subject.failures, key=lambda finding: finding.message not in subject.diagnosis)


def distinct(subject: SubjectResult) -> list[Finding]:
    """The failures, less any that the first one quotes."""
    found = failures(subject)
    return found[:1] + [each for each in found[1:] if each.message not in found[0].message]


def in_order(subject: SubjectResult) -> list[Finding]:
    """Failures, notes, passes, then skips."""
    rest = (finding for finding in subject.findings if finding not in subject.failures)
    return failures(subject) + sorted(rest, key=lambda f: _FINDING_ORDER.index(f.verdict))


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
    return " ".join(sentence(text) for text in sentences if text)


def sentence(text: str) -> str:
    """Add a full stop, and a capital unless the text begins with a name such as `f` or `x[n]`."""
    if re.match("(?!rngcheck)(a|[a-z]{2,}),? ", text):
        text = text[0].upper() + text[1:]
    return text if not text or text.endswith((".", "?", "!")) else f"{text}."


def shown(value: Any, nested: bool = False, digits: int = 6) -> str:
    """A plain value from `details`, short enough to read."""
    if isinstance(value, dict):
        items = [f"{key}: {shown(each, True, digits)}" for key, each in value.items()]
    elif isinstance(value, list):
        items = [shown(each, True, digits) for each in value]
    else:
        text = f"{value:.{digits}g}" if isinstance(value, float) else str(value)
        return text if len(text) <= 400 else f"{text[:400]}..."
    text = ", ".join(items[:24] + ["..."] * (len(items) > 24))
    return f"({text})" if nested else text


def probability(value: float | None) -> str:
    """A p-value, threshold or bound; empty where there is none."""
    return "" if finite(value) is None else f"{value:.2g}" if value else "< 1e-300"


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.2f} s" if seconds < 1 else f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
