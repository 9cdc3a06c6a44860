"""The `validity` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.rows import row_text
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import plural


class Validity(ArrangementCheck):
    """Is every draw made of different items, all within range?

    The answer is exact: one invalid draw fails. Items are numbered from 0 or from 1, unless the
    target says which, and never both ways: the rarer of 0 and n is the one at fault. An item of
    weight 0 is never valid. The other checks leave invalid draws out.
    """

    name = "validity"
    weight = 0.0

    @classmethod
    def applies(cls, context: Arrangements) -> bool:
        return True

    def observe(self, block: Block) -> Tally:
        values, invalid = block.calls.values, np.flatnonzero(~block.valid)
        tally: Tally = {"draws": block.size, "invalid": invalid.size}
        if self.context.wraps:
            for name, end in (("zeros", 0), ("tops", self.context.n)):
                rows = np.flatnonzero((values == end).any(axis=1))
                first = tuple(self._where(block, int(row)) for row in rows[:1])
                tally |= {name: rows.size, f"first of {name}": First(first)}
        if invalid.size:
            tally["first"] = First((self._explain(block, int(invalid[0])),))
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, invalid = self.context.n, tally.get("invalid", 0)
        if invalid:
            fault, bug = tally["first"].items[0]
            message = f"{invalid:,} of {plural(tally['draws'], 'draw')} invalid: {fault}. {bug}"
            return self.finding("fail", message, statistic=invalid, likely_bug=bug)
        if tally.get("zeros") and tally.get("tops"):
            rarer, stray, usual = (
                ("zeros", 0, n) if tally["zeros"] < tally["tops"] else ("tops", n, 0)
            )
            bug = "Is the upper bound included?"
            message = (
                f"both 0 and {n} are drawn, so there are more than {n} items: "
                f"{tally[f'first of {rarer}'].items[0]}, and {stray} is in "
                f"{plural(tally[rarer], 'draw')} against {max(tally['zeros'], tally['tops']):,} "
                f"for {usual}. {bug}"
            )
            return self.finding("fail", message, likely_bug=bug)
        items = self.context.items(*((1, n + 1) if tally.get("tops") else (0, n)))
        return self.finding("pass", f"every draw has {self.context.k} of the {items}, none twice")

    def _where(self, block: Block, index: int) -> str:
        return f"draw {block.calls.start + index:,} is {row_text(block.calls.values[index])}"

    def _explain(self, block: Block, index: int) -> tuple[str, str]:
        row, strange = block.calls.values[index], block.strange[index]
        where = self._where(block, index)
        if strange.any():
            stray, start = row[strange][0], self.context.start
            if start <= stray < start + self.context.n and stray % 1 == 0:
                bug = "Can its key tie with another's, or is the target's start wrong?"
                return f"{where}, but item {int(stray)} has no chance of being drawn", bug
            items = self.context.items(0, self.context.n)
            fault = f"{where}, and {stray} is not one of the {items}"
            return fault, "Is a bound off by one, or is the target's n or start wrong?"
        values, counts = np.unique(row % self.context.n, return_counts=True)
        twice = row[row % self.context.n == values[counts.argmax()]][0]
        bug = "Are items drawn with replacement, or does a swap overwrite one of its two items?"
        return f"{where}, which holds item {int(twice)} more than once", bug
