"""The shape of a check whose p-value rests on an assumption about the estimator."""

from __future__ import annotations

from typing import Any, ClassVar

from rngcheck.checks.base import Check
from rngcheck.checks.estimates.common.context import Estimates
from rngcheck.checks.estimates.common.runs import Runs
from rngcheck.core.records import Finding


class AssumingCheck(Check):
    """No test can judge a mean with no assumption at all (Bahadur and Savage, 1956)."""

    context: Estimates
    assumption: ClassVar[str]

    def conclude(
        self,
        runs: Runs,
        p_value: float,
        threshold: float,
        *,
        suspect: bool,
        fine: str,
        fault: str,
        hint: str,
        **rest: Any,
    ) -> Finding:
        """Decide, but leave the subject in doubt if it is `suspect` and yet cannot be failed.

        `p_value` is 1 where the runs contradict the assumption.
        """
        rest["assumption"] = self.assumption
        if suspect and p_value > threshold:
            doubt = (
                f"{fault}. That proves nothing, since {runs.shape()}. "
                "For a rare event, raise n in the target. If the tails stay heavy at every n, "
                "return the mean of many independent estimates."
            )
            return self.finding("skipped", doubt, p_value=min(p_value, 1.0), doubt=doubt, **rest)
        hint = f"{hint} This assumes that {self.assumption}."
        return self.decide(p_value, threshold, fine=fine, fault=fault, hint=hint, **rest)
