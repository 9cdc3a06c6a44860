"""Looks for a simple slip that explains why draws do not fit their target."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.draws.common.modulo import modulo_bias
from rngcheck.core.wording import number, percent
from rngcheck.numerics.bounds import dkw_distance
from rngcheck.targets.grid import Grid
from rngcheck.targets.integers import UniformIntegers
from rngcheck.targets.law import Law

_POINTS = 255


@dataclass(frozen=True)
class Sketch:
    """Some quantiles x of n draws, with the shares of the draws below each and at or below it."""

    n: int
    x: np.ndarray
    under: np.ndarray
    through: np.ndarray

    @classmethod
    def of(cls, ordered: np.ndarray) -> Sketch:
        n = ordered.size
        x = np.unique(ordered[((np.arange(_POINTS) + 0.5) / _POINTS * n).astype(np.int64)])
        x = x[np.isfinite(x)]
        shares = (np.searchsorted(ordered, x, side=side) / n for side in ("left", "right"))
        return cls(n, x.astype(float), *shares)

    @classmethod
    def counted(cls, grid: Grid, below: np.ndarray, n: int) -> Sketch:
        """Of all the draws of a discrete law, at points between its values."""
        edges = np.union1d(grid.pooled(_POINTS), [0, grid.x.size - 1])
        return cls(n, grid.cuts[edges], below[edges] / n, below[edges] / n)


def near_miss(sketch: Sketch, grid: Grid) -> str:
    """Name the first slip under which the draws would fit, or return nothing."""
    below = np.rint(sketch.through * sketch.n)
    return (
        _clipped(sketch, grid)
        or _first_fit(sketch, grid)
        or _modulo(grid, sketch.x, below, sketch.n)
    )


def counted_miss(grid: Grid, below: np.ndarray, n: int) -> str:
    """The same for a discrete law, from the counts of all n draws at the grid's edges.

    These show slips that are too slight for a sketch of one block, or for `ks` itself.
    """
    if not grid.law.discrete:
        return ""
    return _modulo(grid, grid.x, below, n) or _first_fit(Sketch.counted(grid, below, n), grid)


def _clipped(sketch: Sketch, grid: Grid) -> str:
    """Whether many draws, though not most, lie exactly on an end of a continuous law's support."""
    at_an_end = np.isin(sketch.x, grid.law.support)
    if grid.law.discrete or not at_an_end.any():
        return ""
    share = float((sketch.through - sketch.under)[at_an_end].sum())
    allowed = np.diff(grid.around(sketch.x[at_an_end]), axis=0).sum()
    if not 3 * allowed + 25 / sketch.n < share < 0.99:
        return ""
    ends = " or ".join(map(number, sketch.x[at_an_end]))
    return f"{percent(share)} of the draws are exactly {ends}. Are they clipped, and not redrawn?"


def _modulo(grid: Grid, x: np.ndarray, below: np.ndarray, n: int) -> str:
    law = grid.law
    if not isinstance(law, UniformIntegers):
        return ""
    ends = np.floor(x) - law.support[0] + 1
    if below[ends <= 0].any() or (below[ends >= law.size] < n).any():
        return ""
    return modulo_bias(ends, below, n, law.size)


def _first_fit(sketch: Sketch, grid: Grid) -> str:
    limit = dkw_distance(1e-3, sketch.n)
    # Unless the sketch itself rejects the target, it cannot tell one neighbour from another.
    if not sketch.x.size or _distance(sketch, grid, grid.law) < 1.5 * limit:
        return ""
    for law, shift, scale, words in _candidates(sketch, grid):
        # A few points first: most candidates are far off, and some CDFs are slow.
        if all(_distance(sketch, grid, law, shift, scale, step) < limit for step in (32, 2)):
            return words
    return ""


def _candidates(sketch: Sketch, grid: Grid) -> Iterator[tuple[Law, float, float, str]]:
    law = grid.law
    if law.discrete:
        for shift, direction in ((-1, "less"), (1, "more")):
            hint = f"The draws fit if each is taken to be 1 {direction} than it should be."
            yield law, shift, 1, f"{hint} Off by one?"
    for other, question in law.near_misses():
        yield other, 0, 1, f"The draws fit {other.name}. {question}"
    yield law, 0, -1, "The draws fit with their sign reversed."
    levels = (sketch.under + sketch.through) / 2
    body = (levels > 0.05) & (levels < 0.95)
    if law.discrete or body.sum() < 20:
        return
    ideal, seen = np.interp(levels[body], grid.cdf, grid.x), sketch.x[body]
    scale = np.std(seen) / np.std(ideal)
    if not 0 < scale < np.inf:
        return
    shift, factor = np.mean(seen - ideal), seen @ ideal / (ideal @ ideal)
    yield law, shift, 1, f"The draws fit the target shifted by {number(shift)}."
    yield law, 0, factor, f"The draws fit the target multiplied by {number(factor)}."
    words = f"The draws fit the target with {number(scale)} times the spread"
    yield law, np.mean(ideal) * (1 - scale), scale, f"{words}."
    yield law, np.mean(seen - scale * ideal), scale, f"{words}, shifted by {number(shift)}."


def _distance(
    sketch: Sketch, grid: Grid, law: Law, shift: float = 0, scale: float = 1, step: int = 2
) -> float:
    """The largest gap between the sketch and the CDF of shift + scale * X."""
    some = slice(None, None, step if sketch.x.size > 64 else 1)
    x, under, through = sketch.x[some], sketch.under[some], sketch.through[some]
    room = 2 * grid.tolerance(x) + 1e-6 * law.discrete
    ends = [law.tails(((x + side * room - shift) / scale).clip(max=law.reach)) for side in (-1, 1)]
    before, after = (end[int(scale < 0)] for end in ends)
    gap = np.maximum(through - after, before - under).max()
    return float(gap) if gap == gap else 1.0
