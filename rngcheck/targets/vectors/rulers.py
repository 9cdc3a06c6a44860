"""Scalar laws cut into cells, against which readings are counted."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from rngcheck.numerics.functions import Curve
from rngcheck.numerics.precision import Precision
from rngcheck.numerics.roots import bisect
from rngcheck.targets.law import Law
from rngcheck.targets.rounded import Rounded
from rngcheck.targets.survey import MAX_CELLS, survey

COARSE = 64
_FAR = 1e150
_ERROR = 1e-12

# The CDF of each law that readings follow, its inverse and its support.
_LAWS: dict[str, tuple[Any, Any, float, float]] = {
    "uniform": (lambda x: x, lambda u: u, 0, 1),
    "normal": (special.ndtr, special.ndtri, -_FAR, _FAR),
    "t": (special.stdtr, special.stdtrit, -_FAR, _FAR),
    "chi2": (special.chdtr, lambda df, u: 2 * special.gammaincinv(df / 2, u), 0, _FAR),
    "inverse chi2": (
        lambda df, x: special.chdtrc(df, 1 / x),
        lambda df, u: 1 / special.chdtri(df, u),
        1 / _FAR,
        _FAR,
    ),
    "f": (special.fdtr, special.fdtri, 0, _FAR),
    "beta": (special.betainc, special.betaincinv, 0, 1),
    "cosine": (
        lambda a, x: special.betainc(a, a, (1 + x) / 2),
        lambda a, u: 2 * special.betaincinv(a, a, u) - 1,
        -1,
        1,
    ),
}


@dataclass(frozen=True, eq=False)
class Ruler:
    """A scalar law cut at `edges`, at which its CDF is `levels` to within `error`."""

    cdf: Curve
    edges: np.ndarray
    levels: np.ndarray
    error: float
    gap: float
    """The largest CDF error that can lie within one cell, and show at neither of its edges."""
    lumped: float = 0.0
    """The mass that rounding cannot tell from an end or from zero. It is not part of `gap`."""
    discrete: bool = False

    @property
    def masses(self) -> np.ndarray:
        """The probability of each cell, from the one below the first edge."""
        return np.diff(self.levels, prepend=0, append=1)

    @property
    def coarse(self) -> np.ndarray:
        """The positions of about 100 of the edges, which reach 2^-24 in each tail."""
        return _nearest(self.levels, COARSE)

    def between(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The probability from `low` to `high`, both included."""
        # A law on the integers may read what lies within 1e-9 of one as that integer.
        step = 1e-6 + np.spacing(abs(low)) if self.discrete else 0.0
        return self.cdf(high) - self.cdf(low - step)

    def quantile(self, u: Any) -> np.ndarray:
        """The first edge at which the CDF reaches u."""
        return self.edges[np.searchsorted(self.levels[:-1], u)]

    def scaled(self, centre: float, scale: float) -> Ruler:
        """The ruler of centre + scale X."""
        return replace(
            self, cdf=lambda x: self.cdf((x - centre) / scale), edges=centre + scale * self.edges
        )

    def within(self, low: float, high: float) -> Ruler:
        """The ruler on which all that lies below `low` is one value, and all above `high` too."""
        kept, ends = (low < self.edges) & (self.edges < high), self.cdf(np.array([low, high]))
        levels = np.maximum.accumulate([ends[0], *self.levels[kept], ends[1]])
        edges, gap = np.array([low, *self.edges[kept], high]), float(np.diff(levels).max())
        return Ruler(self.cdf, edges, levels, self.error, gap, max(ends[0], 1 - ends[1]))


@functools.lru_cache(maxsize=4096)
def ruler(name: str, *parameters: float, cells: int = COARSE) -> Ruler:
    """The ruler of a continuous law that is known by name."""
    function, inverse, low, high = _LAWS[name]
    cdf, wanted = functools.partial(function, *parameters), _levels(cells)
    edges = np.clip(inverse(*parameters, wanted), low, high)
    if (missed := ~(abs(cdf(edges) - wanted) < 0.1 / cells)).any():
        ends = (np.full(missed.sum(), float(x)) for x in (low, high))
        edges[missed] = bisect(cdf, wanted[missed], *ends)
    # With tiny shapes, every quantile of a beta law lies within rounding of 0 or of 1.
    edges = np.union1d(edges, [0.01, 0.5, 0.99] if name == "beta" else [])
    levels = np.maximum.accumulate(cdf(edges))
    gap = float(np.diff(levels, prepend=0, append=1).max())
    return Ruler(lambda x: cdf(x.clip(low, high)), edges, levels, _ERROR, gap)


@functools.lru_cache(maxsize=4096)
def binomial_ruler(n: int, p: float, cells: int = COARSE) -> Ruler:
    """The ruler of a binomial law, cut midway between its values."""
    cdf, few = functools.partial(binomial_cdf, n, p), np.arange(64)
    near = n * p + (n * p * (1 - p)) ** 0.5 * special.ndtri(_levels(2 * cells))
    k = np.unique(np.concatenate([few, near.round(), n - 1 - few]).clip(0, n - 1))
    k = k[_nearest(cdf(k), cells)]
    levels = np.maximum.accumulate(cdf(k))
    inside = cdf(np.append(k, n) - 1) - np.append(0, levels)
    return Ruler(cdf, k + 0.5, levels, _ERROR, max(float(inside.max()), 0.0), discrete=True)


@functools.lru_cache(maxsize=4096)
def ruler_of(law: Law, precision: Precision, cells: int = COARSE) -> Ruler:
    """The ruler of any scalar target. A discrete one is cut midway between its values."""
    found, rounded = _survey(law, min(2 * cells, MAX_CELLS)), Rounded(law, precision)
    kept = _nearest(found.below, cells)
    x, levels = found.x[kept], found.below[kept]
    lumps = rounded.lumps(found.x, found.below, 2 / min(2 * cells, found.budget))
    if lumps:
        x = np.union1d(x, [end for lump in lumps for end in (lump.start, lump.stop)])
        for lump in lumps:
            x = x[np.isfinite(x) & ((x <= lump.start) | (x >= lump.stop))]
        x = x if x.size else np.array([law.centre])
        levels = np.maximum.accumulate(np.nan_to_num(law.tails(x)[0]))
    inside = np.diff(levels, prepend=0, append=1)
    for lump in lumps:
        inside[np.searchsorted(x, lump.centre)] -= lump.mass
    if law.discrete:
        # What lies on a cell's last value shows at its edge.
        before = np.nan_to_num(law.tails(law.floor(_just_below(law, x)))[0], nan=1.0)
        inside[:-1] = np.minimum(inside[:-1], before - np.append(0, levels[:-1]))
        x = rounded.cuts(x)
    lumped = max((lump.mass for lump in lumps if not lump.atom), default=0.0)
    gap, error = max(float(inside.max()), 0.0), found.error + _ERROR
    return Ruler(lambda x: law.tails(x)[0], x, levels, error, gap, lumped, law.discrete)


def binomial_cdf(n: Any, p: float, x: Any) -> np.ndarray:
    """P(X <= x) for X binomial(n, p)."""
    k = np.floor(x)
    inside = 1 - special.betainc(np.maximum(k + 1, 1), np.maximum(n - k, 1), p)
    return np.where(k < 0, 0.0, np.where(k >= n, 1.0, inside))


_survey = functools.lru_cache(maxsize=16)(survey)


def _just_below(law: Law, values: np.ndarray) -> np.ndarray:
    return values - 0.5 if law.atoms is None else np.nextafter(values, -np.inf)


@functools.cache
def _levels(cells: int) -> np.ndarray:
    tail = 2.0 ** -np.arange(7, 25)
    return np.unique([*tail, *np.arange(1, cells) / cells, *(1 - tail)])


def _nearest(levels: np.ndarray, cells: int) -> np.ndarray:
    """The first of these levels to reach each that is wanted, and the one before a heavy cell."""
    at = np.searchsorted(levels[:-1], _levels(cells) * (1 - 1e-9))
    heavy = at[(at > 0) & (levels[at] - levels[at - 1] > 1.5 / cells)]
    return np.union1d(at, heavy - 1)
