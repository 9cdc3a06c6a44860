"""Collisions among the differences of words."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import WordCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import ends
from rngcheck.checks.words.common.occupancy import against_poisson, collisions, expected_collisions
from rngcheck.core.records import Finding

_LAGS = (1, 2**10, 2**16)
_SORTED = 2**15


class Differences(WordCheck):
    """Do the differences between words a fixed distance apart repeat more often than they should?

    The differences of a sound stream's words, modulo their range, are a sound stream too. Their
    collisions are counted at lags of 1, 1,024 and 65,536, in the top and the bottom 32 bits, and
    judged as in `collisions`. A counter behind a hash of too few rounds has few differences.
    """

    name = "differences"
    least = 2**11

    def count(self, block: Block) -> Tally | None:
        if block.index % 32:
            return None
        tally = {}
        for field in ends(self.bits, 32):
            values = field.of(block.words).astype(np.uint32, copy=False)
            slab = 2**field.width * min(_SORTED, block.size) // block.size
            for lag in (lag for lag in _LAGS if 2 * lag <= block.size):
                steps = values[lag:] - values[:-lag] & 2**field.width - 1
                steps = steps[steps < slab]
                counted = [collisions(steps), expected_collisions(steps.size, slab)]
                tally[f"{field} of words {lag:,} apart"] = np.array(counted)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence = strongest(
            against_poisson(int(seen), mean, f"the differences between {which} repeated")
            for which, (seen, mean) in tally.items()
        )
        hint = "Is the output a counter with too little mixing?"
        fine = "differences repeat as often as they should"
        return self.weigh(evidence, threshold, fine=fine, hint=hint)
