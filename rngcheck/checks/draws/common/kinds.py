"""What the checks of shape have in common, and what those of dependence have."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from rngcheck.adapters.feeding import Feeder, Unfeedable
from rngcheck.checks.base import Check, Skip
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import count, percent, plural
from rngcheck.numerics.bounds import binomial_deviance, binomial_two_sided


class DrawCheck(Check):
    context: DrawContext


class DependenceCheck(DrawCheck):
    """A check that reads the draws in the order in which they came."""

    of_order = True

    def __init__(self, context: DrawContext) -> None:
        super().__init__(context)
        if not context.in_order:
            raise Skip("the data is sorted, so the order in which it was drawn is lost")


class FeedingCheck(DrawCheck):
    """A check that calls the sampler on uniforms of its own choosing, and so decides exactly."""

    weight = 0.0
    early = False

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        return context.setting.bench is not None

    def judge(self, tally: Tally, threshold: float) -> Finding:
        assert self.context.setting.bench is not None
        try:
            return self.examine(Feeder(self.context.setting.bench))
        except Unfeedable as reason:
            raise Skip(str(reason)) from None

    @abstractmethod
    def examine(self, feeder: Feeder) -> Finding:
        """Feed the sampler and answer."""


def require_draws(tally: Tally, least: int = 1) -> int:
    """The number of draws in a tally, or `Skip` if they are too few."""
    n = int(tally.get("n", 0))
    if n < least:
        raise Skip(f"it needs {plural(least, 'draw')} other than NaN, and there were {n:,}")
    return n


def worst_count(
    seen: np.ndarray, n: np.ndarray | int, low: np.ndarray, high: np.ndarray
) -> tuple[float, int]:
    """Which of these binomial counts is furthest from its range of probabilities.

    Returns an exact two-sided p-value, multiplied by the number of counts, and its position.
    """
    low, high, n = low.clip(0, 1), high.clip(0, 1), np.broadcast_to(n, seen.shape)
    nearest = np.clip(seen / np.maximum(n, 1), low, high)
    nearest = nearest.clip(1e-300, 1 - 2.0**-53)
    worst = _most_deviant(seen, n, nearest)
    p_value = binomial_two_sided(seen[worst], n[worst], low[worst], high[worst])
    return min(1.0, float(p_value) * seen.size), worst


def _most_deviant(seen: np.ndarray, n: np.ndarray, p: np.ndarray) -> int:
    """Pearson's term bounds the deviance, so logarithms are taken of few counts."""
    mean = n * p
    bound = (seen - mean) ** 2 / np.maximum(mean * (1 - p), 1e-300)
    at = int(np.argmax(bound))
    reached = min(binomial_deviance(seen[at], n[at], p[at]), bound[at])
    left = np.flatnonzero(~(bound < reached))
    return int(left[np.argmax(binomial_deviance(seen[left], n[left], p[left]))])


def against(seen: int, expected: float, where: str, most: float | None = None) -> str:
    """Say `no draw above 4.2; 54 were expected`, or give the excess where counts are large.

    Where from `expected` to `most` would be right, the end that the count was held to is given.
    """
    bound = ""
    if most is not None:
        loose = most - expected > 0.1 * min(abs(seen - expected), abs(seen - most), most)
        bound = ("at most " if seen > most else "at least ") * bool(loose)
        expected = most if seen > most else max(expected, 0.0)
    drawn = plural(seen, "draw") if seen else "no draw"
    text = f"{drawn} {where}; {bound}{count(expected)} were expected"
    if expected >= 100 and 0 < seen < 2 * expected:
        change = seen / expected - 1
        text += f", so {percent(abs(change))} too {'many' if change > 0 else 'few'}"
    return text
