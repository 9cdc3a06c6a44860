"""Stretches of the stream that come up again."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck
from rngcheck.checks.words.common.context import Block, Context
from rngcheck.checks.words.common.occupancy import Sample
from rngcheck.core.records import Finding
from rngcheck.core.wording import plural
from rngcheck.numerics.bounds import poisson_at_least

_KEPT = 2**17


class RepeatedBlocks(WordCheck):
    """Does any stretch of 64 or more bits come up twice, however far apart?

    A stretch is remembered when its first word is small, so that both copies are or neither is,
    and memory stays fixed. The number of equal pairs among those remembered is nearly Poisson, with
    a mean far below 1. This sees a cycle, a reseeding with the same seed and a buffer served twice.
    """

    name = "repeated-blocks"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        planned = context.draws // self.joined
        self.ceiling = max(1, 2**self.bits * min(planned // 4, _KEPT) // planned)
        # The first word is partly known, so the words after it carry the 64 bits.
        self.length = 1 if self.bits == 64 else 1 + -(-64 // self.bits)
        self.cells = float(self.ceiling) if self.bits == 64 else 2.0**64

    def count(self, block: Block) -> Tally:
        words = block.words
        at = np.flatnonzero(words[: words.size - self.length] < self.ceiling)[: 2 * _KEPT]
        keys = words[at].astype(np.uint64)
        for step in range(1, self.length):
            keys <<= self.bits
            keys |= words[at + step]
        return {"keys": Sample.of(keys, 2 * _KEPT), "at": Sample.of(at + block.start, 2 * _KEPT)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        keys, at = tally["keys"].values, tally["at"].values
        ordered = np.sort(keys)
        seen = int(np.count_nonzero(ordered[1:] == ordered[:-1]))
        p_value = float(poisson_at_least(seen, keys.size**2 / 2 / self.cells))
        evidence = Evidence(p_value, "", seen)
        if seen:
            order = np.argsort(keys, kind="stable")
            copies = np.flatnonzero(ordered[1:] == ordered[:-1])
            earliest = copies[np.argmin(at[order[copies + 1]])]
            first, again = (int(at[order[i]]) for i in (earliest, earliest + 1))
            evidence = Evidence(
                p_value,
                f"what stands at word {first:,} comes up again {plural(again - first, 'word')} "
                f"later, and {seen:,} of the {keys.size:,} stretches sampled are such copies",
                seen,
                {"first": first, "distance": again - first},
            )
        fine = f"{keys.size:,} stretches were sampled, and none repeats beyond chance"
        return self.weigh(evidence, threshold, fine=fine)
