"""Picks the failing finding that says most plainly what is wrong."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from rngcheck.core.records import Finding
from rngcheck.core.wording import number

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


_OF_SHAPE = ("ks", "moments", "tails", "cells", "chi-square")
# What rounding to a grid that was not stated can upset.
_OF_GRID = {*_OF_SHAPE, "rarity", "repeats", "spikes", "inversion", "edge-uniforms"}


def diagnose(findings: Sequence[Finding], name: Callable[[float], str | None]) -> str:
    """One fault upsets many checks. A cause comes first, and then the strongest symptom."""
    found = {finding.check: finding for finding in findings}
    failed = {check: finding for check, finding in found.items() if finding.verdict == "fail"}
    if not failed:
        return ""
    strongest = min(failed.values(), key=lambda f: f.p_value or 0.0).message
    extremes = found["tails"].details if "tails" in found else {}
    if extremes and extremes["least"] == extremes["greatest"] and not _has_nan(failed):
        value = name(extremes["least"]) or number(extremes["least"], 1e-9 * abs(extremes["least"]))
        hint = "Is a fixed value returned, or the same seed used for each draw?"
        return f"every draw is {value}: the draws are constant. {hint}"
    rounding = found["rounding"].details if "rounding" in found else {}
    if rounding.get("fits") and failed.keys() <= _OF_GRID:
        return (
            f"the draws fit the target once it is rounded to {rounding['grid']}, and fail only "
            f"because that was not stated. If it is meant, give --precision {rounding['option']}, "
            f"or precision={rounding['option']!r} in Python."
        )
    # Draws that depend on each other upset the checks of shape too, whatever their law.
    for check in ("calls", "serial-correlation"):
        if check in failed and failed[check].details["cause"] and "support" not in failed:
            return failed[check].message
    if "ks" in failed and failed["ks"].details["near_miss"]:
        return failed["ks"].message
    slip = found["ks"].details.get("near_miss") if "ks" in found else None
    if slip and (of_shape := [failed[check] for check in _OF_SHAPE if check in failed]):
        return f"{min(of_shape, key=lambda f: f.p_value or 0.0).message} {slip}"
    for check, unless in _CAUSES:
        if check in failed and not unless & failed.keys():
            return failed[check].message
    return strongest


def _has_nan(failed: dict[str, Finding]) -> bool:
    return "support" in failed and "NaN" in failed["support"].details.get("impossible", ())
