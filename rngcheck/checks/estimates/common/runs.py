"""What the runs at each size show of the estimator's law, from tallies that add."""

from __future__ import annotations

import math

import numpy as np

from rngcheck.checks.tally import Greatest, Least, Tally

NORMAL_KURTOSIS = 5.0
"""Runs whose kurtosis is above this are not nearly normal."""
CARRIERS = 24
"""A spread that rests on fewer runs than this says little about the runs that were not seen."""
JUDGED = slice(1, None)
"""The sizes whose shape counts. At the least, a sound estimator may be far from normal."""


def moments(errors: np.ndarray) -> Tally:
    """Sum the powers of each column's finite errors. Where there are two rows, they are the sides.

    Deviations are from the block's own mean, so that a large bias costs them no digits.
    """
    finite = np.isfinite(errors)
    runs, kept = finite.sum(axis=0), np.where(finite, errors, 0.0)
    least = np.where(finite, errors, np.inf).min(axis=0)
    greatest = np.where(finite, errors, -np.inf).max(axis=0)
    varying = finite & (least < greatest)
    deviations = np.where(varying, errors - kept.sum(axis=0) / np.maximum(runs, 1), 0.0)
    sides = np.maximum([-deviations, deviations], 0)
    return {
        "runs": runs,
        "sum": kept.sum(axis=0),
        "squares": (np.maximum([-kept, kept], 0) ** 2).sum(axis=1),
        "central": np.array([(sides**power).sum(axis=1) for power in (2, 3, 4)]),
        "least": Least(float(least[-1])),
        "greatest": Greatest(float(greatest[-1])),
    }


class Runs:
    """Arrays have an entry for each size. Those by side have two rows: below, and above."""

    def __init__(self, tally: Tally) -> None:
        self.count = int(tally["runs"][-1])
        runs = np.maximum(tally["runs"], 1)
        self.mean = tally["sum"] / runs
        self.squares_by_side = tally["squares"] / runs
        self.error = np.sqrt(self.squares_by_side.sum(axis=0))
        self.variance_by_side, third, fourth = tally["central"] / runs
        variance = self.variance_by_side.sum(axis=0)
        self.spread = np.sqrt(variance)
        # Runs that never vary have the heaviest tails of all: whatever varies has not come up.
        self.kurtosis_by_side = np.where(variance**2 > 0, fourth / variance**2, math.inf)
        self.kurtosis = self.kurtosis_by_side.sum(axis=0)
        self.skewness = np.where(variance**2 > 0, (third[1] - third[0]) / variance**1.5, 0.0)
        self.constant = tally["least"].value == tally["greatest"].value

    def shows_tail(self, side: int) -> bool:
        """Whether the tail on this side is light enough, at every size, to bound what lies beyond.

        The runs over their kurtosis is about the number of runs that carry the variance. A heavy
        tail looks light by chance now and then, but not at three sizes at once.
        """
        limit = min(self.count / CARRIERS, CARRIERS)
        return bool((self.kurtosis_by_side[side, JUDGED] <= limit).all())

    def shape(self) -> str:
        """Say how the runs contradict an assumption about their tails."""
        kurtosis = self.kurtosis[JUDGED].max()
        if kurtosis == math.inf:
            return "the runs of one size never vary, as when an event is too rare to come up"
        if kurtosis > NORMAL_KURTOSIS:
            return f"a few runs lie far from the rest (kurtosis {kurtosis:,.0f}; normal is 3)"
        return f"the runs are few, or skewed (skewness {self.skewness[-1]:.2g})"
