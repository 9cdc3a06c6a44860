"""Estimates of means, variances, probabilities and integrals."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError, unknown
from rngcheck.core.parameters import HUGE, TINY, bounds, real, whole
from rngcheck.core.wording import number
from rngcheck.numerics.functions import on_arrays
from rngcheck.numerics.intervals import two_sided_z

MOST_DRAWS = 2**28
"""The draws of one estimate are held in memory."""


@dataclass(frozen=True)
class Estimate:
    """A value from n draws. The `interval` holds the true one with probability near `level`."""

    value: float
    standard_error: float
    interval: tuple[float, float]
    n: int
    level: float

    def __str__(self) -> str:
        value, low, high = (number(x, self.standard_error) for x in (self.value, *self.interval))
        return f"{value} +- {self.standard_error:.2g} ({100 * self.level:g}%: {low} to {high})"


def mean(draws: Any, level: float = 0.95) -> Estimate:
    """The sample mean, with standard error s / sqrt(N)."""
    x = _sample(draws)
    return _normal(x.mean(), x.std(ddof=1) / math.sqrt(x.size), x.size, level)


def variance(draws: Any, level: float = 0.95) -> Estimate:
    """The sample variance, with N - 1. Its standard error comes from the fourth moment."""
    x = _sample(draws)
    n, squares = x.size, (x - x.mean()) ** 2
    value = squares.sum() / (n - 1)
    return _normal(value, math.sqrt((squares.var() + 2 * value**2 / (n - 1)) / n), n, level)


def probability(hits: Any, level: float = 0.95) -> Estimate:
    """The share of `hits` that are true. The interval is Wilson's, which has width at 0 and 1."""
    x, z = _sample(hits), two_sided_z(level)
    if not np.all((x == 0) | (x == 1)):
        raise InputError("probability takes one true or false for each draw, as in draws > 2.")
    n, p = x.size, float(x.mean())
    centre, reach = p + z * z / (2 * n), z * math.sqrt(p * (1 - p) / n + (z / (2 * n)) ** 2)
    low, high = ((centre + sign * reach) / (1 + z * z / n) for sign in (-1, 1))
    interval = (low if p > 0 else 0.0, high if p < 1 else 1.0)
    return Estimate(p, math.sqrt(p * (1 - p) / (n - 1)), interval, n, level)


def integral(
    rng: np.random.Generator,
    n: int,
    g: Callable[..., Any],
    support: tuple[float, float] = (0.0, 1.0),
    level: float = 0.95,
) -> Estimate:
    """The integral of g over `support`, as its width times the mean of g at n uniform points."""
    low, high = bounds("support", support, finite=True)
    heights = on_arrays("g", g)(low + (high - low) * rng.random(size(n)))
    return mean((high - low) * heights, level)


def hit_or_miss(
    rng: np.random.Generator,
    n: int,
    g: Callable[..., Any],
    support: tuple[float, float] = (0.0, 1.0),
    height: float = 1.0,
    level: float = 0.95,
) -> Estimate:
    """The integral of g over `support`, from the share of n points of a box that fall under it."""
    (low, high), height = (
        bounds("support", support, finite=True),
        real("height", height, TINY, HUGE),
    )
    u, v = rng.random((size(n), 2)).T
    x = low + (high - low) * u
    heights = on_arrays("g", g)(x)
    if (outside := ~((heights >= 0) & (heights <= height))).any():
        raise InputError(
            f"g is {heights[outside][0]:g} at x = {x[outside][0]:g}, outside the box from 0 to "
            f"{height:g}. Raise the height, or use integral, which takes any g."
        )
    share, area = probability(height * v < heights, level), height * (high - low)
    interval = (area * share.interval[0], area * share.interval[1])
    return Estimate(area * share.value, area * share.standard_error, interval, share.n, level)


def delta(
    estimate: Estimate,
    h: Callable[[float], float],
    derivative: Callable[[float], float] | None = None,
) -> Estimate:
    """h of an estimate, with its standard error times |h'|. By default h' is found numerically."""
    x, error = estimate.value, estimate.standard_error
    step = max(1e-4 * error, 1e-9 * abs(x)) or 1e-9
    try:
        value = h(x)
        slope = derivative(x) if derivative else (h(x + step) - h(x - step)) / (2 * step)
    except (ArithmeticError, ValueError):
        value = slope = math.nan
    if not (math.isfinite(value) and math.isfinite(slope)):
        raise InputError(f"h has no finite value and slope at the estimate {x:g}. Use more draws.")
    return _normal(value, abs(slope) * error, estimate.n, estimate.level)


def draws_needed(error: float, alpha: float = 0.05, p: float = 0.5, method: str = "normal") -> int:
    """The draws that estimate a probability near p to within `error`, except with chance `alpha`.

    `method` is "normal" for the normal approximation, or "chebyshev" for a guarantee.
    """
    error, alpha = real("error", error, 1e-15, 1), real("alpha", alpha, TINY, 0.5)
    if not 0 < real("p", p, 0, 1) < 1:
        raise InputError(f"p must lie between 0 and 1, not {p!r}. Leave it out if it is unknown.")
    # In decimal fractions, so that rounding cannot add one to an answer that is whole.
    spread = _decimal(p) * (1 - _decimal(p)) / _decimal(error) ** 2
    if method == "chebyshev":
        return math.ceil(spread / _decimal(alpha))
    if method == "normal":
        return math.ceil(spread * NormalDist().inv_cdf(alpha / 2) ** 2)
    raise unknown("method", method, ("normal", "chebyshev"))


def size(n: int) -> int:
    """Refuse a number of draws that gives no standard error, or that memory cannot hold."""
    return whole("n", n, 2, MOST_DRAWS)


def _normal(value: float, error: float, n: int, level: float) -> Estimate:
    value, reach = float(value), two_sided_z(level) * float(error)
    return Estimate(value, float(error), (value - reach, value + reach), n, level)


def _sample(draws: Any) -> np.ndarray:
    x = np.asarray(draws)
    if x.dtype.kind not in "biuf" or x.ndim != 1 or x.size < 2:
        raise InputError("an estimate needs a flat list or array of at least two real numbers.")
    if not np.isfinite(x).all():
        raise InputError(
            f"draw {np.argmin(np.isfinite(x))} is not finite, so there is no estimate."
        )
    return x.astype(float, copy=False)


def _decimal(x: float) -> Fraction:
    return Fraction(str(float(x)))
