"""The shape of a check on ranks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.posteriors.common.context import Block, Posteriors
from rngcheck.checks.tally import Tally
from rngcheck.numerics.power import MISS

_INFORMATIVE = 0.1


class RankCheck(Check):
    context: Posteriors

    def observe(self, block: Block) -> Tally:
        return block.summary

    def totals(self, tally: Tally) -> tuple[int, np.ndarray]:
        """The number of fits, and how far each statistic's ranks may be from uniform."""
        if not tally.get("fits"):
            raise Skip("no fit gave draws")
        return tally["fits"], tally["allowances"] / tally["fits"] + self.context.allowed

    def worst(
        self, p_values: np.ndarray, strength: np.ndarray, threshold: float
    ) -> tuple[int, str]:
        """The statistic to report, and what to ask. `strength` is in standard errors."""
        if p_values.min() > threshold:
            return int(p_values.argmin()), ""
        return self.context.statistics.blame(strength**2 / 2, p_values <= threshold)

    def described(self, tally: Tally, at: int) -> dict[str, Any]:
        """The details that every finding on ranks has."""
        statistics, n = self.context.statistics, tally["fits"]
        means, squares, noise = tally["centres"] / n
        # The draws' centre varies between fits by no more than their own noise explains.
        deaf = (squares - means**2 < 2 * noise) & (noise < 0.1 * statistics.explained)
        deaf &= statistics.explained > _INFORMATIVE
        details = {
            "of": self.context.names[at],
            "parameter": at < statistics.width,
            "effective_draws": n / tally["inverse_sizes"],
        }
        ignoring = [statistics.names[j] for j in np.flatnonzero(deaf).tolist()]
        return details | ({"ignoring": ignoring} if ignoring else {})


def exposed_mean(n: int, variance: float, step: float, threshold: float) -> float:
    """The shift in the mean of a score in [0, 1] that is found (Bernstein's and Hoeffding's)."""
    log = math.log(2 / threshold)
    limit = step * log / (3 * n) + math.sqrt((step * log / (3 * n)) ** 2 + 2 * variance * log / n)
    return limit + math.sqrt(math.log(1 / MISS) / (2 * n))
