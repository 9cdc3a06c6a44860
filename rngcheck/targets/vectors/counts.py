"""The multinomial law."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import whole
from rngcheck.targets.base import Target
from rngcheck.targets.vectors.base import Constraint, VectorLaw, ends, groups, numbers
from rngcheck.targets.vectors.readings import Reading, binomial_cdf, ruler
from rngcheck.targets.vectors.rounding import Rounding


class Multinomial(VectorLaw):
    """Any sum of its columns is binomial, and so is each column given those before it."""

    def __init__(self, n: int, p: np.ndarray) -> None:
        super().__init__("multinomial", p.size)
        self.n, self.p, self.possible = n, p, np.flatnonzero(p)
        # With many trials few counts recur, and each needs its own incomplete beta function.
        self.cost *= 1 if n <= 1000 else 8

    def constraints(self, x: np.ndarray, rounding: Rounding) -> Iterator[Constraint]:
        bug = "Is each column drawn as an independent binomial, or is a trial lost to rounding?"
        yield Constraint(f"the counts must sum to {self.n}", abs(x.sum(axis=0) - self.n), 0, bug)
        gap = abs(x - np.rint(x).clip(0)).max(axis=0)
        bug = "Is it a normal approximation, or is the last count what the others leave?"
        yield Constraint("the counts must be whole and not negative", gap, 0, bug)
        for j in np.flatnonzero(self.p == 0):
            bug = "Does it get the trials that rounding leaves over?"
            yield Constraint(f"column {j}, whose p is 0, must be 0", abs(x[j]), 0, bug)

    def margins(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        return self._sums([(f"column {j}", slice(j, j + 1)) for j in ends(self.d)], x)

    def projections(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        return self._sums(list(groups(self.d)), x)

    def coordinates(
        self, x: np.ndarray, rounding: Rounding, rng: np.random.Generator | None
    ) -> Iterator[Reading]:
        counts = x.clip(0, self.n).astype(np.int64)
        left = (self.n - counts.cumsum(axis=0) + counts).clip(0)
        for j in self.possible[ends(self.possible.size - 1)]:
            pairs, which = np.unique(left[j] * (self.n + 1) + counts[j], return_inverse=True)
            trials, k = np.divmod(pairs, self.n + 1)
            share = self.p[j] / self.p[j:].sum()
            low, high = (binomial_cdf(trials, share, k - step)[which] for step in (1, 0))
            if rng is not None:
                low = high = low + (high - low) * rng.random(low.size)
            name = f"the quantile of column {j}" + (", given those before it," if j else "")
            yield Reading(name, low, high, ruler("uniform"))

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        yield "", rng.multinomial(self.n, self.p, n)
        yield "Is p in the wrong order?", rng.multinomial(self.n, self.p[::-1], n)
        yield "Is p shifted by one column?", rng.multinomial(self.n, np.roll(self.p, 1), n)
        yield "Is p shifted by one column?", rng.multinomial(self.n, np.roll(self.p, -1), n)
        unscaled = np.append(self.p[:-1], 1) * np.append(1, (1 - self.p[:-1]).cumprod())
        bug = "Is each binomial's p not divided by the probability that is left?"
        yield bug, rng.multinomial(self.n, unscaled / unscaled.sum(), n)

    def _sums(self, parts: list[tuple[str, slice]], x: np.ndarray) -> Iterator[Reading]:
        for name, part in parts:
            law = ruler("binomial", self.n, min(self.p[part].sum(), 1.0))
            yield Reading.around(name, x[part].sum(axis=0), 0.0, law)


def multinomial(n: int, p: Any) -> Target:
    """The counts of n trials over categories with probabilities p, for n up to 1e9."""
    shares = numbers("p", p)
    if (shares < 0).any() or abs(shares.sum() - 1) > 1e-6 or np.count_nonzero(shares) < 2:
        raise InputError(
            f"p must sum to 1, with none negative and at least two above 0, not {p!r:.80}."
        )
    return Multinomial(whole("n", n, 1, 10**9), shares / shares.sum())
