"""Picks the failing finding that says most plainly what is wrong."""

from __future__ import annotations

from collections.abc import Sequence

from rngcheck.core.records import Finding

# A check whose failure names a cause, unless one of the checks beside it failed too.
_CAUSES: tuple[tuple[str, set[str]], ...] = (
    ("support", set()),
    ("period", set()),
    ("order", set()),
    ("rejection-count", set()),
    ("echoes", set()),
    ("positions", {"serial-correlation"}),
    ("calls", {"serial-correlation"}),
    ("spikes", {"chi-square"}),
    ("residues", {"ks"}),
    ("repeats", {"ks"}),
)


def diagnose(findings: Sequence[Finding]) -> str:
    """One fault upsets many checks. A cause comes first, and then the strongest symptom."""
    failed = {finding.check: finding for finding in findings if finding.verdict == "fail"}
    if "ks" in failed and failed["ks"].details["near_miss"]:
        return failed["ks"].message
    if {"calls", "repeats", "serial-correlation"} <= failed.keys():
        return failed["calls"].message
    for check, unless in _CAUSES:
        if check in failed and not unless & failed.keys():
            return failed[check].message
    return min(failed.values(), key=lambda f: f.p_value or 0.0).message if failed else ""
