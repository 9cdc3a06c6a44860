"""Judges a table of counts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.checks.base import Block
from rngcheck.checks.calls import Calls
from rngcheck.inputs.counts import Counts
from rngcheck.subjects.common.data_plan import DataPlan, Encode
from rngcheck.subjects.common.sizes import asked_draws, battery_draws
from rngcheck.subjects.options import Options
from rngcheck.targets.base import Target
from rngcheck.targets.law import Law

_ALL_DEALT = 2**22
_MOST_DEALT = 2**26


class CountsPlan(DataPlan):
    """A table of counts is dealt as draws, and no check of their order is run.

    A large table of one number is handed whole to the checks that take counts. Of a large one of
    vectors or shuffles, a random part is judged.
    """

    source: Counts
    counted = True

    def __init__(self, source: Counts, target: Target, options: Options, encode: Encode) -> None:
        # A value that is no label must be seen, however rare it is.
        self.values = encode(source.values)
        self.at_once = isinstance(target, Law) and not options.draws and source.total > _ALL_DEALT
        super().__init__(source, target, options, encode)
        self.checks = [
            check
            for check in self.checks
            if not check.of_order and (check.takes_counts or not self.at_once)
        ]

    def blocks(self) -> Iterator[Block]:
        if not self.at_once:
            yield from super().blocks()
            return
        yield self.context.view(Calls(index=0, start=0, values=self.head))
        is_nan = np.isnan(self.values)
        left = (self.source.left > 0) & ~is_nan
        values, rows = np.unique(self.values[left], return_inverse=True)
        counts = np.bincount(rows, self.source.left[left]).astype(np.int64)
        if values.size:
            yield self.context.view(
                Calls(index=1, start=len(self.head), values=values, counts=counts)
            )
        if nans := min(int(self.source.left[is_nan].sum()), _ALL_DEALT):
            start = len(self.head) + int(counts.sum())
            yield self.context.view(Calls(index=2, start=start, values=np.full(nans, np.nan)))

    def remarks(self) -> tuple[str, dict[str, Any]]:
        remark = "A table of counts has no order, so independence was not judged."
        if self.draws != self.source.total:
            remark += (
                f" The draws were a random part of its {self.source.total:,}; --draws takes more."
            )
        return remark, {"input": self.source.describe()}

    def _wanted(self) -> int:
        if self.at_once:
            return self.source.total
        asked = asked_draws(self.options, self.target) or 0
        most = max(_MOST_DEALT // self.target.cost, battery_draws(self.options, self.target), asked)
        return min(self.source.total, self.options.draws or most)
