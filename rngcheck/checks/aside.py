"""Setting aside a failure that another one explains, so that one fault is reported once."""

from __future__ import annotations

from dataclasses import replace

from rngcheck.core.records import Finding
from rngcheck.core.wording import chance


def set_aside(finding: Finding, cause: Finding) -> Finding:
    """The finding as skipped, since the fault that `cause` reports can fail its check too."""
    message = f"not judged: the fault that {cause.check} found can fail it too"
    return replace(
        _unnamed(finding),
        verdict="skipped",
        message=message,
        p_value=None,
        threshold=None,
        plots=(),
    )


def as_symptom(finding: Finding, cause: Finding) -> Finding:
    """The finding with its facts, but with `cause` in place of its own guess at the bug."""
    if finding.p_value is None:
        return finding
    facts, p_value, _ = finding.message.partition(f"({chance(finding.p_value)}).")
    return replace(_unnamed(finding), message=f"{facts}{p_value} See {cause.check}.")


def _unnamed(finding: Finding) -> Finding:
    if "likely_bug" not in finding.details:
        return finding
    return replace(finding, details=finding.details | {"likely_bug": ""})
