"""What the plans of samplers and of data with a target have in common."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from rngcheck.checks.batteries import family
from rngcheck.checks.calls import Context, Setting
from rngcheck.core.records import Finding
from rngcheck.core.wording import plural
from rngcheck.numerics.power import NO_POWER
from rngcheck.subjects.base import Conclusion, Plan
from rngcheck.subjects.common.sizes import Blocks, asked_draws
from rngcheck.subjects.options import Options

SOUND_GENERATOR = "pcg64"


class DrawPlan(Plan):
    """Draws that are judged by the family of checks that their target names."""

    context: Context
    options: Options

    def prepare(self, setting: Setting) -> None:
        """Set the checks up. What the options state is added to the setting here."""
        options, stated = self.options, self.options.stated_precision()
        setting = dataclasses.replace(
            setting,
            stated=stated.coarsest(setting.stated) if stated else setting.stated,
            tolerance=options.tolerance or 0.0,
            support=options.stated_support(),
            detect=options.detect,
        )
        checks = family(family(setting.target.family).prepare.family_for(setting))
        self.checks, self.context = checks.CHECKS, checks.prepare(setting)
        self.first_look = Blocks(setting.target.cost).first if self.context.in_order else None

    def review(self, findings: list[Finding]) -> list[Finding]:
        return self.context.review(findings)

    def remarks(self) -> tuple[str, dict[str, Any]]:
        """What else a pass should say, and further details."""
        return "", {}

    def conclude(self, draws: int, findings: Sequence[Finding]) -> Conclusion:
        context, (remark, details) = self.context, self.remarks()
        if draws < context.least_draws:
            doubt = (
                f"{plural(draws, 'draw')} cannot clear it: give at least {context.least_draws:,}."
            )
            return Conclusion(doubt=doubt, hint=context.diagnose(findings), details=details)
        sensitivity, figures = context.sensitivity(draws, findings)
        error = figures.get(context.power_key, 1.0)
        doubts = (each.details["doubt"] for each in findings if each.details.get("doubt"))
        doubt = context.doubt or next(doubts, "") or self._too_weak(draws, error, sensitivity)
        if error > NO_POWER:
            figures.pop(context.power_key, None)
            ran = ", ".join(each.check for each in findings if each.verdict != "skipped")
            sensitivity = f"{draws:,} draws passed {ran}. No more is claimed than they test."
        remarks = [each.details["remark"] for each in findings if each.details.get("remark")]
        return Conclusion(
            sensitivity=" ".join([sensitivity, *remarks, remark]).strip(),
            doubt=doubt,
            hint=context.diagnose(findings),
            details=figures | details,
        )

    def _too_weak(self, draws: int, error: float, sensitivity: str) -> str:
        """Why checks that could have seen this `error` do not clear the subject, if they do not."""
        options = self.options
        claims = options.checks is None or bool(sensitivity)
        if options.detect is not None and error > options.detect and claims:
            wanted = asked_draws(options, self.context.setting.target) or 0
            cannot = f"an error of {options.detect:g}"
            if draws < wanted:
                return f"{cannot} takes {wanted:,} draws to expose, and there were {draws:,}."
            return f"{cannot} could not have been seen. {sensitivity}".strip()
        if error > NO_POWER and options.checks is None:
            return (
                f"{plural(draws, 'draw')} could not have shown even a gross error in the law. "
                "Give more draws, or more digits of each."
            )
        return ""
