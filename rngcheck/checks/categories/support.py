"""The `support` check on categories."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.categories.common.context import CategoryBlock, CategoryContext
from rngcheck.checks.categories.common.kinds import CountsCheck
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding


class Support(CountsCheck):
    """Is every draw a category that the target can give?

    One id that is unknown, masked, of weight zero or beyond a cut is enough, so there is no
    p-value. A token that rounding or a tie leaves on either side of a cut is possible.
    """

    name = "support"
    weight = 0.0

    def __init__(self, context: CategoryContext) -> None:
        super().__init__(context)
        law, stated = context.law, context.setting.support
        self.unstated = np.isin(law.listed, [] if stated is None else stated.outside(law.listed))
        self.impossible = np.append((law.chances.p == 0) | self.unstated, True)

    def observe(self, block: CategoryBlock) -> Tally:
        tally = super().observe(block)
        if block.counts[self.impossible].any():
            at = int(np.argmax(self.impossible[block.places]))
            example = block.values[at].item(), int(block.places[at]), block.calls.start + at
            tally["first"] = First((example,))
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, law = tally.get("n", 0), self.context.law
        if "first" not in tally:
            return self.finding("pass", f"all {n:,} draws are possible {law.noun}s", statistic=0)
        (value, place, position), counts = tally["first"].items[0], tally["counts"]
        total, kind = int(counts[self.impossible].sum()), law.why_impossible(place)
        example = "NaN" if value != value else repr(value)
        if place < law.listed.size:
            example = f"{law.noun} {law.called(place)}"
            if self.unstated[place]:
                kind = f"outside the support {self.context.setting.support}"
            elif kind.startswith("beyond"):
                example += f" (rank {np.argmax(law.order == place) + 1:,})"
        which = "one" if self.context.setting.counted else f"draw {position + 1:,}"
        verb = "is" if total == 1 else "are"
        message = f"{total:,} of {n:,} draws {verb} impossible: {which} is {example}, {kind}."
        finding = self.finding("fail", message, statistic=total, impossible={kind: total})
        return self.explained(finding, tally)
