"""The `radius` check."""

from __future__ import annotations

from collections.abc import Iterable

from rngcheck.checks.vectors.common.context import Block
from rngcheck.checks.vectors.common.fit import Fit
from rngcheck.targets.vectors.readings import Reading


class Radius(Fit):
    """Does the distance from the centre follow its law?

    The squared Mahalanobis distance of a normal vector is chi-square, and that of a t vector is its
    rank times an F variable. It is judged as in `margins`.
    """

    name = "radius"
    fine = "the distance from the centre follows its law"

    @staticmethod
    def readings(block: Block) -> Iterable[Reading]:
        return block.joint(block.context.target.radius(block.rows))
