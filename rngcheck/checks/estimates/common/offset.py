"""A bound for the mean of the runs that needs only their variance, and the power that it has."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from rngcheck.numerics.power import MISS

UNSEEN = 4.0
"""The true variance on one side is assumed to be at most this many times that of the runs."""
NORMAL_SIDE = 0.5
"""The share of a normal law's variance that lies on one side."""

_PRIOR = 1 / 8


def log_chance(excess: Any, near: Any, far: float, runs: int, typical: Any = 1.0) -> Any:
    """Bound the log of the chance that errors of mean 0 average `excess`, to either side.

    `near` is their mean square on that side, as seen, and `far` their variance on the other. For
    any t > 0, exp(t X - t^2 (X+^2 + E X-^2) / 2) has mean at most 1, so only the unseen side needs
    an assumption. The product over the runs is averaged over a half-normal t (the method of
    mixtures), whose scale comes from a `typical` error of other runs.
    """
    prior = _PRIOR * typical**2
    total = near + UNSEEN * far + prior
    score = np.maximum(excess, 0) * np.sqrt(runs / total)
    return -(score**2 / 2 + np.log(prior / total) / 2 + special.log_ndtr(score))


def exposed_bias(
    runs: int, threshold: float, allowed: float, side: float = NORMAL_SIDE, kurtosis: float = 3.0
) -> float:
    """The least bias that is missed with chance about `MISS`, in standard errors, or infinity.

    `allowed` is the bias that is no fault, and `side` the larger side's share of the variance.
    """
    noise = -special.ndtri(MISS) / math.sqrt(runs)
    widened = 1 + noise * math.sqrt(max(kurtosis - 1, 0))
    excess = np.geomspace(1e-6, 100, 2000)
    bias = excess + noise + allowed * math.sqrt(widened)
    near = np.minimum(bias**2 + widened, (bias + math.sqrt(side * widened)) ** 2)
    seen = log_chance(excess, near, side * widened, runs, np.hypot(bias, 1)) <= math.log(threshold)
    return float(bias[seen.argmax()]) if seen.any() else math.inf


def probability_error(bias: float) -> float:
    """How far a bias, in standard errors, moves the chance that a normal estimate is too high."""
    return float(special.ndtr(bias)) - 0.5
