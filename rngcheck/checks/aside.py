"""Setting aside a failure that another one explains, so that one fault is reported once."""

from __future__ import annotations

from dataclasses import replace

from rngcheck.core.records import Finding
from rngcheck.core.wording import chance


def set_aside(finding: Finding, cause: Finding) -> Finding:
    """The finding as skipped, since the fault that `cause` reports can fail its check too."""
    message = f"not judged: the fault that {cause.check} found can fail it too"
    return Finding(
        check=finding.check, verdict="skipped", message=message, question=finding.question
    )


def as_symptom(finding: Finding, cause: Finding) -> Finding:
    """The finding with its facts, but with `cause` in place of its own guess at the bug."""
    if finding.p_value is None:
        return finding
    facts, p_value, _ = finding.message.partition(f"({chance(finding.p_value)}).")
    details = {key: value for key, value in finding.details.items() if key != "likely_bug"}
    return replace(finding, message=f"{facts}{p_value} See {cause.check}.", details=details)
