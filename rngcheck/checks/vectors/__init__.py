"""Checks on vectors from a known law."""

from rngcheck.checks.vectors.columns import Columns
from rngcheck.checks.vectors.common.context import Vectors as prepare
from rngcheck.checks.vectors.conditionals import Conditionals
from rngcheck.checks.vectors.constraints import Constraints
from rngcheck.checks.vectors.density_map import DensityMap
from rngcheck.checks.vectors.dependence import Dependence
from rngcheck.checks.vectors.joint_cells import JointCells
from rngcheck.checks.vectors.margins import Margins
from rngcheck.checks.vectors.projections import Projections
from rngcheck.checks.vectors.radius import Radius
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
    DensityMap,
    RepeatedVectors,
    Sequence,
)
