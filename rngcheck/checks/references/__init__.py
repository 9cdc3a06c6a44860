"""Checks of a subject against a trusted sampler."""

from rngcheck.checks.references.comparisons import SameLaw, SameMoments, SameProjections, SameTails
from rngcheck.checks.references.context import References as prepare
from rngcheck.checks.references.finite import Finite
from rngcheck.checks.references.independence import Independence

__all__ = ["CHECKS", "prepare"]

CHECKS = (Finite, SameLaw, SameTails, SameMoments, SameProjections, Independence)
