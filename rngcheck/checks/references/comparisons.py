"""The checks that count the subject and the reference in the same ranges."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.bounds import bonferroni
from rngcheck.checks.references.context import Block, References
from rngcheck.checks.tally import Tally
from rngcheck.checks.urns import urn_two_sided
from rngcheck.plots import Plot, layer
from rngcheck.results import Finding
from rngcheck.wording import interval, plural

TAIL = 0.01


class Counts:
    """Both samples of one measure, counted up to each edge, with an infinite edge at each end."""

    def __init__(self, name: str, edges: np.ndarray, below: np.ndarray, draws: int) -> None:
        self.name, self.draws = name, draws
        self.edges = np.pad(edges, 1, constant_values=(-np.inf, np.inf))
        padded = np.pad(below, ((0, 0), (1, 1)), constant_values=(0, draws))
        self.surely, self.possibly, self.theirs = padded

    def between(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Both counts between edges a and b, the subject's as near the other as rounding allows."""
        theirs = self.theirs[b] - self.theirs[a]
        least, most = self.surely[b] - self.possibly[a], self.possibly[b] - self.surely[a]
        return theirs.clip(least, most), theirs

    def worst_range(self, a: np.ndarray, b: np.ndarray) -> tuple[float, str]:
        ours, theirs = self.between(a, b)
        p_values = urn_two_sided(ours, 2 * self.draws, ours + theirs, self.draws)
        # Where several have underflowed, the one furthest out is the one to name.
        i = int(np.lexsort((-((ours - theirs) ** 2) / (ours + theirs + 1), p_values))[0])
        return a.size * float(p_values[i]), (
            f"{self.name} is {interval(self.edges[a[i]], self.edges[b[i]])} in "
            f"{plural(int(ours[i]), 'draw')}, against {theirs[i]:,} of the reference's"
        )

    def chi_square(self, a: np.ndarray, b: np.ndarray) -> tuple[float, str]:
        ours, theirs = self.between(a, b)
        cells = max(int(np.count_nonzero(ours + theirs)), 1)
        ratio = max(float(((ours - theirs) ** 2 / np.maximum(ours + theirs, 1)).sum()) / cells, 1)
        return float(np.exp(cells * (1 + np.log(ratio) - ratio) / 2)), (
            f"the counts of {self.name} in {cells:,} cells differ from the reference's with "
            f"{ratio:.3g} times the variance that chance gives"
        )

    def body(self) -> Iterator[tuple[float, str]]:
        last = self.edges.size - 1
        coarse = np.unique(np.linspace(0, last, 96).astype(int))
        yield self.worst_range(*(coarse[side] for side in np.triu_indices(coarse.size, 1)))
        for width in 4 ** np.arange((last.bit_length() + 1) // 2):
            starts = np.arange(0, last, width)
            cells = starts, np.minimum(starts + width, last)
            yield self.worst_range(*cells)
            yield self.chi_square(*cells)

    def tails(self) -> Iterator[tuple[float, str]]:
        # A tail is chosen by the pooled count, on which every test is conditional anyway.
        pooled, last = (self.surely + self.theirs) / (2 * self.draws), self.edges.size - 1
        lower, upper = np.flatnonzero(pooled <= TAIL), np.flatnonzero(pooled >= 1 - TAIL)
        yield self.worst_range(np.append(0 * lower, upper), np.append(lower, 0 * upper + last))

    def plot(self, overview: bool) -> Plot:
        shown = np.unique(np.linspace(1, self.edges.size - 2, 200).astype(int))
        ours, theirs = (x / self.draws for x in self.between(0 * shown, shown))
        spread = 3 * np.sqrt(2 * theirs * (1 - theirs) / self.draws)
        layers = (
            layer("band", "expected", "3 standard errors", theirs, -spread, spread),
            layer("line", "seen", "seen", theirs, ours - theirs),
        )
        labels = "the reference's CDF", "the subject's less the reference's"
        return Plot(f"The CDF of {self.name}", *labels, layers, overview=overview)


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


class SameLaw(Comparison):
    """Does the subject fall in each range as often as the reference does?

    As many draws of each are counted in up to 16,384 cells, cut at the quantiles of a separate
    pilot. Given both counts together, the subject's count in a range is hypergeometric and is held
    to Bennett's and Chernoff's bounds. The chi-square sum at each scale has a moment generating
    function below that of its limit, and is held to Chernoff's bound. Draws that rounding leaves in
    doubt count in the subject's favour. Vectors are compared column by column.
    """

    name = "same-law"
    weight = 2.0
    fine = "the draws fall in each range as often as the reference's do"
    overview = True

    def tests(self, counts: Counts) -> Iterator[tuple[float, str]]:
        return counts.body()


class SameTails(Comparison):
    """Does the subject go as far out as the reference does, and as often?

    The draws beyond each edge in the outer hundredth of the law are compared as in `same-law`. The
    edges run on past the pilot's extremes, so about 35 draws on one side and none on the other are
    enough to fail.
    """

    name = "same-tails"
    fine = "the tails are as heavy as the reference's"
    hint = "Is a tail cut off, or drawn by a branch of its own?"

    def tests(self, counts: Counts) -> Iterator[tuple[float, str]]:
        return counts.tails()


class SameProjections(Comparison):
    """Do the columns depend on each other as the reference's do?

    Sums and differences of columns, the directions of least and most variance, two oblique
    directions and the whitened distance from the centre are each compared as in `same-law` and
    `same-tails`.
    """

    name = "same-projections"
    fine = "projections and distances have the reference's laws"

    @classmethod
    def applies(cls, context: References) -> bool:
        return context.projections is not None

    def names(self) -> list[str]:
        return [name for name in self.context.edges if name not in self.context.columns]

    def tests(self, counts: Counts) -> Iterator[tuple[float, str]]:
        yield from counts.body()
        yield from counts.tails()
