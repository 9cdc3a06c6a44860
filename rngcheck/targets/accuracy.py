"""Measures the error of a target's own CDF, so that it is never blamed on a sampler."""

from __future__ import annotations

import numpy as np

from rngcheck.numerics.digits import find_precision
from rngcheck.targets.law import Law

# Nearer to zero than this, a true density may be too large for a float.
_POLE = 1e-305


def measure_error(law: Law, x: np.ndarray, below: np.ndarray, slow: bool) -> float:
    """How far the CDF's values `below` at x are rounded, or stray from the law's other formulas."""
    if law.atoms is not None:
        return 0.0
    errors = [_against_survival(law, x, below, slow)]
    if law.discrete:
        errors.append(_against_probabilities(law, x, below))
        errors.append(_against_density(law, x, below, slow) if law.smooth else 0.0)
    elif law.density(x[:1]) is None:
        errors.append(_rounding(law, x, below))
    else:
        errors += [_jumps(law, x, below), _against_density(law, x, below, slow)]
    return max(errors)


def _against_survival(law: Law, x: np.ndarray, below: np.ndarray, slow: bool) -> float:
    """The two tails must sum to 1. Where all the mass is at poles, nothing else can be compared."""
    if type(law).sf is Law.sf:
        return 0.0
    levels = np.linspace(0, 1, 9 if slow else 65)
    at = np.append(np.searchsorted(below, levels), (levels * x.size).astype(np.int64))
    at = np.unique(at.clip(max=x.size - 1))
    at = at[(x[at] >= law.support[0]) & (x[at] < law.support[1]) & (below[at] < 0.99)]
    at = at[(abs(x[at]) > _POLE * max(law.spread, 1.0)) | law.discrete]
    with np.errstate(all="ignore"):
        return float(np.nanmax(abs(below[at] + law.sf(x[at]) - 1), initial=0.0)) if at.size else 0.0


def _rounding(law: Law, x: np.ndarray, below: np.ndarray) -> float:
    """The step of a CDF that is computed in single precision, or read from a printed table."""
    cells = np.searchsorted(below, np.linspace(0.01, 0.99, 48)).clip(1, x.size - 1)
    # At points that are not round themselves.
    values = np.unique(law.tails(x[cells - 1] / np.pi + x[cells] * (1 - 1 / np.pi))[0])
    if values.size < 32:
        return 0.0
    precision = find_precision(values, data=True)
    return max(float(precision.last_digit(np.array(0.5))) / 4, precision.eps * precision.widened)


def _jumps(law: Law, x: np.ndarray, below: np.ndarray) -> float:
    """A CDF that leaps where its density is modest has switched formula, or given up on a tail."""
    with np.errstate(all="ignore"):
        width, mass = np.diff(x), np.diff(below)
        narrow = np.flatnonzero((width < 1e-9 * abs(x[1:])) & (mass > 1e-13))
        cells = narrow[np.argsort(-mass[narrow])[:16]]
        heights = law.density(np.append(x[cells], x[cells + 1])) if cells.size else None
        if heights is None:
            return 0.0
        room = width[cells] + 8 * np.spacing(abs(x[cells]) + abs(law.magnitude))
        # A density that has overflowed confirms nothing, and the CDF's terms may have done so too.
        heights = np.where(np.isfinite(heights), heights, 0.0)
        leap = mass[cells] > 1e4 * room * heights.reshape(2, -1).max(axis=0)
    inside = (x[cells] > law.support[0]) & (x[cells + 1] < law.support[1])
    inside &= abs(x[cells]) > _POLE * max(law.spread, 1.0)
    return float(mass[cells][leap & inside].max(initial=0.0))


def _against_probabilities(law: Law, x: np.ndarray, below: np.ndarray) -> float:
    single = np.flatnonzero(np.diff(x) == 1)
    masses = law.density(x[single + 1]) if single.size and law.atoms is None else None
    if masses is None:
        return 0.0
    return float(abs(np.nancumsum(np.diff(below)[single] - masses)).max())


def _against_density(law: Law, x: np.ndarray, below: np.ndarray, slow: bool) -> float:
    panels, steps = (32, 8) if slow else (128, 32)
    tail = np.geomspace(1e-12, 0.02, panels // 4)
    levels = np.concatenate([tail, np.linspace(0, 1, panels + 1)[1:-1], 1 - tail])
    ends = np.unique(np.searchsorted(below, levels).clip(max=x.size - 1))
    with np.errstate(all="ignore"):
        start, width = x[ends[:-1]], np.diff(x[ends])
        nodes = start[:, None] + width[:, None] * np.linspace(0, 1, steps + 1)
        heights = _heights(law, nodes.ravel()) if nodes.size else None
        if heights is None:
            return 0.0
        heights = heights.reshape(nodes.shape)
        area, rough_area = _simpson(heights) * width, _simpson(heights[:, ::2]) * width
        gap = np.diff(below[ends]) - area
        # Simpson's error falls 16-fold when the step is halved, so for a smooth density `area` is
        # off by a fifteenth of this change (Richardson). Ten times it leaves room for a kink.
        change = abs(area - rough_area)
        # A node is off by up to one float, which moves that much times the density of mass.
        spacing = np.spacing(abs(nodes).max(axis=1) + abs(law.magnitude))
        misplaced_mass = spacing * heights.max(axis=1)
        converged = change < 1e-3 * area
        certain = converged & (abs(gap) > 10 * change + 8 * misplaced_mass)
        if law.discrete:
            # A sum differs from the integral by less than the step between neighbouring values
            # (Euler and Maclaurin), which is taken to be at most `steps` times its mean.
            mean_step = np.ptp(heights, axis=1) / width
            certain &= (width > 2 * steps) & (abs(gap) > steps * mean_step)
    cdf_less_integral = np.cumsum(np.where(certain, gap, 0.0))
    # Probabilities that do not sum to 1 are themselves at fault, as (1 - p)^k is for tiny p.
    missing_mass = abs(float(cdf_less_integral[-1])) if law.discrete else 0.0
    return max(float(abs(cdf_less_integral).max()) - 2 * missing_mass, 0.0)


def _heights(law: Law, x: np.ndarray) -> np.ndarray | None:
    """The density; for integers, their probabilities joined up so that k covers k - 1 to k."""
    if not law.discrete:
        return law.density(x)
    left = law.floor(x + 0.5)
    masses, share = law.density(np.append(left, left + 1)), x + 0.5 - left
    return None if masses is None else masses[: x.size] * (1 - share) + masses[x.size :] * share


def _simpson(heights: np.ndarray) -> np.ndarray:
    """Each row's mean height by Simpson's rule, whose end points let no jump go unseen."""
    thirds = heights[:, :-1:2] + 4 * heights[:, 1::2] + heights[:, 2::2]
    return thirds.mean(axis=1) / 6
