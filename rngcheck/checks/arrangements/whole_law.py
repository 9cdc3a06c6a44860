"""The `whole-law` check."""

from __future__ import annotations

import itertools
import math

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.arrangements.common.evidence import Evidence, chi_square, clearest
from rngcheck.checks.base import lazy
from rngcheck.checks.rows import row_text
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import binomial_two_sided, bonferroni
from rngcheck.numerics.multinomial import fit_by_scale, worst_fit

MOST_OUTCOMES = math.factorial(8)


class WholeLaw(ArrangementCheck):
    """Is every possible draw as likely as any other?

    Where there are at most 40,320 possible draws, as in a shuffle of 8 items, each is counted. The
    counts get an exact chi-square at every scale of their dictionary order, and the rarest and the
    commonest get their exact binomial tails.
    """

    name = "whole-law"
    weight = 2.0

    @classmethod
    def applies(cls, context: Arrangements) -> bool:
        return context.target.outcomes <= MOST_OUTCOMES and context.n <= 1024

    @lazy
    def later(self) -> np.ndarray:
        """[j, item] is the number of ways to finish a sorted subset beyond that j-th item."""
        n, k = self.context.n, self.context.k
        ways = np.zeros((k, n), np.int64)
        for j in range(k):
            ways[j, j : n - k + j + 1] = [math.comb(n - 1 - j - i, k - j) for i in range(n - k + 1)]
        return ways

    def observe(self, block: Block) -> Tally:
        n, k, outcomes = self.context.n, self.context.k, self.context.target.outcomes
        if self.context.target.ordered:
            columns, rank = np.ascontiguousarray(block.items.T), 0
            for j in range(k):
                rank = rank * (n - j) + columns[j] - (columns[:j] < columns[j]).sum(axis=0)
        else:
            rank = outcomes - 1 - self.later[np.arange(k), block.items].sum(axis=1)
        return {"draws": len(block.items), "counts": np.bincount(rank, minlength=outcomes)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, counts, target = self.valid_draws(tally), tally["counts"], self.context.target
        extremes = np.array([counts.argmin(), counts.argmax()])
        p_cell, side = bonferroni(binomial_two_sided(counts[extremes], draws, 1 / counts.size))
        law = np.full(counts.size, 1 / counts.size)
        _, fit = worst_fit(fit_by_scale(counts, law, self.rng()))
        every = itertools.permutations if target.ordered else itertools.combinations
        worst = next(itertools.islice(every(range(target.n), target.k), extremes[side], None))
        fault = (
            f"the {counts.size:,} possible draws are not equally likely: "
            f"{row_text(np.add(worst, self.context.start))} came up "
            f"{count(counts[extremes[side]])} times, where {count(draws * law[0])} were expected"
        )
        what = f"the counts of the {counts.size:,} possible draws"
        tests = [Evidence(p_cell * counts.size / 2, fault), chi_square(what, fit)]
        p_value, fault = clearest(tests, threshold)
        constant = counts.max() == draws
        return self.decide(
            p_value,
            threshold,
            fine=f"all {counts.size:,} possible draws are equally likely",
            fault=fault,
            hint="Every draw is the same. Is it seeded anew each time?" if constant else "",
            statistic=fit.statistic,
            never_seen=int((counts == 0).sum()),
        )
