"""The `combs` check on categories."""

from __future__ import annotations

from rngcheck.checks.base import Skip
from rngcheck.checks.categories.common.context import CategoryContext
from rngcheck.checks.categories.common.kinds import CensusCheck
from rngcheck.checks.categories.common.statistics import scatter
from rngcheck.checks.draws.common.census import Census
from rngcheck.core.records import Finding
from rngcheck.core.wording import percent


class Combs(CensusCheck):
    """Are single categories favoured over others that are just as likely?

    Rounded weights and coarse random numbers scatter single chances in a way that pooling hides.
    The likelihood of every category's count under Dirichlet mixtures about the target is divided
    by that under the target. The ratio has mean 1, so its inverse is a p-value at any size.
    """

    name = "combs"

    def __init__(self, context: CategoryContext) -> None:
        super().__init__(context)
        if context.setting.tolerance:
            raise Skip(f"a tolerance excuses the chances of single {context.law.noun}s")

    def examine(self, census: Census, threshold: float) -> Finding:
        (p_value, error), noun = scatter(census), census.law.noun
        size = f", a typical one being {percent(error)} off" if 0 < error < 0.9 else ""
        return self.decide(
            p_value,
            threshold,
            fine=f"the counts of single {noun}s scatter no more than they should",
            fault=f"the counts of single {noun}s scatter too much{size}",
            statistic=error,
        )
