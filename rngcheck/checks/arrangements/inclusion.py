"""The `inclusion` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import bonferroni
from rngcheck.numerics.urns import urn_two_sided

SINGLY = 2**16
MODULI = (2, 3, 4, 5, 8)


class Inclusion(ArrangementCheck):
    """Is each item chosen as often as any other?

    The items chosen are counted in every run between about 64 cuts, singly if there are at most
    65,536, and by their remainders modulo 2, 3, 4, 5 and 8. Each count is a sum of hypergeometric
    variables, and is held to Bennett's and Chernoff's bounds.
    """

    name = "inclusion"
    weight = 3.0

    @classmethod
    def applies(cls, context: Arrangements) -> bool:
        return not context.target.shuffle

    def observe(self, block: Block) -> Tally:
        n, items = self.context.n, block.items.ravel()
        return {
            "draws": len(block.items),
            "cells": np.bincount(block.cells.ravel(), minlength=self.context.edges.size - 1),
            "singly": np.bincount(items, minlength=n) if n <= SINGLY else np.zeros(0, int),
            "remainders": np.bincount(items % 120, minlength=120),
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, context = self.valid_draws(tally), self.context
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
        expected = draws * k * (marked[i] / n)
        at_an_end = i < low.size and high[i] - low[i] == 1 and low[i] in (0, n - 1)
        bug = "Is a bound off by one?" if at_an_end and p_value <= threshold else ""
        return self.decide(
            p_value,
            threshold,
            fine="each item is chosen as often as another",
            fault=f"{which} came up {count(seen[i])} times, where {count(expected)} were expected",
            hint=bug or "Is a random index drawn from the wrong range, or with too few bits?",
            plots=[self._plot(tally["cells"] / (draws * np.diff(edges)))],
            likely_bug=bug,
        )

    def _plot(self, chances: np.ndarray) -> Plot:
        context = self.context
        layers = (
            layer("steps", "seen", "seen", context.edges + context.start - 0.5, chances),
            layer("hline", "expected", "k / n", y=[context.k / context.n]),
        )
        return Plot("How often each item is chosen", "item", "chance", layers, overview=True)
