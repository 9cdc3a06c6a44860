"""Four problems with known answers. Each is an estimator `(rng, n)` that uses only uniforms."""

from __future__ import annotations

import numpy as np

from rngcheck.core.parameters import HUGE, TINY, real
from rngcheck.montecarlo.estimates import Estimate, delta, integral, mean, probability, size
from rngcheck.samplers.laws.cosine import cosine_trials
from rngcheck.samplers.methods.rejection import first_accepted


def quarter_disc(rng: np.random.Generator, n: int, level: float = 0.95) -> Estimate:
    """The share of the unit square that lies within 1 of a corner: pi / 4."""
    x, y = rng.random((size(n), 2)).T
    return probability(x * x + y * y <= 1, level)


def buffon_needle(
    rng: np.random.Generator, n: int, length: float = 1.0, spacing: float = 1.0, level: float = 0.95
) -> Estimate:
    """The chance that a needle crosses one of a set of parallel lines: 2 length / (pi spacing)."""
    spacing = real("spacing", spacing, TINY, HUGE)
    length = real("length", length, TINY, spacing)
    cosines, _ = first_accepted(cosine_trials, 1.3, rng, size(n))
    return probability(spacing * rng.random(cosines.size) < length * cosines, level)


def buffon_pi(
    rng: np.random.Generator, n: int, length: float = 1.0, spacing: float = 1.0, level: float = 0.95
) -> Estimate:
    """Pi from Buffon's needle, by the delta method. The needle's angle is drawn without pi."""
    crossing = buffon_needle(rng, n, length, spacing, level)
    ratio = 2 * length / spacing
    return delta(crossing, lambda p: ratio / p, lambda p: -ratio / p**2)


def mean_distance(
    rng: np.random.Generator, n: int, a: float = 1.0, b: float = 1.0, level: float = 0.95
) -> Estimate:
    """The mean distance of two points in an a by b rectangle: 0.5214054 for the unit square."""
    a, b = real("a", a, TINY, HUGE), real("b", b, TINY, HUGE)
    x1, y1, x2, y2 = rng.random((size(n), 4)).T
    return mean(np.sqrt((a * (x1 - x2)) ** 2 + (b * (y1 - y2)) ** 2), level)


def sine_integral(rng: np.random.Generator, n: int, level: float = 0.95) -> Estimate:
    """The integral of sin over (0, 1): 1 - cos 1."""
    return integral(rng, n, np.sin, level=level)
