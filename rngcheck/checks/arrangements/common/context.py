"""What the checks on shuffles and subsets share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rngcheck.checks.arrangements.common.causes import cause_of, reviewed
from rngcheck.checks.arrangements.common.prefixes import Prefixes, item_margin
from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.core.records import Finding
from rngcheck.core.wording import at_least
from rngcheck.targets.arrangements import Arrangement
from rngcheck.targets.weights import SLACK

CELLS = 64
# The least share of alpha that the test behind the stated power gets at the last look.
_POWER_SHARE = 1 / 32
SETTLED = 8
"""Fewer sightings of an end than this may be strays, and do not settle the numbering."""
# The log of the odds by which weights must favour items numbered from 1.
_DECISIVE = 20


def cell_edges(n: int) -> np.ndarray:
    """Cut 0..n-1 into about 64 runs. The ends, where off-by-one faults lie, are cut singly."""
    if n <= CELLS:
        return np.arange(n + 1)
    ends = np.arange(9)
    return np.unique(np.concatenate([ends, n * np.arange(49) // 48, n - ends]))


def span(noun: str, low: int, high: int) -> str:
    """`item 3`, or `items 3 to 9` for the run from `low` up to but not including `high`."""
    return f"{noun} {low}" if high == low + 1 else f"{noun}s {low} to {high - 1}"


class Arrangements(Context):
    """`edges` cut the items into cells, and `start` is the number that the first item goes by."""

    power_key = "probability_error"

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.target: Arrangement = setting.target
        self.n, self.k = self.target.n, self.target.k
        self.edges = cell_edges(self.n)
        zeros, tops = (int(np.count_nonzero(setting.pilot == end)) for end in (0, self.n))
        from_one = tops > zeros if zeros or tops else self._weighs_from_one()
        self.start = int(from_one) if self.target.start is None else self.target.start
        # The pilot of a few items out of many may hold neither 0 nor n. Reading the one as the
        # other is then right for either numbering.
        self.wraps = self.target.start is None and max(zeros, tops) < SETTLED

    @classmethod
    def draws_to_detect(cls, error: float, alpha: float, target: Any) -> int:
        if not target.uniform:
            margin = item_margin(target, alpha * _POWER_SHARE)
            return max(cls.least_draws, math.ceil((margin / (error - SLACK)) ** 2))
        prefixes = Prefixes(target.n, 1 if target.ordered else target.k)
        needed = (prefixes.margin(alpha * _POWER_SHARE) / (error - prefixes.unseen)) ** 2
        return max(cls.least_draws, math.ceil(needed))

    @lazy
    def pilot(self) -> Block:
        return self.view(Calls(index=0, start=0, values=self.setting.pilot))

    def view(self, calls: Calls) -> Block:
        return Block(self, calls)

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        found = next((each.details for each in findings if "error_in" in each.details), None)
        if found is None:
            return "", {}
        error, what = found["probability_error"], found["error_in"]
        sentence = f"{draws:,} draws would have exposed an error of {at_least(error)} in {what}."
        return sentence, {"probability_error": error}

    def review(self, findings: list[Finding]) -> list[Finding]:
        return reviewed(findings, self._constant())

    def diagnose(self, findings: Sequence[Finding]) -> str:
        cause = cause_of(findings, self._constant())
        return cause.message if cause else ""

    def items(self, low: int, high: int) -> str:
        """Name a run of items by the numbers that the subject gives them."""
        return span("item", low + self.start, high + self.start)

    def _weighs_from_one(self) -> bool:
        """Whether items that could be numbered either way are far likelier if they are from 1."""
        weights, pilot = self.target.unequal, self.setting.pilot
        if weights is None:
            return False
        items = pilot[(pilot >= 1) & (pilot < self.n)].astype(np.int64)
        logs = np.log(np.maximum(weights, 1e-300))
        return bool((logs[items - 1] - logs[items]).sum() > _DECISIVE)

    def _constant(self) -> bool:
        return bool((self.setting.pilot == self.setting.pilot[:1]).all())


class Block:
    """`items` holds the valid draws, numbered from 0, and `rising` holds each of them sorted."""

    def __init__(self, context: Arrangements, calls: Calls) -> None:
        self.context, self.calls = context, calls
        self.index, self.size = calls.index, len(calls.values)
        n, values = context.n, calls.values
        with np.errstate(invalid="ignore"):
            whole = values.astype(np.int64)
        items = whole - context.start
        if context.wraps:
            items[whole == (0 if context.start else n)] %= n
        self.strange = (whole != values) | (items < 0) | (items >= n)
        if (weights := context.target.unequal) is not None:
            self.strange |= weights[items.clip(0, n - 1)] == 0
        rising = np.sort(items, axis=1)
        self.valid = ~(self.strange.any(axis=1) | (rising[:, 1:] == rising[:, :-1]).any(axis=1))
        keep = slice(None) if self.valid.all() else self.valid
        self.rising = rising[keep]
        self.items = items[keep] if context.target.ordered else self.rising

    @lazy
    def cells(self) -> np.ndarray:
        """The cell of each entry of `items`."""
        n, edges = self.context.n, self.context.edges
        if n <= CELLS:
            return self.items
        if n <= self.items.size:
            return np.repeat(np.arange(edges.size - 1), np.diff(edges))[self.items]
        return np.searchsorted(edges, self.items, side="right") - 1

    @lazy
    def places(self) -> np.ndarray:
        """For shuffles, the position of each item."""
        places = np.empty(self.items.shape, np.int16)
        np.put_along_axis(places, self.items, np.arange(self.context.n, dtype=np.int16), axis=1)
        return places

    @lazy
    def cycles(self) -> np.ndarray:
        """For shuffles, the number of cycles. Items are cut out of their cycles one by one."""
        after, before = self.items.T.astype(np.int16, order="C"), self.places.T.copy()
        draw, cycles = np.arange(len(self.items)), np.ones(len(self.items), np.int64)
        for item in range(self.context.n - 1, 0, -1):
            following, preceding = after[item].copy(), before[item].copy()
            cycles += following == item
            after[preceding, draw], before[following, draw] = following, preceding
        return cycles
