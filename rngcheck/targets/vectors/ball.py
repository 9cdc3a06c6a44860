"""The uniform law in the unit ball."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np

from rngcheck.core.parameters import whole
from rngcheck.targets.base import Target
from rngcheck.targets.shapes import WIDEST
from rngcheck.targets.vectors.base import Constraint
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rows import Rows
from rngcheck.targets.vectors.rulers import ruler
from rngcheck.targets.vectors.sphere import Direction, unit_length


class Ball(Direction):
    """A uniform direction, times an independent radius whose d-th power is uniform."""

    @property
    def shape_of_margins(self) -> float:
        return (self.d + 1) / 2

    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        yield dataclasses.replace(
            unit_length(rows, self.error(rows)),
            rule="the distance from the centre must be at most 1",
            gap=np.linalg.norm(rows.x, axis=0) - 1,
            bug="Is a point of the cube returned without being tested?",
        )

    def radius(self, rows: Rows) -> Iterator[Reading]:
        radius, error = (np.linalg.norm(each, axis=0) for each in (rows.x, self.error(rows)))
        law = ruler("beta", self.d, 1)
        yield Reading.around("the distance from the centre", radius, error, law)

    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        yield from self.radius(rows)
        yield from super().coordinates(rows, rng)

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        u, directions = rng.random((n, 1)), list(super().imitations(rng, n))
        for bug, x in directions:
            yield bug, x * u ** (1 / self.d)
        x, right = directions[0][1], f"It must be u ** (1 / {self.d})."
        yield f"Is the radius uniform? {right}", x * u
        for root in sorted({2, 3, self.d - 1, self.d + 1} - {1, self.d}):
            yield f"Is the radius u ** (1 / {root})? {right}", x * u ** (1 / root)
        yield f"Is the radius left out? {right}", x


def uniform_ball(dim: int) -> Target:
    """The uniform law inside the unit sphere in `dim` dimensions."""
    return Ball("uniform_ball", whole("dim", dim, 2, WIDEST))
