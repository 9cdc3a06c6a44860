"""What the checks on categories share for one subject."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Setting
from rngcheck.checks.categories.common.slips import find_slip
from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.census import Census
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.core.records import Finding
from rngcheck.core.wording import at_least
from rngcheck.targets.table import Categories

# The checks of the law, from the one whose failure says most plainly what is wrong.
_OF_LAW = ("cut", "cells", "tails", "ks", "residues", "moments", "combs", "chi-square")
_FED = ("inversion", "edge-uniforms")


class CategoryBlock(DrawBlock):
    def __init__(self, calls: Calls, context: CategoryContext) -> None:
        super().__init__(calls, context)
        self.listed = context.law.listed

    @lazy
    def places(self) -> np.ndarray:
        """Where each draw is in the law's list. One that is not there is just past its end."""
        listed, x = self.listed, self.values
        if listed[-1] == listed.size - 1 and x.dtype.kind in "iu":
            return np.where((x >= 0) & (x < listed.size), x.astype(np.int64), listed.size)
        at = np.searchsorted(listed, x).clip(max=listed.size - 1)
        return np.where(listed[at] == x, at, listed.size)

    @lazy
    def counts(self) -> np.ndarray:
        """How many draws are at each of those places."""
        return np.bincount(self.places, self.calls.counts, self.listed.size + 1).astype(np.int64)


class Totals:
    """The counts of all the draws so far, with what the checks work out from them."""

    def __init__(self, law: Categories, counts: np.ndarray, tolerance: float) -> None:
        self.law, self.counts = law, counts
        self.census = Census.of(law, law.chances, counts, tolerance)

    @lazy
    def slip(self) -> str:
        return find_slip(self.law, self.counts)


class CategoryContext(DrawContext):
    law: Categories
    _totals: Totals | None = None

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        # Ids are never rounded, and their probabilities are given.
        self.doubt = ""

    @classmethod
    def family_for(cls, setting: Setting) -> str:
        """A table of numbers is judged in its order where its CDF or its rounding is at issue."""
        law: Categories = setting.target
        if not law.numbers:
            return law.family
        precision, greatest = setting.precision(setting.pilot, None, whole=True), law.atoms[-1:]
        rounded = greatest[0] > 2.0**precision.bits or precision.last_digit(greatest)[0] > 1
        return "draws" if setting.tolerance or rounded else law.family

    def view(self, calls: Calls) -> CategoryBlock:
        return CategoryBlock(calls, self)

    def totals(self, counts: np.ndarray) -> Totals:
        """Every check has the same counts at a look, so they are put in order once."""
        totals = self._totals
        if totals is None or not np.array_equal(totals.counts, counts):
            totals = self._totals = Totals(self.law, counts, self.setting.tolerance)
        return totals

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        passed = {f.check: f for f in findings if f.verdict == "pass"}
        if "ks" not in passed:
            return "", {}
        details = passed["ks"].details
        error, tolerance = details["detectable"], self.setting.tolerance
        figures = {"detectable_cdf_error": error}
        text = f"{draws:,} draws would have exposed a CDF error of {at_least(error)}"
        if tolerance:
            figures |= {key: details[key] for key in ("measured_cdf_error", "cdf_error_bounds")}
            text += (
                f", of which {tolerance:g} is the tolerance. As measured, {passed['ks'].message}"
            )
        if "cells" in passed:
            figures["rarest_detectable"] = passed["cells"].details["rarest_detectable"]
        return f"{text}.", figures

    def review(self, findings: list[Finding]) -> list[Finding]:
        """A hint that fits only numbers is dropped, and so is a symptom of a plainer fault."""
        findings = super().review(findings)
        failed = {finding.check for finding in findings if finding.verdict == "fail"}
        return [_reviewed(f, failed) if f.verdict == "fail" else f for f in findings]

    def diagnose(self, findings: Sequence[Finding]) -> str:
        failures = [finding for finding in findings if finding.verdict == "fail"]
        failed = {finding.check: finding for finding in failures}
        dependence = [f for f in failures if f.check not in ("support", *_OF_LAW, *_FED)]
        if not failures or (dependence and "support" not in failed):
            return super().diagnose(dependence)
        of_law = [failed[check] for check in _OF_LAW if check in failed]
        # A set that is never drawn, and a pattern in the ids, are causes.
        of_law.sort(key=lambda f: not (f.details.get("lost") or f.details.get("pattern")))
        plainest = failed.get("support") or [*of_law, *failures][0]
        parts = plainest.message, plainest.details.get("near_miss"), self.law.remark
        return " ".join(filter(None, parts))


def _reviewed(finding: Finding, failed: set[str]) -> Finding:
    if finding.check == "pairs":
        evidence, found, _ = finding.message.rpartition("). ")
        return dataclasses.replace(finding, message=f"{evidence}).") if found else finding
    symptom = finding.details.get("near_miss") or not finding.details.get("pattern")
    if finding.check == "residues" and symptom and failed & {"cells", "ks"}:
        message = "the chances are wrong in a way that other checks say more plainly"
        return Finding(
            check=finding.check, verdict="skipped", message=message, question=finding.question
        )
    return finding
