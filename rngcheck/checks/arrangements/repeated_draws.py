"""The `repeated-draws` check."""

from __future__ import annotations

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.arrangements.whole_law import WholeLaw
from rngcheck.checks.rows import repeated_rows
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import poisson_at_least


class RepeatedDraws(ArrangementCheck):
    """Does a whole draw come up again no more often than it should?

    Of M possible draws, the i-th in a block repeats an earlier one with chance below i / M. So the
    number of repeats has a tail no heavier than a Poisson one, from one above its mean. A shuffle
    that takes a small seed for each draw shows here.
    """

    name = "repeated-draws"
    of_order = True

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return not WholeLaw.applies(context)

    def observe(self, block: Block) -> Tally:
        size = len(block.items)
        repeats = repeated_rows(block.items).size
        return {"draws": size, "repeats": repeats, "pairs": size * (size - 1) // 2}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        self.valid_draws(tally)
        repeats, mean = tally["repeats"], tally["pairs"] / self.context.target.outcomes
        p_value = float(poisson_at_least(repeats, mean)) if repeats >= mean + 1 else 1.0
        # One repeat is less than one above the mean, but the mean itself bounds its chance.
        p_value = min(p_value, mean / repeats) if repeats else p_value
        due = "none was" if mean < 1e-3 else f"at most {count(mean)} were"
        bug = (
            "Is it seeded anew for each call or draw, is one buffer returned each time, or can it "
            "reach only a few of the possible draws?"
        )
        return self.decide(
            p_value,
            threshold,
            fine=f"{repeats:,} draws repeat an earlier one",
            fault=f"{repeats:,} draws repeat an earlier one, where {due} expected",
            hint=bug,
            statistic=repeats,
            likely_bug=bug if repeats > 100 * mean else "",
        )
