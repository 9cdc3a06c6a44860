"""The `item-by-position` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block, cell_edges, span
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.arrangements.common.tables import departures, worst_row
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import bonferroni
from rngcheck.numerics.urns import urn_two_sided


class ItemByPosition(ArrangementCheck):
    """Is each item as likely in one position as in any other?

    Items are counted by position, in runs where there are more than 64. The count in a cell of
    this table, or in a rectangle at one of its corners, is a sum of hypergeometric variables and is
    held to Bennett's and Chernoff's bounds. Each single position also gets an exact chi-square.
    """

    name = "item-by-position"
    weight = 3.0

    def __init__(self, context: Arrangements) -> None:
        super().__init__(context)
        self.places = cell_edges(context.k)
        self.shape = (self.places.size - 1, context.edges.size - 1)

    @classmethod
    def applies(cls, context: Arrangements) -> bool:
        return context.target.ordered

    def observe(self, block: Block) -> Tally:
        rows, columns = self.shape
        offsets = np.repeat(np.arange(rows) * columns, np.diff(self.places))
        table = np.bincount((block.cells + offsets).ravel(), minlength=rows * columns)
        return {"draws": len(block.items), "table": table.reshape(self.shape)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, table = self.valid_draws(tally), tally["table"]
        widths, heights = np.diff(self.context.edges), np.diff(self.places)
        expected = draws * np.outer(heights, widths / self.context.n)
        p_part, fault = self._worst_rectangle(table, draws)
        single = np.flatnonzero(heights == 1)
        p_row, row = worst_row(table[single], widths / self.context.n, self.rng())
        p_value = 2 * min(p_part, p_row)
        if 2 * p_part > threshold:
            fault = f"the items in position {self.places[single[row]]} do not fit a uniform law"
        failed = p_value <= threshold
        bug = self._bug(table, expected) if failed else ""
        return self.decide(
            p_value,
            threshold,
            fine="each item is as likely in one position as in another",
            fault=fault,
            hint=bug or "Is a random index drawn from the wrong range, or with modulo bias?",
            plots=[departures("Item by position", "item", "position", table, expected)] * failed,
            likely_bug=bug,
        )

    def _worst_rectangle(self, table: np.ndarray, draws: int) -> tuple[float, str]:
        sums = np.pad(table.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        row, column = np.indices(self.shape).reshape(2, -1)
        top, left = np.append(row, 0 * row), np.append(column, 0 * column)
        bottom, right = np.tile(row + 1, 2), np.tile(column + 1, 2)
        seen = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
        places = self.places[top], self.places[bottom]
        items = self.context.edges[left], self.context.edges[right]
        taken, marked, n = places[1] - places[0], items[1] - items[0], self.context.n
        p_value, i = bonferroni(urn_two_sided(seen, n, marked, taken, draws))
        return p_value, (
            f"{self.context.items(items[0][i], items[1][i])} fell {count(seen[i])} times in "
            f"{span('position', places[0][i], places[1][i])}, "
            f"where {count(draws * taken[i] * (marked[i] / n))} were expected"
        )

    def _bug(self, table: np.ndarray, expected: np.ndarray) -> str:
        if not self.context.target.shuffle:
            return ""
        n, edges = self.context.n, self.context.edges
        ends = (table[i, i] == table[i].sum() for i in (0, -1))
        if any(ends):
            return "An item at one end never moves. Does the loop or its range stop one short?"
        # The chance that item a ends in position b when step i swaps position i with any other.
        a = (edges[:-1] + edges[1:] - 1) / 2
        unmoved, undisturbed = (1 - 1 / n) ** a, (1 - 1 / n) ** (n - 1 - a[:, None])
        behind = np.where(
            a[:, None] < a, 0.0, np.where(a[:, None] > a, 1, 0.5 + 0.5 / np.diff(edges))
        )
        naive = undisturbed + unmoved * (1 - undisturbed * behind)

        def misfit(shape: np.ndarray | float) -> float:
            return float(((table - expected * shape) ** 2 / expected).sum() - table.size)

        if min(misfit(naive), misfit(naive[::-1, ::-1])) < 0.1 * misfit(1.0):
            return (
                "This is the bias of swapping every item with any position. "
                "Swap item i only with itself or a position that the loop has not yet passed."
            )
        return ""
