"""The `drift` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.balance import HALVES, scatter
from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.kinds import DependenceCheck, require_draws
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bonferroni

_STRETCHES = (16, 256, 4096, 65536)
_KEPT = 4096


class Drift(DependenceCheck):
    """Does the law stay the same from one stretch of draws to the next?

    In stretches of 16, 256, 4,096 and 65,536 draws, the numbers that fall in the upper half of the
    law, and in its outer half, are binomial. Their exact normal scores give a chi-square. Too much
    scatter shows a trend, a slow wave or weak memory over many lags; too little shows draws that
    are balanced against each other.
    """

    name = "drift"
    apart = True

    def observe(self, block: DrawBlock) -> Tally | None:
        if not block.studied:
            return None
        tally: Tally = {"n": block.size}
        for half, marked in zip(HALVES, block.marked, strict=True):
            counts = np.packbits(marked[: block.size // 16 * 16]).view(np.uint16)
            counts = np.bitwise_count(counts)
            for stretch in _STRETCHES:
                tally[half, stretch] = First(tuple(counts[:_KEPT].tolist()), _KEPT)
                counts = counts[: counts.size // 16 * 16].reshape(-1, 16).sum(axis=1)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally, 128)
        rng, tests = self.context.setting.rng(3), []
        for half in HALVES:
            for stretch in _STRETCHES:
                counts = np.array(tally[half, stretch].items, np.int64)
                tests.append((*scatter(counts, np.full(counts.size, stretch), rng), half, stretch))
        p_value, worst = bonferroni([test[0] for test in tests])
        _, ratio, half, stretch = tests[worst]
        return self.decide(
            p_value,
            threshold,
            fine="the law is steady from one stretch of draws to the next",
            fault=(
                f"in stretches of {stretch:,} draws, the count in the law's {half} has "
                f"{ratio:.3g} times the variance that it should"
            ),
            hint="Do neighbours share something?" if ratio > 1 else "Are the draws balanced?",
            statistic=ratio,
            stretch=stretch,
        )
