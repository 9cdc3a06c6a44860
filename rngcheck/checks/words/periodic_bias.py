"""Faults that come back at a fixed interval, such as at the end of a buffer."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import percent, scores_plot
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_two_sided

# Positions are counted modulo each cycle, and folded to these divisors of it when judged.
_CYCLES = {
    2**16: (2, 4, 16, 64, 256, 2**10, 2**12, 2**14, 2**16),
    30_000: (3, 10, 100, 1000, 10_000, 30_000),
    4368: (7, 624, 4368),
}


class PeriodicBias(WordCheck):
    """Do the words at some position of a cycle, such as every 1,024th, have too many or few ones?

    The ones in each word are summed by position modulo powers of 2 up to 65,536, round numbers up
    to 30,000, and a few others such as MT19937's 624. Each sum is binomial, and the worst of each
    cycle gets its exact tail. This sees a glitch where a buffer is refilled.
    """

    name = "periodic-bias"

    def count(self, block: Block) -> Tally:
        tally: Tally = {"n": block.size}
        for cycle in _CYCLES:
            whole = block.size // cycle * cycle
            ones = block.weights[:whole].reshape(-1, cycle).sum(axis=0, dtype=np.uint16)
            ones[: block.size - whole] += block.weights[whole:]
            tally[cycle] = np.roll(ones, block.start % cycle).astype(np.int64)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence = strongest(self._tests(tally))
        plots = []
        if evidence.p_value <= threshold:
            period, position = evidence.details["period"], evidence.details["position"]
            ones, bits = dict(self._folds(tally))[period]
            near = np.arange(max(0, position - 128), min(ones.size, position + 128))
            scores = (2 * ones[near] - bits[near]) / np.sqrt(bits[near])
            title = f"Ones by position in a cycle of {period:,} words"
            plots = [scores_plot(near, scores, title, "position")]
        fine = "no position in a cycle stands out"
        return self.weigh(evidence, threshold, fine=fine, plots=plots)

    def _folds(self, tally: Tally) -> Iterator[tuple[int, tuple[np.ndarray, np.ndarray]]]:
        """Each period, with the ones and all the bits that were seen at each position."""
        n = tally["n"]
        for cycle, periods in _CYCLES.items():
            for period in periods:
                if period <= n:
                    words = n // period + (np.arange(period) < n % period)
                    yield period, (tally[cycle].reshape(-1, period).sum(axis=0), words * self.bits)

    def _tests(self, tally: Tally) -> Iterator[Evidence]:
        for period, (ones, bits) in self._folds(tally):
            at = int(np.argmax(np.abs(2 * ones - bits) / np.sqrt(bits)))
            yield Evidence(
                period * float(binomial_two_sided(ones[at], bits[at], 0.5)),
                f"in the words at position {at:,} of every {period:,}, "
                f"{percent(ones[at], bits[at])} of the bits are 1",
                details={"period": period, "position": at},
            )
