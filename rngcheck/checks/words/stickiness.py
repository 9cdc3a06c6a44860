"""Bits and narrow outputs that keep their last value, as a hardware source's may."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import percent
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import binomial_two_sided

_LAGS = 8


class Stickiness(WordCheck):
    """Does a bit, or a narrow output, equal one just before it as often as it should?

    Bits 1 to 8 apart are compared at all places of a word together, so a faint tendency of every
    bit adds up. At a distance of 1 this is the runs test on bits. Outputs of 16 bits or fewer are
    compared whole too. Each count of matches is exactly binomial. Neighbours are compared in the
    whole stream, and the others in an eighth of it. This sees a source that is read too fast.
    """

    name = "stickiness"
    least = 16

    def observe(self, block: Block) -> Tally | None:
        tally = super().observe(block)
        if tally and self.joined > 1:
            for lag in _lags(block):
                equal = np.count_nonzero(block.narrow[lag:] == block.narrow[:-lag])
                tally["outputs", lag] = np.array([equal, block.size - lag])
        return tally

    def count(self, block: Block) -> Tally:
        tally = {}
        for lag in _lags(block):
            changes = block.words >> lag
            changes ^= block.words
            changes &= 2 ** (self.bits - lag) - 1
            pairs = block.size * (self.bits - lag)
            tally["bits", lag] = np.array([pairs - int(np.bitwise_count(changes).sum()), pairs])
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence = strongest(self._tests(tally))
        sticky = evidence.details["lag"] == 1 and (evidence.statistic or 0) > 0
        hint = "Is the source read faster than it changes?" * sticky
        fine = "bits keep their last value as often as they should"
        return self.weigh(evidence, threshold, fine=fine, hint=hint)

    def _tests(self, tally: Tally) -> Iterator[Evidence]:
        for (what, lag), counts in tally.items():
            equal, n = counts.tolist()
            which = f"neighbouring {what}" if lag == 1 else f"{what} {lag} apart"
            if what == "bits":
                chance, fault = 0.5, f"{which} are equal in {percent(equal, n)} of cases"
            else:
                chance = 2.0**-self.context.bits
                fault = (
                    f"{which} were equal {equal:,} times where {count(n * chance)} were expected"
                )
            score = (equal - n * chance) / (n * chance * (1 - chance)) ** 0.5
            details = {"of": what, "lag": lag, "share": equal / n}
            yield Evidence(float(binomial_two_sided(equal, n, chance)), fault, score, details)


def _lags(block: Block) -> range:
    return range(1, 2 if block.index % 8 else _LAGS + 1)
