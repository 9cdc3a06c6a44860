"""Checks on a whole fitting routine, by simulation-based calibration (Talts and others 2018)."""

from rngcheck.checks.posteriors.common.context import Posteriors as prepare
from rngcheck.checks.posteriors.fits import Fits
from rngcheck.checks.posteriors.rank_bias import RankBias
from rngcheck.checks.posteriors.rank_ecdf import RankEcdf
from rngcheck.checks.posteriors.rank_spread import RankSpread

__all__ = ["CHECKS", "prepare"]

CHECKS = (Fits, RankEcdf, RankBias, RankSpread)
