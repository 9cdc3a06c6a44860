"""The tests that a pass's stated power comes from, and the errors that they expose."""

from __future__ import annotations

import math

import numpy as np

from rngcheck.numerics.bounds import bonferroni
from rngcheck.numerics.power import MISS
from rngcheck.numerics.urns import urn_two_sided
from rngcheck.targets.arrangements import Arrangement

MOST_CUTS = 2**15


class Prefixes:
    """Counts the items below each cut, where each draw gives `taken` different ones out of n."""

    def __init__(self, n: int, taken: int) -> None:
        self.n, self.taken, self.width = n, taken, -(-n // MOST_CUTS)
        self.cuts = np.arange(self.width, n, self.width)
        self.unseen = (self.width - 1) / n
        """The most that a CDF error can lose between where it is greatest and the nearest cut."""

    def count(self, items: np.ndarray) -> np.ndarray:
        cells = items if self.width == 1 else items // self.width
        return np.bincount(cells.ravel(), minlength=self.cuts.size + 1)

    def worst(self, counts: np.ndarray, draws: int) -> tuple[float, int, int, float]:
        """The p-value, the cut that decided it, and the items seen and expected below that."""
        seen = counts.cumsum()[:-1]
        p_value, i = bonferroni(urn_two_sided(seen, self.n, self.cuts, self.taken, draws))
        return p_value, int(self.cuts[i]), int(seen[i]), draws * self.taken * self.cuts[i] / self.n

    def margin(self, threshold: float) -> float:
        """Over the root of the draws, the error at a cut that is missed with chance `MISS`.

        Both terms are Hoeffding's. A faulty draw's items may all err together.
        """
        critical = math.log(2 * self.cuts.size / threshold) / (2 * self.taken)
        return math.sqrt(critical) + math.sqrt(math.log(1 / MISS) / 2)

    def exposed(self, draws: int, threshold: float) -> float:
        return self.margin(threshold) / math.sqrt(draws) + self.unseen


def item_margin(target: Arrangement, threshold: float, times: float = 1.0) -> float:
    """The like of `Prefixes.margin` for one item of a weighted subset.

    Successive draws are compared with `times` as many exact ones, whose own noise widens it.
    """
    # A weighted shuffle is judged by its positions, of which fewer than 1,024 cells are kept.
    critical, miss = math.log(2 * max(target.n, 1024) / threshold), math.log(1 / MISS)
    widened = 1.0 if target.weights is None else 1 + 1 / times
    return widened * math.sqrt(critical / 2) + math.sqrt(widened * miss / 2)
