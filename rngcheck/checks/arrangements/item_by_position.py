"""The `item-by-position` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import CELLS, Arrangements, Block, cell_edges, span
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.arrangements.common.evidence import Evidence, chi_square, clearest
from rngcheck.checks.arrangements.common.prefixes import Prefixes
from rngcheck.checks.arrangements.common.tables import departures, worst_row
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import bonferroni
from rngcheck.numerics.multinomial import fit_in_turn
from rngcheck.numerics.urns import urn_two_sided

# The chi-square of the whole table costs n k steps a draw, and gets this many in all.
_STEPS = 2**23


class ItemByPosition(ArrangementCheck):
    """Is each item as likely in one position as in any other?

    Items are counted by position, in runs where there are more than 64. The count in a cell of
    this table, or in a rectangle at one of its corners, is a sum of hypergeometric variables and is
    held to Bennett's and Chernoff's bounds. So are the first items below each of 32,768 cuts.
    Each single position gets an exact chi-square. With up to 64 items the whole table gets one too,
    on as many draws as 8 million over its size.
    """

    name = "item-by-position"
    weight = 3.0

    def __init__(self, context: Arrangements) -> None:
        super().__init__(context)
        self.places = cell_edges(context.k)
        self.shape = (self.places.size - 1, context.edges.size - 1)
        self.prefixes = Prefixes(context.n, 1)

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return context.target.ordered

    def observe(self, block: Block) -> Tally:
        rows, columns = self.shape
        offsets = np.repeat(np.arange(rows) * columns, np.diff(self.places))
        table = np.bincount((block.cells + offsets).ravel(), minlength=rows * columns)
        tally: Tally = {"draws": len(block.items), "table": table.reshape(self.shape)}
        tally["first"] = self.prefixes.count(block.items[:, 0])
        room = _STEPS // table.size - block.calls.start
        if self.context.n <= CELLS and room > 0:
            tally["turns"] = _turns(block.items[:room], self.context.n)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, table, context = self.valid_draws(tally), tally["table"], self.context
        widths, heights, rng = np.diff(context.edges), np.diff(self.places), self.rng()
        expected = draws * np.outer(heights, widths / context.n)
        p_prefix, cut, seen, due = self.prefixes.worst(tally["first"], draws)
        single = np.flatnonzero(heights == 1)
        fit, row = worst_row(table[single], widths / context.n, rng)
        tests = [
            self._worst_rectangle(table, draws),
            Evidence(p_prefix, _fell(context.items(0, cut), seen, "position 0", due)),
            chi_square(f"the counts of the items in position {self.places[single[row]]}", fit),
        ]
        if "turns" in tally:
            hits, trials = tally["turns"]
            fit = fit_in_turn(hits, trials, 1 / np.arange(1, context.n + 1), rng)
            tests.append(chi_square("the counts of the items by position", fit))
        p_value, fault = clearest(tests, threshold)
        error = self.prefixes.exposed(draws, threshold / len(tests))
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
            probability_error=error,
            error_in="the CDF of the first item",
        )

    def _worst_rectangle(self, table: np.ndarray, draws: int) -> Evidence:
        sums = np.pad(table.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        row, column = np.indices(self.shape).reshape(2, -1)
        top, left = np.append(row, 0 * row), np.append(column, 0 * column)
        bottom, right = np.tile(row + 1, 2), np.tile(column + 1, 2)
        seen = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
        places = self.places[top], self.places[bottom]
        items = self.context.edges[left], self.context.edges[right]
        taken, marked, n = places[1] - places[0], items[1] - items[0], self.context.n
        p_value, i = bonferroni(urn_two_sided(seen, n, marked, taken, draws))
        which = self.context.items(items[0][i], items[1][i])
        where = span("position", places[0][i], places[1][i])
        return Evidence(p_value, _fell(which, seen[i], where, draws * taken[i] * (marked[i] / n)))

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


def _turns(items: np.ndarray, n: int) -> np.ndarray:
    """The hits and the trials of each position and item, by how many items were in the running.

    A position is offered the unused items in rising order. When m are left to offer, it takes the
    next with chance 1 / m. The last item, and a shuffle's last position, leave no choice.
    """
    positions, rows = min(items.shape[1], n - 1), np.arange(len(items))
    counts = np.zeros((2, positions, n, n + 1), np.int64)
    # For each item and draw, the unused items from that one up; and 0 once it is used.
    item, left = np.arange(n, dtype=np.int8)[:, None], np.empty((n, len(items)), np.int8)
    left[:] = n - item
    cell = np.arange(n, dtype=np.int16)[:, None] * (n + 1)
    for position in range(positions):
        taken = items[:, position].astype(np.int8)
        cells = cell + left * (item <= taken)
        for kind, seen in enumerate((cells[taken, rows], cells.ravel())):
            counts[kind, position] = np.bincount(seen, minlength=n * (n + 1)).reshape(n, n + 1)
        left -= (item < taken) & (left > 0)
        left[taken, rows] = 0
    return counts[:, :, :-1, 1:].reshape(2, -1, n)


def _fell(which: str, seen: int, where: str, expected: float) -> str:
    return f"{which} fell {count(seen)} times in {where}, where {count(expected)} were expected"
