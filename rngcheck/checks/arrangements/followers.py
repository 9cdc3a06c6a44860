"""The `followers` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.arrangements.common.evidence import Evidence, chi_square, clearest
from rngcheck.checks.arrangements.common.tables import departures, worst_row
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import binomial_deviance
from rngcheck.targets.vectors.base import ends

TRACKED = 64


class Followers(ArrangementCheck):
    """Is each item followed as often by one item as by another?

    For each of the first 32 and the last 32 items, what comes next is one of the n - 1 others or
    the end, all equally likely. Each item gets an exact chi-square, and each pair Chernoff's bound.
    """

    name = "followers"

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return context.target.shuffle

    def observe(self, block: Block) -> Tally:
        n, columns = self.context.n, self.context.edges.size - 1
        # An item in the last position is counted as following itself.
        following = np.minimum(block.places[:, ends(n, TRACKED)] + 1, n - 1)
        cells = np.take_along_axis(block.cells, following, axis=1)
        rows = cells.shape[1]
        table = np.bincount((cells + columns * np.arange(rows)).ravel(), minlength=rows * columns)
        return {"draws": len(block.items), "table": table.reshape(rows, columns)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, table, context = self.valid_draws(tally), tally["table"], self.context
        law = np.diff(context.edges) / context.n
        deviance = binomial_deviance(table, draws, law)
        row, cell = np.unravel_index(deviance.argmax(), table.shape)
        p_cell = 2 * table.size * np.exp(-deviance.max())
        item, low, high = ends(context.n, TRACKED)[row], *context.edges[cell : cell + 2]
        event = "came last" if low == item == high - 1 else f"led {context.items(low, high)}"
        pair = (
            f"what follows an item is not uniform: item {item + context.start} {event} "
            f"{count(table[row, cell])} times, where {count(draws * law[cell])} were expected"
        )
        fit, worst = worst_row(table, law, self.rng())
        what = f"the counts of what follows item {ends(context.n, TRACKED)[worst] + context.start}"
        p_value, fault = clearest([Evidence(p_cell, pair), chi_square(what, fit)], threshold)
        plot = departures("What follows each item", "next item", "item", table, draws * law)
        return self.decide(
            p_value,
            threshold,
            fine="each item is followed as often by one item as by another",
            fault=fault,
            plots=[plot] if p_value <= threshold else [],
        )
