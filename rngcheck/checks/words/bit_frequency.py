"""The share of ones in each bit."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import WordCheck
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import percent, scores_plot
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_two_sided

_MAP_WORDS = 64
_BYTE_BITS = np.arange(256)[:, None] >> np.arange(8) & 1


class BitFrequency(WordCheck):
    """Is each bit 1 half of the time?

    Over the whole stream, the number of ones in each bit position is binomial(n, 1/2). The
    position furthest from n/2 gets its exact two-sided tail, times the number of positions.
    """

    name = "bit-frequency"
    least = 16

    def count(self, block: Block) -> Tally:
        ones = np.zeros(self.bits, np.int64)
        for low, counts in block.window_counts.items():
            by_byte = counts.reshape(256, 256)
            ones[low : low + 8] = by_byte.sum(axis=0) @ _BYTE_BITS
            ones[low + 8 : low + 16] = by_byte.sum(axis=1) @ _BYTE_BITS
        return {"ones": ones.reshape(self.joined, -1).sum(axis=0), "n": block.size * self.joined}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        ones, n = tally["ones"], tally["n"]
        scores = (2 * ones - n) / np.sqrt(n)
        bit = int(np.argmax(np.abs(scores)))
        stuck = np.flatnonzero(ones % n == 0).tolist()
        if len(stuck) > 1:
            fault = (
                f"{len(stuck)} bits never change: the lowest is {stuck[0]}, the highest {stuck[-1]}"
            )
        elif stuck:
            fault = f"bit {bit} is always {ones[bit] // n}"
        else:
            fault = f"bit {bit} is 1 in {percent(ones[bit], n)} of {n:,} outputs"
        p_value = ones.size * binomial_two_sided(ones[bit], n, 0.5)
        plots = [self._map()]
        if p_value <= threshold:
            plots.insert(0, scores_plot(np.arange(ones.size), scores, "Ones in each bit", "bit"))
        return self.decide(
            p_value,
            threshold,
            fine=f"no bit of {ones.size} is biased",
            fault=fault,
            statistic=scores[bit],
            plots=plots,
            bit=bit,
            share=ones[bit] / n,
        )

    def _map(self) -> Plot:
        head = self.context.head
        words = head.words[:_MAP_WORDS]
        cells = words >> np.arange(head.bits, dtype=words.dtype)[::-1, None] & 1
        return Plot(
            "The bits of the first outputs",
            "output",
            "bit, counted from the top",
            (layer("image", "seen", x=cells.shape, y=cells),),
            caption="A sound generator shows no stripe or pattern.",
            overview=True,
        )
