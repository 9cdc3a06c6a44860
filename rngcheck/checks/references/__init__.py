"""Checks of a subject against a trusted sampler."""

from rngcheck.checks.references.common.context import References as prepare
from rngcheck.checks.references.finite import Finite
from rngcheck.checks.references.independence import Independence
from rngcheck.checks.references.same_contents import SameContents
from rngcheck.checks.references.same_correlations import SameCorrelations
from rngcheck.checks.references.same_law import SameLaw
from rngcheck.checks.references.same_moments import SameMoments
from rngcheck.checks.references.same_projections import SameProjections
from rngcheck.checks.references.same_tails import SameTails

__all__ = ["CHECKS", "prepare"]

CHECKS = (
    Finite,
    SameLaw,
    SameTails,
    SameMoments,
    SameCorrelations,
    SameProjections,
    SameContents,
    Independence,
)
