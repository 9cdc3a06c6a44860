"""Monte Carlo estimates with standard errors and intervals, and problems with known answers."""

from rngcheck.montecarlo.estimates import (
    Estimate,
    delta,
    draws_needed,
    hit_or_miss,
    integral,
    mean,
    probability,
    variance,
)
from rngcheck.montecarlo.problems import (
    buffon_needle,
    buffon_pi,
    mean_distance,
    quarter_disc,
    sine_integral,
)

__all__ = [
    "Estimate",
    "buffon_needle",
    "buffon_pi",
    "delta",
    "draws_needed",
    "hit_or_miss",
    "integral",
    "mean",
    "mean_distance",
    "probability",
    "quarter_disc",
    "sine_integral",
    "variance",
]
