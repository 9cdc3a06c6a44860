"""The checks that hold readings of each vector to their own laws."""

from __future__ import annotations

import itertools
from abc import abstractmethod
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.draws.kinds import against, worst_count
from rngcheck.checks.multinomial import fit_cells
from rngcheck.checks.tally import Tally
from rngcheck.checks.vectors.context import Block, Vectors
from rngcheck.plots import Plot, layer
from rngcheck.results import Finding
from rngcheck.targets.vectors.columns import Independent
from rngcheck.targets.vectors.readings import Reading, Ruler
from rngcheck.wording import interval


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


class Margins(Fit):
    """Does each column follow its own law?

    A column is counted in every range between about 100 quantiles of its law, which reach 2^-24 in
    each tail. Each count is binomial and is judged by its exact tails, with draws that rounding
    leaves in doubt counted in the law's favour. The first column must not fit too well either, by
    an exact chi-square. Of more than 128 columns, the first and the last 64 are taken.
    """

    name = "margins"
    weight = 2.0
    fine = "each column follows its own law"
    overview = True

    @staticmethod
    def readings(block: Block) -> Iterable[Reading]:
        return block.context.target.margins(block.x, block.context.rounding)


class Conditionals(Fit):
    """Does each column follow its law given the other columns before it?

    The vector is mapped to independent coordinates: a normal or t vector is whitened, a Dirichlet
    one is broken as a stick, a multinomial count is binomial given the earlier counts, and a
    direction is split into angles. Each coordinate is judged as in `margins`.
    """

    name = "conditionals"
    fine = "each column follows its law given those before it"

    @classmethod
    def applies(cls, context: Vectors) -> bool:
        return not isinstance(context.target, Independent)

    @staticmethod
    def readings(block: Block) -> Iterable[Reading]:
        return block.coordinates


class Projections(Fit):
    """Do sums and other linear combinations of the columns follow their laws?

    A projection of a normal, t or direction vector has a law of the same kind, and a sum of
    Dirichlet or multinomial columns is beta or binomial. Each is judged as in `margins`.
    """

    name = "projections"
    fine = "sums and projections of the columns follow their laws"

    @staticmethod
    def readings(block: Block) -> Iterable[Reading]:
        return block.context.target.projections(block.x, block.context.rounding)


class Radius(Fit):
    """Does the distance from the centre follow its law?

    The squared Mahalanobis distance of a normal vector is chi-square, and that of a t vector is its
    rank times an F variable. It is judged as in `margins`.
    """

    name = "radius"
    fine = "the distance from the centre follows its law"

    @staticmethod
    def readings(block: Block) -> Iterable[Reading]:
        return block.context.target.radius(block.x, block.context.rounding)
