"""Draws from a law by inverting its own CDF, so that they cannot disagree with it as a sampler can.

The CDF is taken as linear within each cell of a table. Cells are halved until the chi-square
divergence D of the table from the law is tiny. That of n draws is then about n D, and while this is
well below 1 no check can tell them from exact ones.
"""

from __future__ import annotations

import weakref

import numpy as np

from rngcheck.targets.law import Law
from rngcheck.targets.survey import survey

HARMLESS = 0.1
"""The divergence that all the draws of an audit together may have."""

_FIRST_CELLS = 1024
_ROUNDS = 64
_AIM = 1e-9
_GUIDES = 2**17
_known: weakref.WeakKeyDictionary[Law, Inverse] = weakref.WeakKeyDictionary()


class Inverse:
    """Cell i ends at x[i], where the CDF is below[i]."""

    def __init__(self, law: Law) -> None:
        self.discrete = law.discrete
        if law.atoms is not None:
            self.x, self.divergence = law.atoms, 0.0
            below, self.widths = law.tails(law.atoms)[0], np.zeros(law.atoms.size)
        else:
            self.x, below, self.divergence = _table(law)
            self.widths = np.diff(self.x, prepend=self.x[0])
            # What lies between two neighbouring floats is an atom at the upper one.
            self.widths[1:][np.nextafter(self.x[:-1], np.inf) == self.x[1:]] = 0.0
        self.divergence += 1 - below[-1]
        self.below = np.maximum.accumulate(below) / below.max()
        self.masses = np.diff(self.below, prepend=0.0)
        self._guide = np.searchsorted(self.below, np.arange(_GUIDES) / _GUIDES, side="right")

    @property
    def most_draws(self) -> int:
        """How many draws can pass for exact ones."""
        return int(HARMLESS / max(self.divergence, 1e-15))

    def draw(self, rng: np.random.Generator, n: int) -> np.ndarray:
        u = rng.random(n)
        cell = self._guide[(u * _GUIDES).astype(np.intp)]
        further = np.flatnonzero(u >= self.below[cell])
        cell[further] = np.searchsorted(self.below, u[further], side="right")
        width = self.widths[cell]
        if self.discrete:
            return self.x[cell] - np.floor(rng.random(n) * np.rint(width))
        return self.x[cell] - (self.below[cell] - u) / self.masses[cell] * width


def inverse(law: Law) -> Inverse:
    """The law's table, which is built once."""
    if law not in _known:
        _known[law] = Inverse(law)
    return _known[law]


def _table(law: Law) -> tuple[np.ndarray, np.ndarray, float]:
    found = survey(law, _FIRST_CELLS)

    def measured(
        start: np.ndarray, stop: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> np.ndarray:
        """For each cell: its ends, the CDF there, the same of its middle, and its divergence."""
        middle = law.floor(start / 2 + stop / 2)
        inner = (start < middle) & (middle < stop) & (high > low)
        at = low.copy()
        at[inner] = law.tails(middle[inner])[0]
        at = np.where(np.isnan(at), low, at).clip(low, high)
        with np.errstate(all="ignore"):
            share, mass = (middle / 2 - start / 2) / (stop / 2 - start / 2), high - low
            error = (abs(at - low - share * mass) - found.error - 2.0**-52).clip(0)
            # A density that is linear across the cell gives 16/3 error^2 / mass.
            divergence = 16 / 3 * error**2 / mass
        if law.discrete and not law.smooth:
            # A comb would not show at the middle, so such a law is split down to its atoms.
            divergence = np.where(stop - start <= 64, mass, divergence)
        return np.array([start, stop, low, high, middle, at, np.where(inner, divergence, 0.0)])

    cells = measured(found.x[:-1], found.x[1:], found.below[:-1], found.below[1:])
    budget = 16 * found.budget
    for _ in range(_ROUNDS):
        divergence = cells[-1]
        if divergence.sum() <= _AIM or budget < 2:
            break
        count = min(int(np.count_nonzero(divergence >= divergence.mean())), budget // 2)
        worst = np.argsort(-divergence, kind="stable")[:count]
        start, stop, low, high, middle, at, _ = cells[:, worst]
        halves = (start, middle), (middle, stop), (low, at), (at, high)
        cells = np.hstack([np.delete(cells, worst, 1), measured(*map(np.concatenate, halves))])
        budget -= 2 * count
    # The middles are known by now, and make the table finer than it was measured to be.
    cells = cells[:, np.argsort(cells[0])]
    inner = (cells[0] < cells[4]) & (cells[4] < cells[1])
    x = np.concatenate([found.x[:1], cells[1], cells[4, inner]])
    below = np.concatenate([found.below[:1], cells[3], cells[5, inner]])
    order = np.argsort(x)
    return x[order], below[order], float(cells[-1].sum())
