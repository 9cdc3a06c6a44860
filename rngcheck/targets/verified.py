"""The probabilities of a discrete law's single values, as far as its CDF confirms them.

A formula for them can fail where the CDF holds: SciPy's Poisson pmf is a difference of logarithms,
which at a mean of 1e14 is off by half. So no check reads `Law.density` itself.
"""

from __future__ import annotations

import numpy as np

from rngcheck.targets.law import Law
from rngcheck.targets.survey import Survey

_LEAST_DOUBT = 1e-5
_ROUNDING = 2.0**-51
_MOST_COMPARED = 128
# What a sample of the values shows is taken this many times over, as the CDF's own error is.
_MARGIN = 4


def probabilities(law: Law, found: Survey, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most that P(X = x) can be, for a run of consecutive integers x.

    The law's formula is compared with the steps of its CDF at some single values, and over
    stretches that cover the run. Its largest relative error there is allowed at every value.
    """
    masses = law.density(x)
    if masses is None:
        masses = np.diff(law.tails(np.append(x[0] - 1, x))[0])
        doubt = _LEAST_DOUBT * masses + _ROUNDING + 2 * found.error
    elif law.atoms is not None:
        doubt = _LEAST_DOUBT * masses
    else:
        compared = min(_MOST_COMPARED, found.budget // 16, x.size)
        ends = np.linspace(0, x.size, compared + 1).astype(np.int64)
        first, last = ends[:-1], ends[1:] - 1
        steps = _steps(law, x[np.append(first, first)] - 1, x[np.append(first, last)])
        listed = np.append(masses[first], np.add.reduceat(masses, first))
        # Far in a tail a relative error is of no account, and may as well be the CDF's.
        typical = masses.mean()
        scale = np.maximum(listed, typical * np.append(np.ones(compared), np.diff(ends)))
        with np.errstate(all="ignore"):
            relative = np.max((abs(steps - listed) - _ROUNDING).clip(0) / scale)
            doubt = (_LEAST_DOUBT + found.error) * masses
            doubt += _MARGIN * relative * np.maximum(masses, typical)
    low, high = np.nan_to_num(masses - doubt, nan=0.0), np.nan_to_num(masses + doubt, nan=1.0)
    return low.clip(0, 1), high.clip(0, 1)


def ruled_out(law: Law, found: Survey, x: np.ndarray) -> np.ndarray:
    """Whether each x has probability zero, by the law's formula and by its CDF as well."""
    masses = law.density(x)
    zero = np.zeros(x.shape, bool) if masses is None else masses == 0
    if law.atoms is not None or not zero.any():
        return zero
    at = np.flatnonzero(zero)[: found.budget]
    zero[:] = False
    zero[at] = _steps(law, x[at] - 1, x[at]) <= 1e-290
    if law.smooth:
        # Such a law has no holes. Where it has mass on both sides, both formulas have underflowed.
        zero[at] &= np.minimum(*law.tails(x[at])) <= 1e-15 + found.error
    return zero & (abs(x) < 2.0**53)


def _steps(law: Law, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """P(start < X <= stop), from the nearer tail."""
    below, above = (each.reshape(2, -1) for each in law.tails(np.append(start, stop)))
    return np.where(below[1] < 0.5, below[1] - below[0], above[0] - above[1])
