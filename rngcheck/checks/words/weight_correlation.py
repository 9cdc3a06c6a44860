"""Dependence between the Hamming weights of words."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.autocorrelation import lag_products, worst_lag
from rngcheck.checks.words.common.base import WordCheck
from rngcheck.checks.words.common.context import Block
from rngcheck.core.records import Finding


class WeightCorrelation(WordCheck):
    """Is the number of ones in a word correlated with that in any of the 4,096 words before it?

    The weights are binomial. They are standardised, and their products are summed and judged at
    every lag as in `serial-correlation`. This sees a state that mixes slowly.
    """

    name = "weight-correlation"

    def count(self, block: Block) -> Tally:
        weights = block.weights[: block.portion(2**17).size].astype(np.float32)
        weights -= self.bits / 2
        weights *= 2 / self.bits**0.5
        return lag_products(weights)

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence, plot = worst_lag(tally, "the Hamming weights of words", step=self.bits)
        fine = f"no correlation of weights at lags 1 to {np.count_nonzero(tally['pairs']):,}"
        return self.weigh(evidence, threshold, fine=fine, plots=[plot])
