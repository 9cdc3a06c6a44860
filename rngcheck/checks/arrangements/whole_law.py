"""The `whole-law` check."""

from __future__ import annotations

import itertools
import math

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.arrangements.common.evidence import Evidence, came_up, chi_square, clearest
from rngcheck.checks.base import lazy
from rngcheck.checks.rows import row_text
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_deviance, binomial_two_sided, bonferroni
from rngcheck.numerics.multinomial import fit_by_scale, worst_fit
from rngcheck.targets.weights import ordered_chances

MOST_OUTCOMES = math.factorial(8)


class WholeLaw(ArrangementCheck):
    """Is every possible draw as likely as it should be?

    Where there are at most 40,320 possible draws, as in a shuffle of 8 items, each is counted. The
    counts get an exact chi-square at every scale of their dictionary order, and the one most out of
    line gets its exact binomial tails. With weights, every order counts as a draw.
    """

    name = "whole-law"
    weight = 2.0

    @classmethod
    def applies(cls, context: Arrangements) -> bool:
        target = context.target
        if target.inclusion is not None or target.n > (1024 if target.uniform else 64):
            return False
        return (
            target.outcomes if target.uniform else math.perm(target.n, target.k)
        ) <= MOST_OUTCOMES

    @lazy
    def law(self) -> np.ndarray:
        target = self.context.target
        if target.weights is None:
            return np.full(target.outcomes, 1 / target.outcomes)
        rows, chances = ordered_chances(target.weights, target.k)
        ranks = self._ranks(rows if target.ordered else np.sort(rows, axis=1))
        return np.minimum(np.bincount(ranks, chances), 1)

    @lazy
    def later(self) -> np.ndarray:
        """[j, item] is the number of ways to finish a sorted subset beyond that j-th item."""
        n, k = self.context.n, self.context.k
        ways = np.zeros((k, n), np.int64)
        for j in range(k):
            ways[j, j : n - k + j + 1] = [math.comb(n - 1 - j - i, k - j) for i in range(n - k + 1)]
        return ways

    def observe(self, block: Block) -> Tally:
        counts = np.bincount(self._ranks(block.items), minlength=self.context.target.outcomes)
        return {"draws": len(block.items), "counts": counts}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, counts, target = self.valid_draws(tally), tally["counts"], self.context.target
        law, what = self.law, f"the {counts.size:,} possible draws"
        deviance = binomial_deviance(counts, draws, law) * np.sign(counts - draws * law)
        extremes = np.array([deviance.argmin(), deviance.argmax()])
        p_cell, side = bonferroni(binomial_two_sided(counts[extremes], draws, law[extremes]))
        _, fit = worst_fit(fit_by_scale(counts, law, self.rng()))
        every, rank = (
            itertools.permutations if target.ordered else itertools.combinations,
            extremes[side],
        )
        worst = next(itertools.islice(every(range(target.n), target.k), rank, None))
        likely = "equally likely" if target.uniform else "as likely as the weights make them"
        which = row_text(np.add(worst, self.context.start))
        fault = f"{what} are not {likely}: {came_up(which, counts[rank], draws * law[rank])}"
        tests = [
            Evidence(p_cell * counts.size / 2, fault),
            chi_square(f"the counts of {what}", fit),
        ]
        p_value, fault = clearest(tests, threshold)
        constant = counts.max() == draws
        return self.decide(
            p_value,
            threshold,
            fine=f"all {counts.size:,} possible draws are {likely}",
            fault=fault,
            hint="Every draw is the same. Is it seeded anew each time?" if constant else "",
            statistic=fit.statistic,
            never_seen=int((counts == 0).sum()),
        )

    def _ranks(self, items: np.ndarray) -> np.ndarray:
        """The place of each draw in dictionary order. Those that have no order must be sorted."""
        n, k, target = self.context.n, self.context.k, self.context.target
        if not target.ordered:
            return target.outcomes - 1 - self.later[np.arange(k), items].sum(axis=1)
        columns, rank = np.ascontiguousarray(items.T), np.zeros(len(items), np.int64)
        for j in range(k):
            rank = rank * (n - j) + columns[j] - (columns[:j] < columns[j]).sum(axis=0)
        return rank
