"""What the plans of samplers and of data with a target have in common."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from rngcheck.checks.batteries import family
from rngcheck.checks.calls import Context, Setting
from rngcheck.engine.schedule import Blocks
from rngcheck.engine.subject import Conclusion, Plan
from rngcheck.generators import resolve
from rngcheck.results import Finding
from rngcheck.samplers.bench import Bench, seed_aside
from rngcheck.samplers.user import load_sampler
from rngcheck.targets import as_target
from rngcheck.targets.base import Target
from rngcheck.targets.reference import Reference
from rngcheck.wording import plural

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
