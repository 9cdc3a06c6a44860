"""What changed between two audits."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from rngcheck.core.records import AuditRecord, SubjectResult
from rngcheck.core.wording import plural
from rngcheck.report.summary import STATUSES, status, urgency

Kind = Literal["worse", "better", "changed", "new", "gone"]
_KINDS: tuple[Kind, ...] = ("worse", "better", "changed", "new", "gone")


@dataclass(frozen=True)
class Change:
    """How one subject differs. `index` is its place in the new audit, if it has one."""

    kind: Kind
    name: str
    text: str
    index: int | None = None


@dataclass(frozen=True)
class Comparison:
    sentence: str
    changes: tuple[Change, ...]


def compare(result: AuditRecord, baseline: AuditRecord) -> Comparison:
    """Match subjects by name and compare verdicts. P-values move with the seed, so not those."""
    before, changes = _keyed(baseline), []
    for index, (key, subject) in enumerate(_keyed(result).items()):
        old = before.pop(key, None)
        if old is None:
            changes.append(Change("new", subject.name, STATUSES[status(subject)], index))
        elif text := _differences(old, subject):
            changes.append(Change(_direction(old, subject), subject.name, text, index))
    changes += [Change("gone", s.name, f"had {_outcome(s)}") for s in before.values()]
    counts = Counter(change.kind for change in changes)
    summary = ", ".join(f"{counts[kind]:,} {kind}" for kind in _KINDS if counts[kind])
    origin = ", ".join(filter(None, [baseline.started, f"seed {baseline.seed}"]))
    sentence = f"Against the baseline ({origin}): {summary or 'no verdict changed'}."
    return Comparison(sentence, tuple(sorted(changes, key=lambda each: _KINDS.index(each.kind))))


def _keyed(result: AuditRecord) -> dict[tuple[str, int], SubjectResult]:
    """Subjects that share a name are matched in order."""
    seen: Counter[str] = Counter()
    keyed = {}
    for subject in result.subjects:
        seen[subject.name] += 1
        keyed[subject.name, seen[subject.name]] = subject
    return keyed


def _differences(old: SubjectResult, new: SubjectResult) -> str:
    was, now = ({f.check: f.verdict for f in subject.findings} for subject in (old, new))
    parts = []
    if status(old) != status(new):
        parts.append(f"had {_outcome(old)}, now {STATUSES[status(new)]}")
    for check in now | was:
        verdicts = was.get(check, "not run"), now.get(check, "not run")
        # A check that only one audit ran is news only if it found something.
        if verdicts[0] != verdicts[1] and (
            "not run" not in verdicts or {"fail", "note"} & set(verdicts)
        ):
            parts.append(f"{check}: {verdicts[0]} to {verdicts[1]}")
    if parts and old.draws != new.draws:
        parts.append(f"{plural(new.draws, 'draw')} against {old.draws:,}")
    return "; ".join(parts)


def _direction(old: SubjectResult, new: SubjectResult) -> Kind:
    if old.verdict == new.verdict:
        return "changed"
    if "inconclusive" not in (old.verdict, new.verdict):
        return "worse" if new.verdict == "fail" else "better"
    if new.verdict == "inconclusive":
        return "worse" if old.as_expected else "changed"
    return "worse" if urgency(new) < urgency(old) else "better"


def _outcome(subject: SubjectResult) -> str:
    return "no verdict" if subject.verdict == "inconclusive" else STATUSES[status(subject)]
