"""What the plans of samplers and of data with a target have in common."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from rngcheck.adapters.bench import Bench, seed_aside
from rngcheck.adapters.plugins import resolve
from rngcheck.adapters.reference import Reference
from rngcheck.adapters.samplers import load_sampler
from rngcheck.checks.batteries import family
from rngcheck.checks.calls import Context, Setting
from rngcheck.core.records import Finding
from rngcheck.core.wording import plural
from rngcheck.subjects.base import Conclusion, Plan
from rngcheck.subjects.common.sizes import Blocks
from rngcheck.targets import as_target
from rngcheck.targets.base import Target

SOUND_GENERATOR = "pcg64"


def find_target(target: Any, reference: Any, seed: int) -> Target:
    """The target, or the law of the reference on a sound generator and a seed of its own."""
    if reference is None:
        return as_target(target)
    own_seed = seed_aside(seed, 3)
    return Reference(Bench(load_sampler(reference), resolve(SOUND_GENERATOR), Target(), own_seed))


class DrawPlan(Plan):
    """Draws that are judged by the family of checks that their target names."""

    context: Context

    def prepare(self, setting: Setting) -> None:
        checks = family(setting.target.family)
        self.checks, self.context = checks.CHECKS, checks.prepare(setting)
        self.first_look = Blocks(setting.target.cost).first if self.context.in_order else None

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
        return Conclusion(
            sensitivity=f"{sensitivity} {remark}".strip(),
            doubt=context.doubt,
            hint=context.diagnose(findings),
            details=figures | details,
        )
