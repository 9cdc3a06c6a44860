"""Sums of the products of scores of two coordinates, and how unlikely they are."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.vectors.common.scores import scores
from rngcheck.numerics.bounds import bennett
from rngcheck.numerics.chernoff import Score, sum_tail
from rngcheck.targets.vectors.base import ends

_CANDIDATES = 64


class Scored:
    """Score i is of `degree[i]` + 1 in coordinate `owner[i]`. The linear ones come first.

    `laws` holds the masses of each coordinate's cells, and the error of their CDF.
    """

    def __init__(self, laws: Sequence[tuple[np.ndarray, float]]) -> None:
        self.laws, self.d = laws, len(laws)
        watched = ends(self.d)
        self.owner = np.concatenate([np.arange(self.d), watched, watched])
        self.degree = np.repeat([0, 1, 2], [self.d, watched.size, watched.size])
        self.cells = max(masses.size for masses, _ in laws)
        tables = np.zeros((self.d, 3, self.cells), np.float32)
        for table, (masses, _) in zip(tables, laws, strict=True):
            table[:, : masses.size] = scores(masses, 3, 0.006)
        self.tables = tables[self.owner, self.degree]
        self.paths = abs(np.diff(self.tables, prepend=self.tables[:, :1])).cumsum(axis=1)

    def tally(self, cells: Sequence[tuple[np.ndarray, np.ndarray]]) -> Tally:
        """Reduce the first and the last cell in which each coordinate of each draw may lie."""
        n = cells[0][0].size
        values, moves = np.empty((self.owner.size, n), np.float32), np.zeros((2, self.owner.size))
        doubtful = [np.flatnonzero(first != last) for first, last in cells]
        for i, owner in enumerate(self.owner):
            first, last = cells[owner]
            values[i] = self.tables[i].take(first)
            # Rounding can move a score by no more than it varies over the cells that are in doubt.
            move = self.paths[i, last[doubtful[owner]]] - self.paths[i, first[doubtful[owner]]]
            moves[:, i] = move.sum(dtype=float), move @ move.astype(float)
        earlier, later = (np.ascontiguousarray(values[: self.d, i::2][:, : n // 2]) for i in (0, 1))
        return {
            "counts": np.array([np.bincount(first, minlength=self.cells) for first, _ in cells]),
            "moves": moves,
            "within": _sums(values, values),
            "across": _sums(earlier, later),
        }


class Products:
    """The sums of one part of a tally: `within` a draw, or `across` two."""

    def __init__(self, scored: Scored, tally: Tally, part: str) -> None:
        sums = tally[part]
        self.scored, self.n, total = scored, sums["n"], sums["products"]
        size = len(total)
        tables, counts = scored.tables[:size].astype(float), tally["counts"][scored.owner[:size]]
        self.shares = counts / counts[0].sum()
        self.tables, self.largest = tables, abs(tables).max(axis=1)
        self.centred = total - np.outer(sums["first"], sums["second"]) / self.n
        first, second = (
            np.sqrt(np.maximum(sums[f"{side} squared"] - sums[side] ** 2 / self.n, 0))
            for side in ("first", "second")
        )
        spread = np.outer(first, second)
        varies = spread > 1e-3
        self.correlations = np.where(varies, self.centred / spread, 0.0).clip(-1, 1)
        moved, root = tally["moves"][0, :size], np.sqrt(tally["moves"][1, :size])
        length = np.sqrt((counts * tables**2).sum(axis=1))
        # By Hoelder's and by Cauchy's inequality.
        slack = np.minimum(np.outer(moved, self.largest), np.outer(root, length + root / 2))
        self.excess = np.sign(total) * np.maximum(abs(total) - slack - slack.T, 0)

    def worst(self, used: np.ndarray, share: float) -> tuple[float, int, int, float]:
        """One p-value for the pairs that are `used`, with the worst of them and its correlation."""
        size = np.where(used, np.minimum(abs(self.excess), self.n * abs(self.correlations)), -1)
        top = np.argpartition(-size, min(_CANDIDATES, size.size - 1), axis=None)[:_CANDIDATES]
        rows, columns = np.unravel_index(top, size.shape)
        rough = bennett(size[rows, columns], self.n, self.largest[rows] * self.largest[columns])
        # Where several have underflowed, the largest sum is the one to name.
        chosen = np.lexsort((-size[rows, columns], rough))[0]
        i, j = int(rows[chosen]), int(columns[chosen])
        # Short of this the bound would come to about 1, and is not worth its cost.
        p_value = 1.0
        if size[i, j] ** 2 > 2 * self.n * np.log(used.sum() / share):
            p_value = max(
                sum_tail(self.excess[i, j], self.n, self._lawful(i), self._lawful(j)),
                sum_tail(self.centred[i, j], self.n, self._seen(i), self._seen(j)),
            )
        return p_value * used.sum() / share, i, j, float(self.correlations[i, j])

    def _lawful(self, i: int) -> Score:
        masses, error = self.scored.laws[self.scored.owner[i]]
        return Score(self.tables[i, : masses.size], masses, error)

    def _seen(self, i: int) -> Score:
        held = self.shares[i] > 0
        return Score(self.tables[i, held] - self.shares[i] @ self.tables[i], self.shares[i, held])


def _sums(first: np.ndarray, second: np.ndarray) -> Tally:
    sums = {"n": first.shape[1], "products": (first @ second.T).astype(float)}
    for side, values in (("first", first), ("second", second)):
        sums[side] = values.sum(axis=1, dtype=float)
        sums[f"{side} squared"] = np.einsum("ij,ij->i", values, values, dtype=float)
    return sums
