"""The `moments` check on categories."""

from __future__ import annotations

from rngcheck.checks.base import Skip
from rngcheck.checks.categories.common.kinds import CensusCheck
from rngcheck.checks.categories.common.statistics import mean_score
from rngcheck.checks.draws.common.census import Census
from rngcheck.core.records import Finding
from rngcheck.core.wording import percent


class Moments(CensusCheck):
    """Are the likely categories drawn too often, or the unlikely ones?

    The mean log-probability of the draws is the score test of a temperature, and sees a wrong one
    sooner than any count does. It is judged by Bennett's inequality.
    """

    name = "moments"

    def examine(self, census: Census, threshold: float) -> Finding:
        if census.p.size < 2:
            raise Skip(f"the target has one {census.law.noun}")
        (p_value, mean), nouns = mean_score(census), f"{census.law.noun}s"
        fault = (
            f"the {'likely' if mean > 0 else 'rare'} {nouns} are drawn too often: "
            f"the draws' mean log-probability is off by {mean:+.2g}"
        )
        if census.even:
            fault = (
                f"the draws lean to the {nouns} that are listed {'first' if mean > 0 else 'last'}, "
                f"by {percent(abs(mean) / 2)} of the list's length"
            )
        return self.decide(
            p_value,
            threshold,
            fine=f"neither the likely {nouns} nor the rare ones are favoured",
            fault=fault,
            statistic=mean,
            coefficients={"location": mean},
        )
