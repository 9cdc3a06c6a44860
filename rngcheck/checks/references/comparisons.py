"""The checks that count the subject and the reference in the same ranges."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.bounds import bonferroni
from rngcheck.checks.references.context import Block, References
from rngcheck.checks.references.counts import Counts
from rngcheck.checks.tally import Tally
from rngcheck.results import Finding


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
    doubt count in the subject's favour. Vectors are compared column by column, and whole numbers
    by their remainders modulo 120 too.
    """

    name = "same-law"
    weight = 2.0
    fine = "the draws fall in each range as often as the reference's do"
    overview = True

    def names(self) -> list[str]:
        return self.context.columns if self.context.projections else list(self.context.edges)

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


class SameMoments(Comparison):
    """Has the subject the reference's centre, spread, skew and weight of tail?

    Each draw gets the normal score of its rank among both samples, and the first four Hermite
    polynomials of it are summed over each. Given the draws of both together, the difference of the
    sums is sub-Gaussian, which bounds its tail. This sees small, smooth errors that no range does.
    """

    name = "same-moments"
    fine = "the centre, spread, skew and weight of tail are the reference's"

    def tests(self, counts: Counts) -> Iterator[tuple[float, str]]:
        return counts.moments()


class SameProjections(Comparison):
    """Do the columns depend on each other as the reference's do?

    Sums and differences of columns, the directions of least and most variance, two oblique
    directions and the whitened distance from the centre are each compared as in `same-law`,
    `same-tails` and `same-moments`.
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
        yield from counts.moments()
