"""What the checks on weighted subsets share: groups of items, and the other meaning of weights."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from rngcheck.checks.arrangements.common.context import SETTLED, Arrangements
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.core.plots import Plot, Scale, layer
from rngcheck.core.wording import plural

_CUTS = 12


class Runs:
    """The items in some `order`, cut into runs. A group is the runs up to one of the cuts."""

    def __init__(self, order: np.ndarray, chances: np.ndarray) -> None:
        """The cuts are even in the items, even in their `chances`, and close at the start."""
        n, shares = order.size, np.arange(1, _CUTS) / _CUTS
        mass = chances[order].cumsum()
        cuts = [n * shares, np.searchsorted(mass, mass[-1] * shares) + 1, 4 ** np.arange(12), [n]]
        self.order, self.cuts = order, np.unique(np.concatenate(cuts).astype(int).clip(1, n))
        self.run_of = np.empty(n, np.int8)
        self.run_of[order] = np.repeat(np.arange(self.cuts.size), np.diff(self.cuts, prepend=0))

    def in_groups(self, items: np.ndarray) -> np.ndarray:
        """How many items of each draw lie in each group. The group of all the items is left out."""
        runs = self.cuts.size
        cells = self.run_of[items] + runs * np.arange(len(items))[:, None]
        counts = np.bincount(cells.ravel(), minlength=runs * len(items)).reshape(-1, runs)
        return counts[:, :-1].cumsum(axis=1)

    def pooled(self, by_item: np.ndarray) -> np.ndarray:
        """A quantity of each item, summed over each run."""
        return np.bincount(self.run_of, by_item)


class WeightedCheck(ArrangementCheck):
    """The groups are the heaviest items, and then the first ones, up to each of about 30 cuts."""

    weight = 3.0
    heaviest: ClassVar[str]
    """What the items with the greatest weights are called."""

    def __init__(self, context: Arrangements, chances: np.ndarray) -> None:
        super().__init__(context)
        self.by_weight = Runs(np.argsort(-chances, kind="stable"), chances)
        self.by_number = Runs(np.arange(context.n), chances)

    def in_groups(self, items: np.ndarray) -> np.ndarray:
        return np.hstack([self.by_weight.in_groups(items), self.by_number.in_groups(items)])

    def group(self, index: int) -> str:
        """Name a group by its column in `in_groups`."""
        by_weight = self.by_weight.cuts[:-1]
        if index >= by_weight.size:
            return self.context.items(0, self.by_number.cuts[index - by_weight.size])
        if by_weight[index] == 1:
            return self.item(self.by_weight.order[0])
        return f"the {plural(by_weight[index], f'{self.heaviest} item')}"

    def item(self, item: int) -> str:
        return self.context.items(item, item + 1)

    def fits_better(self, seen: np.ndarray, other: np.ndarray, target: np.ndarray) -> bool:
        """Whether the items' counts are those that the `other` meaning expects, and not these.

        This only chooses a hint, so it is rough. The expected counts may be simulated.
        """
        counts, *laws = (self.by_weight.pooled(x) for x in (seen, other, target))
        near, far = (float(((counts - law) ** 2 / (counts + law + 1)).sum()) for law in laws)
        return near < min(2 * counts.size + 10, far / 3)

    def doubt(self, draws: int, *counts: np.ndarray) -> str:
        """Why there is no verdict if the events with these counts never vary, and yet could."""
        target = self.context.target
        choices = np.count_nonzero(np.asarray(target.unequal)) > target.k
        if not (choices or (target.ordered and target.k > 1)) or any(
            (x % draws).any() for x in counts
        ):
            return ""
        return f"all {draws:,} draws are the same, which shows nothing of the weights. Give more."

    def numbering_hint(self, seen: np.ndarray) -> str:
        unsure = self.context.wraps and not self.context.start and seen[0] < SETTLED
        return " If the items are numbered from 1, give start=1." if unsure else ""

    def plot(self, seen: np.ndarray, expected: np.ndarray, draws: int) -> Plot:
        runs = self.by_weight
        sizes = np.diff(runs.cuts, prepend=0)
        ranks = runs.cuts - (sizes - 1) / 2
        layers = (
            layer("line", "expected", "expected", ranks, runs.pooled(expected) / sizes / draws),
            layer("points", "seen", "seen", ranks, runs.pooled(seen) / sizes / draws),
        )
        x_label = f"rank of the item: 1 is the {self.heaviest}"
        scale: Scale = "log" if self.context.n > 100 else "linear"
        return Plot(
            "How often each item is chosen", x_label, "chance", layers, "", scale, overview=True
        )


def contenders(squared_scores: np.ndarray) -> np.ndarray:
    """The indices that are worth an exact tail: those past 2 standard deviations, or the worst."""
    return np.flatnonzero(squared_scores >= min(squared_scores.max(), 4))
