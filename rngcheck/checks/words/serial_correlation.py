"""Linear correlation between words, as numbers."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.autocorrelation import lag_products, worst_lag
from rngcheck.checks.words.common.base import WordCheck
from rngcheck.checks.words.common.context import Block
from rngcheck.core.records import Finding


class SerialCorrelation(WordCheck):
    """Is an output correlated with any of the 4,096 before it?

    Outputs are centred and scaled by their exact mean and variance, and an FFT sums their products
    at every lag. Each sum is a martingale with bounded steps, so the largest is judged by Bennett's
    bound at the sum's known variance, times the number of lags.
    """

    name = "serial-correlation"
    least = 64

    def observe(self, block: Block) -> Tally | None:
        # Narrow outputs are not joined, so that a lag counts outputs.
        return self.count(block) if block.size >= self.least else None

    def count(self, block: Block) -> Tally:
        bits = min(block.bits, 20)
        values = (block.portion(2**17) >> block.bits - bits).astype(np.int32).astype(np.float32)
        values -= (2**bits - 1) / 2
        values *= (12 / (4**bits - 1)) ** 0.5
        return lag_products(values)

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence, plot = worst_lag(tally, "outputs", step=3)
        return self.decide(
            evidence.p_value,
            threshold,
            fine=f"no correlation at lags 1 to {np.count_nonzero(tally['pairs']):,}",
            fault=evidence.fault,
            statistic=evidence.statistic,
            plots=[plot],
            **evidence.details,
        )
