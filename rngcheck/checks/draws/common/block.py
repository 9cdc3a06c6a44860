"""A block of draws, with the views of it that several checks need."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls
from rngcheck.checks.draws.common.grain import Grain
from rngcheck.checks.draws.common.ranks import Ranks
from rngcheck.numerics.bounds import variance_proxy
from rngcheck.targets.grid import Grid

_ALWAYS_STUDIED = 2**22
_THEN_ONE_IN = 8


@dataclass(frozen=True)
class Ties:
    """The values that occur more than once: how often, and in which group of `Grain`."""

    values: np.ndarray
    counts: np.ndarray
    groups: np.ndarray


class Scales(Protocol):
    """What a block's draws are measured against."""

    @property
    def grid(self) -> Grid: ...

    @property
    def grain(self) -> Grain: ...

    @property
    def ranks(self) -> Ranks: ...


class DrawBlock:
    def __init__(self, calls: Calls, context: Scales) -> None:
        self.calls, self.context = calls, context
        self.index = calls.index
        self.size = len(calls.values) if calls.counts is None else int(calls.counts.sum())
        self.values = calls.values.view(np.uint8) if calls.values.dtype == bool else calls.values

    @property
    def studied(self) -> bool:
        """Whether the costlier checks take this block: all up to 2^22 draws, then one in eight."""
        return self.calls.start < _ALWAYS_STUDIED or self.index % _THEN_ONE_IN == 0

    @lazy
    def ordered(self) -> np.ndarray:
        """The draws other than NaN in increasing order. Integers stay exact."""
        values = self.values
        if values.dtype.kind != "f":
            return np.sort(values if values.dtype == np.uint64 else values.astype(np.int64))
        ordered = np.sort(values.astype(np.float32) if values.dtype == np.float16 else values)
        return ordered[: np.searchsorted(ordered, np.nan)].astype(float, copy=False)

    @lazy
    def below(self) -> np.ndarray:
        """How many draws lie at or below each edge of the grid."""
        ordered = self.ordered.astype(float, copy=False)
        at, counts = np.searchsorted(ordered, self.context.grid.cuts, "right"), self.calls.counts
        return at if counts is None else np.append(0, np.cumsum(counts))[at]

    @property
    def numbers(self) -> int:
        """How many draws are not NaN."""
        return self.ordered.size if self.calls.counts is None else self.size

    def counted(self, edges: np.ndarray | None = None) -> dict[str, object]:
        """The tally of a check of shape: `below` at the chosen edges, out of `n`."""
        return {"n": self.numbers, "below": self.below if edges is None else self.below[edges]}

    @lazy
    def ties(self) -> Ties:
        """The repeated values, in the cells where the type and the law leave room for many."""
        ordered, grain = self.ordered, self.context.grain
        again = np.flatnonzero(ordered[1:] == ordered[:-1])
        first = np.flatnonzero(np.diff(again, prepend=-2) > 1)
        counts = np.diff(first, append=again.size) + 1
        groups = grain.group[np.searchsorted(self.below, again[first], side="right")]
        fine = groups > 0
        return Ties(ordered[again[first][fine]], counts[fine], groups[fine])

    @lazy
    def codes(self) -> np.ndarray:
        """Each draw's rank on a scale of 0 to 255, in the order drawn."""
        return self.context.ranks.codes(self.values)

    @lazy
    def marked(self) -> list[np.ndarray]:
        """Whether each draw lies in the upper half of the law, and whether in its outer half."""
        return [self._looked_up(mark) for mark in self.context.ranks.marks]

    @lazy
    def histogram(self) -> np.ndarray:
        """How many draws have each code."""
        return np.bincount(self._places, minlength=256)

    @lazy
    def scores(self) -> tuple[Scores, Scores]:
        """The draws' normal scores and the squares of those, each centred on this block's mean."""
        first, second = (self._centred(table) for table in self.context.ranks.tables)
        return first, second

    @property
    def wide_scores(self) -> Scores:
        """The normal scores, cut off no sooner for few draws than for many."""
        ranks = self.context.ranks
        return self.scores[0] if ranks.wide is ranks.tables[0] else self._centred(ranks.wide)

    @lazy
    def _places(self) -> np.ndarray:
        return self.codes.astype(np.intp)

    def _looked_up(self, table: np.ndarray) -> np.ndarray:
        """Each draw's entry in a table by code. No code wraps, but that mode is the quickest."""
        return table.take(self._places, mode="wrap")

    def _centred(self, table: np.ndarray) -> Scores:
        share = self.histogram / self.size
        # Where every draw has the same score, the mean's rounding would be a perfect correlation.
        table = (table - share @ table) * (np.ptp(table[share > 0]) > 1e-9)
        series = self._looked_up(table.astype(np.float32))
        variance, largest = float(share @ table**2), float(abs(table[share > 0]).max())
        return Scores(series, variance, largest, variance_proxy(table, share))


@dataclass(frozen=True)
class Scores:
    """A bounded function of each draw, with mean zero over the block."""

    series: np.ndarray
    variance: float
    largest: float
    proxy: float
    """The variance of the narrowest normal law whose tails bound the scores'."""
