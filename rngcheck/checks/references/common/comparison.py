"""The shape of a check that counts the subject and the reference in the same ranges."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.references.common.context import Block, References
from rngcheck.checks.references.common.counts import Counts
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bonferroni


class Comparison(Check):
    context: References
    fine: ClassVar[str]
    hint: ClassVar[str] = ""
    overview: ClassVar[bool] = False

    def names(self) -> list[str]:
        """The measures that it compares."""
        return self.context.columns

    @abstractmethod
    def tests(self, counts: Counts) -> Iterator[tuple[float, str]]:
        """Each test's p-value, and what to say if it is too small."""

    def observe(self, block: Block) -> Tally:
        return {"draws": block.size, "below": {name: block.below[name] for name in self.names()}}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally:
            raise Skip("there are no draws")
        tests = []
        for name, below in tally["below"].items():
            counts = Counts(name, self.context.edges[name], below, tally["draws"])
            tests += [(*test, counts) for test in self.tests(counts)]
        p_value, worst = bonferroni([test[0] for test in tests])
        _, fault, counts = tests[worst]
        return self.decide(
            p_value,
            threshold,
            fine=self.fine,
            fault=fault,
            hint=self.hint,
            plots=[counts.plot(self.overview)] if self.overview or p_value <= threshold else [],
            measure=counts.name,
        )
