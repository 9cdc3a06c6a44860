"""Which failure is the fault, and which others only follow from it."""

from __future__ import annotations

from collections.abc import Sequence

from rngcheck.checks.aside import as_symptom, set_aside
from rngcheck.core.records import Finding

_OF_WHOLE_DRAWS = ("whole-law", "repeated-draws")
_OF_DEPENDENCE = ("previous-draw", "repeated-draws")


def cause_of(findings: Sequence[Finding], constant: bool) -> Finding | None:
    """The failure that says most. Draws that are `constant` look like many a bug that they lack."""

    def rank(finding: Finding) -> tuple[bool, ...]:
        return (
            finding.check == "validity",
            constant and finding.check in _OF_WHOLE_DRAWS,
            bool(finding.details.get("likely_bug")),
            bool(finding.details.get("under_any_law")),
        )

    return max((each for each in findings if each.verdict == "fail"), key=rank, default=None)


def reviewed(findings: list[Finding], constant: bool) -> list[Finding]:
    """Leave one failure to guess at the bug, and set aside those that it would make misleading.

    Leaving invalid draws out bends the law of the rest, and a wrong law looks like dependence.
    """
    cause = cause_of(findings, constant)

    def review(finding: Finding) -> Finding:
        if cause is None or finding is cause or finding.verdict != "fail":
            return finding
        unproven = finding.check in _OF_DEPENDENCE and not finding.details.get("under_any_law")
        if cause.check == "validity" or unproven:
            return set_aside(finding, cause)
        return as_symptom(finding, cause)

    return [review(finding) for finding in findings]
