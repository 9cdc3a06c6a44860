"""The `projections` check."""

from __future__ import annotations

from collections.abc import Iterable

from rngcheck.checks.vectors.common.context import Block
from rngcheck.checks.vectors.common.fit import Fit
from rngcheck.targets.vectors.readings import Reading


class Projections(Fit):
    """Do sums and other linear combinations of the columns follow their laws?

    A projection of a normal, t or direction vector has a law of the same kind, and a sum of
    Dirichlet or multinomial columns is beta or binomial. Each is judged as in `margins`.
    """

    name = "projections"
    fine = "sums and projections of the columns follow their laws"

    @staticmethod
    def readings(block: Block) -> Iterable[Reading]:
        return block.joint(block.context.target.projections(block.rows))
