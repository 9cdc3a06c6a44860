"""The multinomial law."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import whole
from rngcheck.numerics.precision import Precision
from rngcheck.targets.base import Target
from rngcheck.targets.vectors.base import Constraint, VectorLaw, groups, numbers
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rows import Rows, once
from rngcheck.targets.vectors.rulers import COARSE, Ruler, binomial_cdf, binomial_ruler, ruler


class Multinomial(VectorLaw):
    """Any sum of its columns is binomial, and so is each column given those before it."""

    def __init__(self, n: int, p: np.ndarray) -> None:
        super().__init__("multinomial", p.size)
        self.n, self.p, self.possible = n, p, np.flatnonzero(p)
        # With many trials few counts recur, and each needs its own incomplete beta function.
        self.cost *= 1 if n <= 1000 else 8

    def whole(self, j: int) -> bool:
        return True

    @once
    def error(self, rows: Rows) -> np.ndarray:
        return rows.count_error()

    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        x, error = rows.x, self.error(rows).sum(axis=0)
        bug = "Is each column drawn as an independent binomial, or is a trial lost to rounding?"
        gap = abs(x.sum(axis=0) - self.n)
        yield Constraint(f"the counts must sum to {self.n}", gap, error, bug)
        gap = abs(x - np.rint(x).clip(0)).max(axis=0)
        bug = "Is it a normal approximation, or is the last count what the others leave?"
        yield Constraint("the counts must be whole and not negative", gap, 0, bug)
        for j in np.flatnonzero(self.p == 0):
            bug = "Does it get the trials that rounding leaves over?"
            yield Constraint(f"column {j}, whose p is 0, must be 0", abs(x[j]), 0, bug)

    def margin(self, j: int, precision: Precision, cells: int = COARSE) -> Ruler:
        return binomial_ruler(self.n, self.p[j], cells)

    def projections(self, rows: Rows) -> Iterator[Reading]:
        x, error = rows.x, self.error(rows)
        for name, part in groups(self.d):
            law = binomial_ruler(self.n, min(self.p[part].sum(), 1.0))
            yield Reading.around(name, x[part].sum(axis=0), error[part].sum(axis=0), law)

    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        error = self.error(rows)
        least, most = ((rows.x + each).clip(0, self.n).astype(np.int64) for each in (-error, error))
        before = [(self.n - each.cumsum(axis=0) + each).clip(0) for each in (least, most)]
        for j in self.possible[:-1]:
            share = self.p[j] / self.p[j:].sum()
            # The quantile rises with the count, and falls with the trials that are left.
            low = self._quantiles(before[0][j], share, least[j])
            high = self._quantiles(before[1][j], share, most[j]) if error.any() else low
            jitter = (0, 1) if rng is None else [rng.random(rows.size)] * 2
            ends = (a + (b - a) * u for (a, b), u in zip((low, high), jitter, strict=True))
            name = f"the quantile of column {j}" + (", given those before it," if j else "")
            yield Reading(name, next(ends), next(ends), ruler("uniform"))

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        yield "", rng.multinomial(self.n, self.p, n)
        yield "Is p in the wrong order?", rng.multinomial(self.n, self.p[::-1], n)
        yield "Is p shifted by one column?", rng.multinomial(self.n, np.roll(self.p, 1), n)
        yield "Is p shifted by one column?", rng.multinomial(self.n, np.roll(self.p, -1), n)
        unscaled = np.append(self.p[:-1], 1) * np.append(1, (1 - self.p[:-1]).cumprod())
        bug = "Is each binomial's p not divided by the probability that is left?"
        yield bug, rng.multinomial(self.n, unscaled / unscaled.sum(), n)

    def _quantiles(self, left: np.ndarray, share: float, counts: np.ndarray) -> list[np.ndarray]:
        """P(X < count) and P(X <= count), for X binomial in the trials that are left."""
        pairs, which = np.unique(left * (self.n + 1) + counts, return_inverse=True)
        trials, k = np.divmod(pairs, self.n + 1)
        return [binomial_cdf(trials, share, k - step)[which] for step in (1, 0)]


def multinomial(n: int, p: Any) -> Target:
    """The counts of n trials over categories with probabilities p, for n up to 1e9."""
    shares = numbers("p", p)
    if (shares < 0).any() or abs(shares.sum() - 1) > 1e-6 or np.count_nonzero(shares) < 2:
        raise InputError(
            f"p must sum to 1, with none negative and at least two above 0, not {p!r:.80}."
        )
    return Multinomial(whole("n", n, 1, 10**9), shares / shares.sum())
