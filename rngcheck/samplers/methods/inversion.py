"""Inversion: the least x with F(x) >= U."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import bounds
from rngcheck.numerics.functions import Curve, on_arrays
from rngcheck.numerics.roots import bisect
from rngcheck.samplers.base import Sampler
from rngcheck.samplers.uniforms import CHUNK, LEAST, positive
from rngcheck.targets import from_cdf

TOLERANCE = 2.0**-48
INTERPOLATIONS = 8
FARTHEST = 1e300


def inversion(
    quantile: Callable[..., Any] | None = None,
    *,
    cdf: Callable[..., Any] | None = None,
    support: tuple[float, float] = (-math.inf, math.inf),
    discrete: bool = False,
) -> Sampler:
    """Build a sampler from a quantile function, or from a CDF that is inverted numerically.

    Given a `cdf`, the sampler knows its target. `discrete` says that the law is on the integers.
    The quantile function is never called at 0 or 1.
    """
    if quantile is None and cdf is None:
        raise InputError("inversion needs a quantile function, or cdf= to invert numerically.")
    support, target = bounds("support", support), None
    if cdf is not None:
        target = from_cdf(cdf, support=support, discrete=discrete)
    if quantile is None:
        invert = inverse(on_arrays("cdf", cdf), support, discrete)
    else:
        invert = on_arrays("quantile", quantile)
    kind = np.int64 if discrete else float
    return Sampler(lambda rng, n: invert(positive(rng, n)).astype(kind, copy=False), target)


def inverse(cdf: Curve, support: tuple[float, float], discrete: bool = False) -> Curve:
    """The quantile function of `cdf`, to within a relative 2^-48 of u or to the last place of x.

    A table of quantiles brackets each root so closely that a few interpolations find it. Bisection
    takes over at jumps and kinks.
    """
    at = (lambda x: cdf(np.floor(x))) if discrete else cdf
    first, last = _ends(at, support)
    levels = 1 / (1 + np.exp(np.linspace(38, -38, 4097)))
    low, high = np.full(levels.size, first), np.full(levels.size, last)
    quantiles = bisect(at, levels, low, high)
    # Each knot's neighbour below is a knot too, so that a jump is bracketed at once.
    knots = np.concatenate([[first, last], quantiles, np.nextafter(quantiles, first)])
    knots = np.unique(knots)
    heights = np.maximum.accumulate(at(knots))

    def solve(u: np.ndarray) -> np.ndarray:
        cell = np.searchsorted(heights, u)
        below, above = np.maximum(cell - 1, 0), np.minimum(cell, knots.size - 1)
        x = _refine(at, u, knots[below], knots[above], heights[below], heights[above])
        return np.floor(x) if discrete else x

    return lambda u: np.concatenate([solve(u[i : i + CHUNK]) for i in range(0, u.size or 1, CHUNK)])


def _ends(cdf: Curve, support: tuple[float, float]) -> tuple[float, float]:
    """Finite ends for the search. They move out gradually, since a formula may overflow far out."""
    low, high = support
    centre, reach = min(max(0.0, low), high), 1.0
    first, last = (end if math.isfinite(end) else centre for end in support)
    while reach < FARTHEST:
        at_first, at_last = cdf(np.array([first, last]))
        short_below = low == -math.inf and at_first >= LEAST
        short_above = high == math.inf and at_last < 1 - 2.0**-52
        if not (short_below or short_above):
            break
        first = centre - reach if short_below else first
        last = centre + reach if short_above else last
        reach *= 2
    return float(first), float(last)


def _refine(
    cdf: Curve, u: np.ndarray, low: np.ndarray, high: np.ndarray, at_low: Any, at_high: Any
) -> np.ndarray:
    """Regula falsi in brackets with F(low) < u <= F(high)."""
    x = high.copy()
    left = np.arange(u.size)
    unsolved = (np.nextafter(low, high) < high) & (at_low < u) & (u <= at_high)
    for _ in range(INTERPOLATIONS):
        left, u, low, high, at_low, at_high = (
            each[unsolved] for each in (left, u, low, high, at_low, at_high)
        )
        if not left.size:
            return x
        x[left] = guess = low + (high - low) * ((u - at_low) / (at_high - at_low))
        height = cdf(guess)
        under = height < u
        low, at_low = np.where(under, guess, low), np.where(under, height, at_low)
        high, at_high = np.where(under, high, guess), np.where(under, at_high, height)
        unsolved = abs(height - u) > TOLERANCE * u
    x[left[unsolved]] = bisect(cdf, u[unsolved], low[unsolved], high[unsolved])
    return x
