"""The share of ones in each bit."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import WordCheck
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import percent, scores_plot
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import listed
from rngcheck.numerics.bounds import binomial_two_sided

_MAP_WORDS = 64
_BYTE_BITS = np.arange(256)[:, None] >> np.arange(8) & 1


class BitFrequency(WordCheck):
    """Is each bit 1 half of the time?

    Over the whole stream, the number of ones in each bit position is binomial(n, 1/2). The
    position furthest from n/2 gets its exact two-sided tail, as do all the bits together, and the
    lesser is multiplied by the number of positions plus one.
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
        p_values = (ones.size + 1) * binomial_two_sided(ones, n, 0.5)
        together = (ones.size + 1) * binomial_two_sided(ones.sum(), n * ones.size, 0.5)
        p_value, others = p_values[bit], int((p_values <= threshold).sum()) - 1
        stuck = [_always(np.flatnonzero(ones == n * value), value) for value in (0, 1)]
        if p_value > max(threshold, together):
            p_value, total = together, n * ones.size
            fault = f"{percent(ones.sum(), total)} of all {total:,} bits are 1"
        elif any(stuck):
            fault = ", and ".join(filter(None, stuck))
        else:
            fault = f"bit {bit} is 1 in {percent(ones[bit], n)} of {n:,} outputs"
            fault += f", the worst of {others + 1} biased bits" if others > 0 else ""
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
            share_of_all=ones.mean() / n,
        )

    def _map(self) -> Plot:
        head = self.context.head
        words = head.words[:_MAP_WORDS]
        cells = words >> np.arange(head.bits, dtype=words.dtype)[:, None] & 1
        return Plot(
            "The bits of the first outputs",
            "output",
            "bit",
            (layer("image", "seen", x=cells.shape, y=cells),),
            caption="A sound generator shows no stripe or pattern.",
            overview=True,
        )


def _always(bits: np.ndarray, value: int) -> str:
    """`bit 3 is always 0`, or `bits 0, 2 and 8 to 15 are always 0`; nothing if there are none."""
    if bits.size < 2:
        return f"bit {bits[0]} is always {value}" if bits.size else ""
    names: list[str] = []
    for run in np.split(bits, np.flatnonzero(np.diff(bits) > 1) + 1):
        names += [f"{run[0]} to {run[-1]}"] if run.size > 2 else map(str, run)
    return f"bits {listed(names)} are always {value}"
