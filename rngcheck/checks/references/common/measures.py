"""The numbers by which two samplers are compared, and the edges at which they are counted.

Edges are fixed from a pilot of the reference, whose draws are not used again.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Measure:
    """One number from each draw, and how far rounding in either sampler may move it."""

    name: str
    values: np.ndarray
    error: np.ndarray


@dataclass(frozen=True)
class Scale:
    """The `edges` of a measure.

    `whole` marks the cells around each repeated value that rounding confuses with no other, within
    which nothing can be wrong. `blur` is the largest share of the rest of the law that lies within
    rounding of one value.
    """

    edges: np.ndarray
    whole: np.ndarray
    blur: float


def cut(measure: Measure, cells: int) -> Scale:
    """Edges for about so many equal cells, then ever smaller ones out to and beyond each extreme.

    An edge keeps clear of the value it comes from, which may be an atom, and an atom gets an edge
    on each side.
    """
    order = np.argsort(measure.values)
    order = order[np.isfinite(measure.values[order])]
    x, error = measure.values[order], measure.error[order]
    if not x.size:
        return Scale(np.zeros(1), np.zeros(2, bool), 1.0)
    outer = np.geomspace(1, x.size, 64).astype(int) - 1
    at = np.unique([*np.arange(cells) * x.size // cells, *outer, *(x.size - 1 - outer)])
    value, reach = x[at], 2 * error[at]
    # Sums of the same terms in another order differ in their last bits.
    same = np.minimum(8 * np.spacing(abs(value)), reach)
    start, stop = x.searchsorted(value - same), x.searchsorted(value + same, "right")
    tied = stop - start > 1
    steps, near = 2.0 ** np.arange(-4, 12, 0.5), min(16, x.size - 1)
    edges = [
        value + reach,
        np.nextafter(value - reach, -np.inf)[tied],
        x[0] - steps * (x[near] - x[0]),
        x[-1] + steps * (x[-1] - x[-1 - near]),
    ]
    first, last = x.searchsorted(value - reach), x.searchsorted(value + reach, "right")
    repeats = np.append(0, np.cumsum(x[1:] == x[:-1]))
    alone = repeats[last - 1] - repeats[first] == repeats[stop - 1] - repeats[start]
    atom = tied & alone & (abs(value) + reach < np.inf)
    kept = np.ones(x.size, int)
    for a, b in set(zip(start[atom], stop[atom], strict=True)):
        kept[a:b] = 0
    rest = np.append(0, kept.cumsum())
    most = float(np.maximum(rest[last] - rest[start], rest[stop] - rest[first]).max())
    blur = max(most - 1, 0.0)
    every = np.unique(np.nan_to_num(np.concatenate(edges)))
    opened, closed = (
        np.bincount(every.searchsorted(ends[atom]) + past, minlength=every.size + 2)
        for past, ends in enumerate((value - reach, value + reach))
    )
    return Scale(every, (opened - closed).cumsum()[:-1] > 0, (blur + 3 * blur**0.5) / x.size)
