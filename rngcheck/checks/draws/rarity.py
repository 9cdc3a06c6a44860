"""The `rarity` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Skip
from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.census import Census
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DrawCheck, require_draws
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bonferroni
from rngcheck.targets.table import TableLaw

_FEWEST = 16


class Rarity(DrawCheck):
    """Are a table's rare values drawn as often as they should be, wherever in it they lie?

    The values are put in order of probability. Each run of 1, 2, 4, ... of them, and a ladder of
    sets of the rarest, is judged by its exact binomial tail, times the number of sets.
    """

    name = "rarity"
    takes_counts = True

    def __init__(self, context: DrawContext) -> None:
        super().__init__(context)
        self.law: TableLaw = context.setting.target
        grid, atoms = context.grid, self.law.atoms
        blurred = grid.tolerance(atoms).any() or abs(atoms).max() > grid.rounded.largest
        if context.setting.tolerance or blurred:
            raise Skip("a tolerance or rounding excuses the chances of single values")
        self.cuts = self.law.atoms[:-1] / 2 + self.law.atoms[1:] / 2

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        law = context.law
        uneven = isinstance(law, TableLaw) and law.atoms.size >= _FEWEST and np.ptp(law.masses) > 0
        return bool(uneven)

    def observe(self, block: DrawBlock) -> Tally:
        nearest = np.searchsorted(self.cuts, block.ordered)
        counts = np.bincount(nearest, block.calls.counts, self.law.atoms.size)
        return {"n": block.numbers, "counts": counts.astype(np.int64)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally)
        law = self.law
        counts = np.zeros(law.listed.size, np.int64)
        counts[law.chances.p > 0] = tally["counts"]
        census = Census.of(law, law.chances, counts, self.context.precision.eps)
        tests = [*census.rarest, census.runs]
        p_value, worst = bonferroni([test.p_value for test in tests])
        return self.decide(
            p_value,
            threshold,
            fine="rare values and common ones are drawn in proportion",
            fault=census.fault(tests[worst]),
            statistic=tests[worst].seen,
        )
