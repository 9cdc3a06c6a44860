"""The shape of a check that holds readings of each vector to their own laws."""

from __future__ import annotations

import itertools
from abc import abstractmethod
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.draws.common.kinds import against, worst_count
from rngcheck.checks.tally import Tally
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import interval
from rngcheck.numerics.multinomial import fit_cells
from rngcheck.targets.vectors.readings import Reading, Ruler


class Fit(Check):
    """Counts each reading in every range between the edges of its ruler."""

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
        if not tally:
            raise Skip("there are no draws")
        draws, below = tally["draws"], tally["below"]
        tests = {name: self._worst_range(name, below[name], draws) for name in self.rulers}
        name = min(tests, key=lambda each: tests[each][0])
        p_value, fault = tests[name]
        p_value *= len(tests) / 0.9
        first = next(iter(self.rulers))
        counts = np.diff(below[first][0], prepend=0, append=draws)
        fit = fit_cells(counts, self.rulers[first].masses, self.context.setting.rng(2**19))
        if fit.even and fit.p_value / 0.1 < p_value:
            name, p_value = first, fit.p_value / 0.1
            fault = f"{first} fits its law too well for independent draws"
        shown = self.overview or p_value <= threshold
        return self.decide(
            p_value,
            threshold,
            fine=self.fine,
            fault=fault,
            plots=[self._plot(name, self.rulers[name], below[name], draws)] if shown else [],
            reading=name,
        )

    def _worst_range(self, name: str, below: np.ndarray, draws: int) -> tuple[float, str]:
        ruler = self.rulers[name]
        surely, possibly = np.pad(below, ((0, 0), (1, 1)), constant_values=(0, draws))
        levels = np.pad(ruler.levels, 1, constant_values=(0, 1))
        a, b = np.triu_indices(levels.size, 1)
        mass, doubt = levels[b] - levels[a], 2 * (ruler.error + self.context.rounding.eps)
        seen = np.rint(draws * mass).clip(surely[b] - possibly[a], possibly[b] - surely[a])
        p_value, i = worst_count(seen, draws, mass - doubt, mass + doubt)
        edges = np.pad(ruler.edges, 1, constant_values=(-np.inf, np.inf))
        where = f"with {name} {interval(edges[a[i]], edges[b[i]])}"
        return p_value, against(int(seen[i]), draws * mass[i], where)

    def _plot(self, name: str, ruler: Ruler, below: np.ndarray, draws: int) -> Plot:
        levels = ruler.levels
        seen = np.clip(levels, *(below / draws)) - levels
        spread = 3 * np.sqrt(levels * (1 - levels) / draws)
        layers = (
            layer("band", "expected", "3 standard errors", levels, -spread, spread),
            layer("line", "seen", "seen", levels, seen),
        )
        title = f"The CDF of {name.rstrip(',')}"
        return Plot(title, "its law's CDF", "seen less expected", layers, overview=self.overview)
