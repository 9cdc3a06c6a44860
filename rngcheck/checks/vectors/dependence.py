"""The `dependence` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.rows import matrix_plot
from rngcheck.checks.tally import Tally
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.checks.vectors.common.products import Products, Scored
from rngcheck.core.records import Finding

ASPECTS = ("", "the square of ", "the cube of ")


class Dependence(Check):
    """Are the columns independent, once the dependence that the law asks for is taken out?

    Each independent coordinate gives a bounded normal score with mean 0 and variance 1, and up to
    128 of them give polynomials of degree 2 and 3 in it too. The products of the scores of every
    two coordinates are summed, within a draw and across disjoint pairs of successive draws. A sum,
    less the most that rounding can add to it, is held to Chernoff's bound under the law. It must
    also be as unlikely, once centred, under the coordinates' own frequencies; so a coordinate with
    the wrong law cannot fail this.
    """

    name = "dependence"
    weight = 2.0
    context: Vectors

    def __init__(self, context: Vectors) -> None:
        super().__init__(context)
        readings = context.pilot.coordinates
        self.names = [reading.name.rstrip(",") for reading in readings]
        self.scored = Scored(
            [(each.ruler.masses, context.doubt_of(each.ruler)) for each in readings]
        )

    @classmethod
    def applies(cls, context: Vectors) -> bool:
        return len(context.pilot.coordinates) > 1

    def observe(self, block: Block) -> Tally:
        return self.scored.tally(block.cells)

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally or not tally["across"]["n"]:
            raise Skip("there are too few draws")
        owner, degree, d = self.scored.owner, self.scored.degree, len(self.names)
        within = Products(self.scored, tally, "within")
        pairs, linear = owner[:, None] < owner, (degree[:, None] + degree) == 0
        tests = [within.worst(pairs & linear, 0.5), within.worst(pairs & ~linear, 0.25)]
        p_value, i, j, r = min(tests)
        first, second = (ASPECTS[degree[k]] + self.names[owner[k]] for k in (i, j))
        correlations = within.correlations[:d, :d].copy()
        bug = (
            "Is one noise value shared by all columns?" if (abs(correlations) > 0.75).all() else ""
        )
        otherwise = "" if self.context.separate else ", or is a correlation or a scale wrong"
        hint = bug or f"Do they share a random number{otherwise}?"
        if self.context.in_order and not self.context.setting.counted:
            across = Products(self.scored, tally, "across").worst(np.ones((d, d), bool), 0.25)
            if across[0] < p_value:
                p_value, i, j, r = across
                first, second = f"{self.names[i]} of one draw", f"{self.names[j]} of the next"
                bug, hint = "", "Do successive draws overlap?"
        np.fill_diagonal(correlations, 0)
        plot = matrix_plot("Correlations that are left", correlations, None, owner[i], owner[j])
        return self.decide(
            p_value,
            threshold,
            fine="the columns depend on each other only as the law asks",
            fault=f"{first} and {second} should be independent, and their scores have a "
            f"correlation of {r:+.3g}",
            hint=hint,
            statistic=r,
            plots=[plot] if p_value <= threshold else [],
            likely_bug=bug,
        )
