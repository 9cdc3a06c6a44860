"""The mean and the spread of the errors at each size, as tallies that add."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally


def moments(errors: np.ndarray) -> Tally:
    """Sum the finite errors of each column, and their squares."""
    finite = np.isfinite(errors)
    kept = np.where(finite, errors, 0.0)
    return {"runs": finite.sum(axis=0), "sum": kept.sum(axis=0), "squares": (kept**2).sum(axis=0)}


def mean_and_spread(tally: Tally) -> tuple[np.ndarray, np.ndarray]:
    """The mean error at each size, and the standard deviation about it."""
    runs = np.maximum(tally["runs"], 1)
    mean = tally["sum"] / runs
    return mean, np.sqrt(np.maximum(tally["squares"] / runs - mean**2, 0))
