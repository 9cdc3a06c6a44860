"""The uniform law on the unit sphere."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rngcheck.core.parameters import whole
from rngcheck.numerics.precision import Precision
from rngcheck.targets.base import Target
from rngcheck.targets.shapes import WIDEST
from rngcheck.targets.vectors.base import Constraint, VectorLaw
from rngcheck.targets.vectors.readings import Reading, squares, studentised
from rngcheck.targets.vectors.rows import Rows, once
from rngcheck.targets.vectors.rulers import COARSE, Ruler, binomial_ruler, ruler


class Direction(VectorLaw):
    """A normal vector over its length."""

    @property
    def shape_of_margins(self) -> float:
        """Any projection is symmetric beta on (-1, 1), with this shape."""
        return (self.d - 1) / 2

    @once
    def error(self, rows: Rows) -> np.ndarray:
        # The sine of a rounded angle is rounded as coarsely as 1.
        return rows.error() + rows.noise()

    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        yield unit_length(rows, self.error(rows))

    def margin(self, j: int, precision: Precision, cells: int = COARSE) -> Ruler:
        return ruler("cosine", self.shape_of_margins, cells=cells)

    def projections(self, rows: Rows) -> Iterator[Reading]:
        error, law = self.error(rows), ruler("cosine", self.shape_of_margins)
        random = np.random.default_rng(0).standard_normal((4, self.d))
        for name, weights in {
            "the projection on the diagonal": np.ones(self.d),
            **{f"oblique projection {i}": row for i, row in enumerate(random)},
        }.items():
            unit = weights / np.linalg.norm(weights)
            yield Reading.around(name, unit @ rows.x, abs(unit) @ error, law)

    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        return angles(rows.x, self.error(rows), [self.entry(j) for j in range(self.d)])

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        z, u = rng.standard_normal((n, self.d)), rng.random((n, self.d))
        turns = np.pi * u[:, 1:] * np.append(np.ones(self.d - 2), 2)
        sines = np.hstack([np.ones((n, 1)), np.sin(turns).cumprod(axis=1)])
        polar = sines * np.hstack([np.cos(turns), np.ones((n, 1))])
        poles = "Are the polar angles uniform? That crowds the poles."
        for bug, x in (
            ("", z),
            ("Is a point of a cube normalised? That favours its corners.", u - 0.5),
            ("Are uniforms on (0, 1) normalised? It takes normal variables.", u),
            (poles, polar),
            (poles, polar[:, ::-1]),
        ):
            yield bug, x / np.linalg.norm(x, axis=1, keepdims=True)


def uniform_direction(dim: int) -> Target:
    """The uniform law on the unit sphere in `dim` dimensions."""
    return Direction("uniform_direction", whole("dim", dim, 2, WIDEST))


def unit_length(rows: Rows, error: np.ndarray) -> Constraint:
    return Constraint(
        "the length must be 1",
        abs(np.linalg.norm(rows.x, axis=0) - 1),
        np.linalg.norm(error, axis=0) + len(error) * rows.eps,
        "Is it normalised along the wrong axis, or drawn inside the ball?",
    )


def sign(name: str, value: np.ndarray, error: Any) -> Reading:
    """1 for a positive value and 0 for a negative one, which are equally likely."""
    low, high = (1.0 * (value + side * error > 0) for side in (-1, 1))
    return Reading(f"{name} (1 for plus, 0 for minus)", low, high, binomial_ruler(1, 0.5))


def angles(x: np.ndarray, error: np.ndarray, names: Sequence[str]) -> Iterator[Reading]:
    """Independent readings of a uniform direction in two or more dimensions, of any length.

    Each entry over the length of the later ones is t, as for a normal vector.
    """
    d = len(x)
    least, most = (each[::-1].cumsum(axis=0)[::-1] for each in squares(x, error))
    for j in range(d - 2):
        name = f"{names[j]} over the length of the later ones"
        yield studentised(name, x[j], error[j], least[j + 1], most[j + 1], d - 1 - j)
    turn = np.arctan2(x[-1], x[-2]) / (2 * np.pi) + 0.5
    doubt = (error[-1] + error[-2]) / np.sqrt(least[-2]) / 4
    # Next to the cut, the angle may lie at either end of its range.
    doubt[~(abs(turn - 0.5) + doubt <= 0.5)] = 1
    name = f"the angle of {names[-2]} and {names[-1]}, in turns,"
    yield Reading.around(name, turn, doubt, ruler("uniform"))
