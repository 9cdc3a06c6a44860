"""Checks on a Monte Carlo estimator, against its known value."""

from rngcheck.checks.estimates.bias import Bias
from rngcheck.checks.estimates.common.context import Estimates as prepare
from rngcheck.checks.estimates.convergence import Convergence
from rngcheck.checks.estimates.coverage import Coverage
from rngcheck.checks.estimates.well_formed import WellFormed

__all__ = ["CHECKS", "prepare"]

CHECKS = (WellFormed, Bias, Coverage, Convergence)
