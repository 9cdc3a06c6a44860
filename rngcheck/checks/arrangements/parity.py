"""The `parity` check."""

from __future__ import annotations

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_two_sided


class Parity(ArrangementCheck):
    """Are half of the shuffles odd?

    A shuffle is odd if it takes an odd number of swaps. The number of odd ones is binomial, and is
    judged by its exact tails.
    """

    name = "parity"

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return context.target.shuffle

    def observe(self, block: Block) -> Tally:
        return {"draws": len(block.items), "odd": int(((self.context.n - block.cycles) & 1).sum())}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, odd = self.valid_draws(tally), tally["odd"]
        share = f"{odd / draws:.2%} of the shuffles are odd"
        bug = "Is the number of swaps fixed, with none in place?" if odd in (0, draws) else ""
        return self.decide(
            binomial_two_sided(odd, draws, 0.5),
            threshold,
            fine=share,
            fault=f"{share}, not half",
            hint=bug,
            statistic=odd / draws,
            likely_bug=bug,
        )
