"""Checks on vectors from a known law."""

from rngcheck.checks.vectors.columns import Columns
from rngcheck.checks.vectors.constraints import Constraints
from rngcheck.checks.vectors.context import Vectors as prepare
from rngcheck.checks.vectors.dependence import Dependence
from rngcheck.checks.vectors.fits import Conditionals, Margins, Projections, Radius
from rngcheck.checks.vectors.joint_cells import JointCells
from rngcheck.checks.vectors.repeated_vectors import RepeatedVectors
from rngcheck.checks.vectors.sequence import Sequence

__all__ = ["CHECKS", "prepare"]

CHECKS = (
    Constraints,
    Margins,
    Columns,
    Radius,
    Dependence,
    Conditionals,
    Projections,
    JointCells,
    RepeatedVectors,
    Sequence,
)
