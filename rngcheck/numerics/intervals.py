"""Confidence intervals."""

from __future__ import annotations

from statistics import NormalDist

from rngcheck.core.parameters import real


def two_sided_z(level: float) -> float:
    """How many standard errors each side make an interval of that level."""
    return -NormalDist().inv_cdf((1 - real("level", level, 0.5, 0.999999)) / 2)
