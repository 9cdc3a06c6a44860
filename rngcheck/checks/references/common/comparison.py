"""The shape of a check that counts the subject and the reference in the same ranges."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.references.common.context import Block, References
from rngcheck.checks.references.common.counts import Counts, Test
from rngcheck.checks.references.common.figures import law_plots
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot
from rngcheck.core.records import Finding


class Comparison(Check):
    context: References
    fine: ClassVar[str]
    overview: ClassVar[bool] = False

    def names(self) -> list[str]:
        """The measures that it compares."""
        return self.context.columns

    @abstractmethod
    def tests(self, counts: Counts) -> Iterator[Test]:
        """Those of one measure. Their shares sum to at most 1."""

    def plots(self, counts: Counts) -> list[Plot]:
        return law_plots(counts, len(self.names()), self.overview)

    def observe(self, block: Block) -> Tally:
        return {"measures": {name: block.counts[name] for name in self.names()}}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        counted = self.counted(tally)
        tests = [(self.worst(counts, len(counted)), counts) for counts in counted]
        (p_value, test), counts = min(tests, key=lambda each: each[0][0])
        return self.decide(
            p_value,
            threshold,
            fine=self.fine,
            fault=test.fault(),
            hint=test.more(),
            plots=self.plots(counts) if self.overview or p_value <= threshold else [],
            measure=counts.name,
        )

    def counted(self, tally: Tally) -> list[Counts]:
        context = self.context
        labels = context.labels.known if context.labels else None
        counted = [
            Counts(name, context.scales[name].edges, each["below"], each["draws"], labels)
            for name, each in tally.get("measures", {}).items()
            if each["draws"]
        ]
        if not counted:
            raise Skip("there are no draws to compare")
        return counted

    def worst(self, counts: Counts, measures: int) -> tuple[float, Test]:
        """The least p-value of one measure, corrected for all tests of so many measures."""
        test = min(self.tests(counts), key=lambda each: each.p_value / each.share)
        return test.p_value / test.share * measures, test
