"""Checks on chains that have already been run. Their alpha rests on the chains having mixed."""

from rngcheck.checks.chains.chain_law import ChainLaw
from rngcheck.checks.chains.common.context import Saved as prepare
from rngcheck.checks.chains.mixing import Mixing

__all__ = ["CHECKS", "prepare"]

CHECKS = (Mixing, ChainLaw)
