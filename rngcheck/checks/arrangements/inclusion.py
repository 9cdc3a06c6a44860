"""The `inclusion` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.arrangements.common.evidence import Evidence, came_up, chi_square, clearest
from rngcheck.checks.arrangements.common.prefixes import Prefixes
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bonferroni
from rngcheck.numerics.multinomial import fit_in_turn
from rngcheck.numerics.urns import urn_two_sided

SINGLY = 2**16
MODULI = (2, 3, 4, 5, 8)
MOST_CELLS = 2**18


class Inclusion(ArrangementCheck):
    """Is each item chosen as often as any other?

    The items chosen are counted in every run between about 64 cuts, below each of 32,768 finer
    ones, singly if there are at most 65,536, and by their remainders modulo 2, 3, 4, 5 and 8. Each
    count is a sum of hypergeometric variables, and is held to Bennett's and Chernoff's bounds.
    Where n k is at most 262,144, the counts of all the items also get one exact chi-square.
    """

    name = "inclusion"
    weight = 3.0

    def __init__(self, context: Arrangements) -> None:
        super().__init__(context)
        self.prefixes = Prefixes(context.n, context.k)

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return not context.target.shuffle

    def observe(self, block: Block) -> Tally:
        n, k, items = self.context.n, self.context.k, block.items.ravel()
        tally: Tally = {
            "draws": len(block.items),
            "cells": np.bincount(block.cells.ravel(), minlength=self.context.edges.size - 1),
            "singly": np.bincount(items, minlength=n) if n <= SINGLY else np.zeros(0, int),
            "remainders": np.bincount(items % 120, minlength=120),
            "fine": self.prefixes.count(items),
        }
        if n * k <= MOST_CELLS:
            places = block.rising * k + np.arange(k)
            tally["by_rank"] = np.bincount(places.ravel(), minlength=n * k).reshape(n, k)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, context = self.valid_draws(tally), self.context
        part, at_an_end = self._worst_part(tally, draws)
        p_prefix, cut, seen, expected = self.prefixes.worst(tally["fine"], draws)
        tests = [part, Evidence(p_prefix, came_up(context.items(0, cut), seen, expected))]
        if "by_rank" in tally:
            tests.append(self._together(tally["by_rank"], draws))
        p_value, fault = clearest(tests, threshold)
        named = at_an_end and p_value <= threshold and fault == part.fault
        bug = "Is a bound off by one?" if named else ""
        error = self.prefixes.exposed(draws, threshold / len(tests))
        return self.decide(
            p_value,
            threshold,
            fine="each item is chosen as often as another",
            fault=fault,
            hint=bug or "Is a random index drawn from the wrong range, or with too few bits?",
            plots=[self._plot(tally["cells"] / (draws * np.diff(context.edges)))],
            likely_bug=bug,
            probability_error=error,
            error_in="the CDF of the items chosen",
        )

    def _together(self, by_rank: np.ndarray, draws: int) -> Evidence:
        """A draw that has j items below item i takes it with chance (k - j) / (n - i)."""
        n, k = by_rank.shape
        passed = np.pad(by_rank.cumsum(axis=0), ((1, 0), (1, 0)))[:-2]
        passed[:, 0] = draws
        chances = np.minimum((k - np.arange(k)) / (n - np.arange(n - 1))[:, None], 1)
        fit = fit_in_turn(by_rank[:-1], -np.diff(passed), chances, self.rng())
        return chi_square(f"the counts of the {n:,} items", fit)

    def _worst_part(self, tally: Tally, draws: int) -> tuple[Evidence, bool]:
        """The item, run or class that is most out of line, and whether it is the first or last."""
        context = self.context
        n, k, edges = context.n, context.k, context.edges
        first, last = np.triu_indices(edges.size, 1)
        sums, single = np.append(0, tally["cells"].cumsum()), np.arange(tally["singly"].size)
        low, high = np.append(single, edges[first]), np.append(single + 1, edges[last])
        classes = [(r, m) for m in MODULI if m < n for r in range(m)]
        by_class = [tally["remainders"][r::m].sum() for r, m in classes]
        seen = np.concatenate([tally["singly"], sums[last] - sums[first], by_class])
        marked = np.append(high - low, [len(range(r, n, m)) for r, m in classes])
        p_value, i = bonferroni(urn_two_sided(seen, n, marked, k, draws))
        if i < low.size:
            which = context.items(low[i], high[i])
        else:
            remainder, modulus = classes[i - low.size]
            which = f"items that leave {(remainder + context.start) % modulus} modulo {modulus}"
        at_an_end = i < low.size and high[i] - low[i] == 1 and low[i] in (0, n - 1)
        return Evidence(p_value, came_up(which, seen[i], draws * k * (marked[i] / n))), at_an_end

    def _plot(self, chances: np.ndarray) -> Plot:
        context = self.context
        layers = (
            layer("steps", "seen", "seen", context.edges + context.start - 0.5, chances),
            layer("hline", "expected", "expected", y=[context.k / context.n]),
        )
        return Plot("How often each item is chosen", "item", "chance", layers, overview=True)
