"""What the checks of a categorical law have in common."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.categories.common.context import CategoryBlock, CategoryContext
from rngcheck.checks.draws.common.census import Census
from rngcheck.checks.draws.common.kinds import require_draws
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding


class CountsCheck(Check):
    """A check that needs only how often each category was drawn."""

    context: CategoryContext
    takes_counts = True

    def observe(self, block: CategoryBlock) -> Tally:
        return {"n": block.size, "counts": block.counts}

    def explained(self, finding: Finding, tally: Tally) -> Finding:
        """The finding, with the slip that fits the draws if it is a failure and one does."""
        slip = self.context.totals(tally["counts"]).slip if finding.verdict == "fail" else ""
        return replace(finding, details=finding.details | {"near_miss": slip or None})


class CensusCheck(CountsCheck):
    """A check of the categories that every right sampler keeps."""

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally)
        census = self.context.totals(tally["counts"]).census
        if not census.n:
            raise Skip(f"no draw is a {census.law.noun} that the target is sure to keep")
        return self.explained(self.examine(census, threshold), tally)

    @abstractmethod
    def examine(self, census: Census, threshold: float) -> Finding:
        """Answer from the counts in order of probability."""
