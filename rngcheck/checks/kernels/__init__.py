"""Checks on short runs of a Markov kernel from exact starts.

Where there is a target or a reference, the ends of the runs go through its own checks as well.
"""

from rngcheck.checks.kernels.common.context import Kernels as prepare
from rngcheck.checks.kernels.flow import Flow
from rngcheck.checks.kernels.movement import Movement
from rngcheck.checks.kernels.states import States

__all__ = ["CHECKS", "prepare"]

CHECKS = (States, Flow, Movement)
