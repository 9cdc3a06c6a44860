"""Judges a table of counts, and tells one that was given as draws."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.checks.base import Block
from rngcheck.checks.calls import Calls
from rngcheck.inputs import Counts, Source
from rngcheck.numerics.bounds import dkw_distance
from rngcheck.subjects.common.data_plan import DataPlan, Encode
from rngcheck.subjects.common.sizes import asked_draws, battery_draws
from rngcheck.subjects.options import Options
from rngcheck.targets.base import Target
from rngcheck.targets.law import Law
from rngcheck.targets.table import CategoricalLaw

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


def are_counts(values: np.ndarray, source: Source, target: Target) -> bool:
    """Whether what passed for row numbers spans the law's values, and these cannot be its draws."""
    first = source.first_row_number
    if first is None or not isinstance(target, Law) or isinstance(target, CategoricalLaw):
        return False
    if not (target.discrete and values.size and values.dtype.kind in "iu" and values.min() >= 0):
        return False
    last, (low, high) = first + values.size - 1, target.support
    below, above = target.tails(np.array([first - 1.0, last - 1.0, last]))
    if first < low or last > high or below[0] + above[2] > 0.1 or above[1] < 1e-12:
        return False
    x, seen = np.unique(values.astype(float), return_counts=True)
    gap = abs(np.cumsum(seen) / values.size - target.tails(x)[0]).max()
    gap = max(gap, target.tails(x[:1] - 1)[0][0])
    outside = x[0] < low or target.tails(x[-1:] - 1)[1][0] < 1e-12
    return bool(outside or gap > dkw_distance(1e-9, values.size))
