"""The Dirichlet law."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.numerics.precision import ULPS, Precision
from rngcheck.targets.base import Target
from rngcheck.targets.vectors.base import Constraint, VectorLaw, groups, numbers
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rows import Rows, once
from rngcheck.targets.vectors.rulers import COARSE, Ruler, ruler


class Dirichlet(VectorLaw):
    """Any sum of its columns is beta, and so is each column's share of those from it onward."""

    def __init__(self, alpha: np.ndarray) -> None:
        super().__init__("dirichlet", alpha.size)
        self.alpha = alpha

    @once
    def error(self, rows: Rows) -> np.ndarray:
        # Stick-breaking, which NumPy uses for small alphas, rounds every entry as coarsely as 1.
        return rows.error() + rows.noise()

    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        x, error = rows.x, self.error(rows).sum(axis=0)
        bug = "Is it normalised along the wrong axis, or clipped afterwards?"
        yield Constraint("the entries must sum to 1", abs(x.sum(axis=0) - 1), error, bug)
        bug = "Is one entry taken as 1 less the sum of independent ones?"
        yield Constraint("no entry may be negative", -x.min(axis=0), error, bug)

    def margin(self, j: int, precision: Precision, cells: int = COARSE) -> Ruler:
        law = ruler("beta", self.alpha[j], np.delete(self.alpha, j).sum(), cells=cells)
        stored = Precision(precision.type).error(np.array([0.0, 1.0]))
        low, high = 3 * (stored + ULPS * precision.eps)
        return law.within(low, 1 - high)

    def projections(self, rows: Rows) -> Iterator[Reading]:
        x, error = rows.x, self.error(rows)
        for name, part in groups(self.d):
            law = ruler("beta", self.alpha[part].sum(), np.delete(self.alpha, part).sum())
            yield Reading.around(name, x[part].sum(axis=0), error[part].sum(axis=0), law)

    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        x, error = rows.x, self.error(rows)
        low, high = np.maximum(x - error, 0), np.maximum(x + error, error)
        least, most = (each[::-1].cumsum(axis=0)[::-1] for each in (low, high))
        for j in range(self.d - 1):
            # An edge of the ruler may be 0 or 1 itself, so the bounds reach past those.
            yield Reading(
                f"column {j}'s share of columns {j} to {self.d - 1}",
                low[j] / (low[j] + most[j + 1]) - 2.0**-52,
                high[j] / (high[j] + least[j + 1]) + 2.0**-52,
                ruler("beta", self.alpha[j], self.alpha[j + 1 :].sum()),
            )

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        alpha, size = self.alpha, (n, self.d)
        yield "", rng.dirichlet(alpha, n)
        yield "Is alpha in the wrong order?", rng.dirichlet(alpha[::-1], n)
        yield "Is alpha normalised to sum to 1?", rng.dirichlet(alpha / alpha.sum(), n)
        yield "Is alpha off by one?", rng.dirichlet(alpha + 1, n)
        for bug, parts in (
            ("Are uniforms normalised? It takes gamma variables.", alpha * rng.random(size)),
            ("Is alpha the gamma's scale rather than its shape?", rng.exponential(alpha, size)),
            ("Are independent beta margins normalised?", rng.beta(alpha, _others(alpha), size)),
            ("Does a gamma variable underflow?", np.maximum(rng.gamma(alpha, size=size), 1e-300)),
        ):
            yield bug, parts / parts.sum(axis=1, keepdims=True)


def dirichlet(alpha: Any) -> Target:
    """The Dirichlet law, for each alpha from 1e-10 to 1e10."""
    values = numbers("alpha", alpha)
    if not ((values >= 1e-10) & (values <= 1e10)).all():
        raise InputError(f"each alpha must be from 1e-10 to 1e10, not {alpha!r:.80}.")
    return Dirichlet(values)


def _others(alpha: np.ndarray) -> np.ndarray:
    return np.maximum(alpha.sum() - alpha, alpha.min())
