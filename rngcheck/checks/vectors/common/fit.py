"""The shape of a check that holds readings of each vector to their own laws."""

from __future__ import annotations

import itertools
from abc import abstractmethod
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.tally import Tally
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.checks.vectors.common.counts import Counts
from rngcheck.core.records import Finding
from rngcheck.numerics.multinomial import fit_cells
from rngcheck.targets.vectors.readings import Reading

# Shares of the threshold.
RANGES, MOMENTS, GAP, TOO_EVEN = 0.3, 0.4, 0.25, 0.05


class Fit(Check):
    """Counts each reading against its ruler."""

    context: Vectors
    fine: ClassVar[str]
    overview: ClassVar[bool] = False

    def __init__(self, context: Vectors) -> None:
        super().__init__(context)
        self.rulers = {reading.name: reading.ruler for reading in self.readings(context.pilot)}

    @classmethod
    def applies(cls, context: Vectors) -> bool:
        with np.errstate(all="ignore"):
            return bool(list(itertools.islice(cls.readings(context.pilot), 1)))

    @staticmethod
    @abstractmethod
    def readings(block: Block) -> Iterable[Reading]: ...

    def observe(self, block: Block) -> Tally:
        below = {reading.name: reading.below() for reading in self.readings(block)}
        return {"draws": block.size, "below": below}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        counted = self.counted(tally)
        tests = [(*self.worst(counts), counts) for counts in counted]
        p_value, fault, counts = min(*tests, self._too_even(counted[0]), key=lambda test: test[0])
        shown = self.overview or p_value <= threshold
        return self.decide(
            p_value,
            threshold,
            fine=self.fine,
            fault=fault,
            plots=counts.plots(len(counted), self.overview) if shown else [],
            reading=counts.name,
        )

    def counted(self, tally: Tally) -> list[Counts]:
        if not tally:
            raise Skip("there are no draws")
        return [
            Counts(name, ruler, tally["below"][name], tally["draws"], self.context.doubt_of(ruler))
            for name, ruler in self.rulers.items()
        ]

    def worst(self, counts: Counts) -> tuple[float, str]:
        """The least p-value of one reading, corrected for all tests of all readings."""
        tests = (counts.ranges(), RANGES), (counts.moments(), MOMENTS), (counts.gap(), GAP)
        corrected = ((p * len(self.rulers) / share, fault) for (p, fault), share in tests)
        return min(corrected, key=lambda test: test[0])

    def _too_even(self, counts: Counts) -> tuple[float, str, Counts]:
        seen, masses = (np.diff(x[counts.coarse]) for x in (counts.surely, counts.levels))
        fault = f"{counts.name} fits its law too well for independent draws"
        expected = counts.draws * masses
        misfits = ((seen - expected) ** 2 / expected)[expected >= 1]
        # Unless Pearson's statistic is well below its mean, the exact one is not worth its cost.
        if misfits.sum() >= 0.75 * (misfits.size - 1):
            return np.inf, fault, counts
        fit = fit_cells(seen, masses, self.context.setting.rng(2**19))
        return fit.p_value / TOO_EVEN if fit.even else np.inf, fault, counts
