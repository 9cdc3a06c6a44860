"""The `stated-inclusion` check."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.evidence import Evidence, came_up, clearest
from rngcheck.checks.arrangements.common.prefixes import item_margin
from rngcheck.checks.arrangements.common.weighted import WeightedCheck, contenders
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_deviance, binomial_two_sided, bonferroni
from rngcheck.targets.weights import SLACK, Successive

_STAKES = 0.9 / 2.0 ** np.arange(16)[:, None]
_SIMULATED_ITEMS = 2**21


class StatedInclusion(WeightedCheck):
    """Is each item in a draw with the chance that was stated?

    Each item's count is binomial, and is judged by its exact tails. The items are also counted in
    groups, the likeliest or the first so many. Nothing is assumed of which items come together, so
    systematic sampling passes, and a group's count is held to an empirical Bernstein bound.
    """

    name = "stated-inclusion"
    heaviest = "likeliest"

    def __init__(self, context: Arrangements) -> None:
        chances = context.target.inclusion
        assert chances is not None
        super().__init__(context, chances)
        self.chances, orders = chances, (self.by_weight, self.by_number)
        self.means = np.concatenate([runs.pooled(chances).cumsum()[:-1] for runs in orders])
        self.most = np.minimum(np.concatenate([runs.cuts[:-1] for runs in orders]), context.k)

    @classmethod
    def applies(cls, context: Arrangements) -> bool:
        return context.target.inclusion is not None

    def observe(self, block: Block) -> Tally:
        counts = self.in_groups(block.items)
        return {
            "draws": len(block.items),
            "items": np.bincount(block.items.ravel(), minlength=self.context.n),
            "groups": counts.sum(axis=0),
            "squares": ((counts - self.means) ** 2).sum(axis=0),
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, seen = self.valid_draws(tally), tally["items"]
        expected = draws * self.chances
        apart = contenders(2 * binomial_deviance(seen, draws, self.chances))
        low, high = (self.chances[apart] * (1 + off) for off in (-SLACK, SLACK))
        p_values = binomial_two_sided(seen[apart], draws, low, high)
        p_item, item = seen.size * p_values.min(), int(apart[p_values.argmin()])
        tests = [Evidence(p_item, came_up(self.item(item), seen[item], expected[item]))]
        tests.append(self._groups(tally, draws))
        p_value, fault = clearest(tests, threshold)
        bug = ""
        if p_value <= threshold and self.fits_better(seen, self._successive(draws), expected):
            bug = (
                "The draws fit the other meaning of weights, in which items are drawn one at a "
                "time in proportion to them. That chooses the likeliest items too seldom. If it "
                "is meant, give weights=; if not, use systematic or Sampford sampling."
            )
        margin = item_margin(self.context.target, threshold / len(tests))
        return self.decide(
            p_value,
            threshold,
            fine="each item is chosen as often as was stated",
            fault=fault,
            hint=bug
            or f"Are chances above 1 cut off, or scaled wrongly?{self.numbering_hint(seen)}",
            plots=[self.plot(seen, expected, draws)],
            likely_bug=bug,
            doubt=self.doubt(draws, seen),
            probability_error=margin / math.sqrt(draws) + SLACK,
            error_in="any item's chance of being chosen",
        )

    def _groups(self, tally: Tally, draws: int) -> Evidence:
        """For y >= -1 and a stake t < 1, log(1 + t y) >= t y + (t + log(1 - t)) y^2.

        So the exponential of the right side has mean at most 1 where y has mean 0. Here y is a
        draw's count in the group less its mean, of either sign, over the most that it can be.
        """
        seen, expected = tally["groups"], draws * self.means
        excess = np.maximum(abs(seen - expected) - SLACK * expected, 0) / self.most
        gains = _STAKES * excess + (_STAKES + np.log1p(-_STAKES)) * tally["squares"] / self.most**2
        p_value, i = bonferroni(2 * _STAKES.size * np.exp(-special.logsumexp(gains, axis=0)))
        return Evidence(p_value, came_up(self.group(i), seen[i], expected[i]))

    def _successive(self, draws: int) -> np.ndarray:
        """The items' counts if the chances were taken for weights, by simulation."""
        n, k = self.context.n, self.context.k
        size = max(1, min(4 * draws, _SIMULATED_ITEMS // k))
        items = Successive(self.chances, k).draw(self.rng(), size)
        return np.bincount(items.ravel(), minlength=n) * (draws / size)
