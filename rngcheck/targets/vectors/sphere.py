"""The uniform law on the unit sphere."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.core.parameters import whole
from rngcheck.numerics.precision import ULPS
from rngcheck.targets.base import Target
from rngcheck.targets.vectors.base import WIDEST, Constraint, VectorLaw, ends
from rngcheck.targets.vectors.readings import Reading, ruler, squares, studentised
from rngcheck.targets.vectors.rounding import Rounding


class Direction(VectorLaw):
    """A normal vector over its length, so each column over the length of the later ones is t."""

    def constraints(self, x: np.ndarray, rounding: Rounding) -> Iterator[Constraint]:
        yield Constraint(
            "the length must be 1",
            abs(np.linalg.norm(x, axis=0) - 1),
            np.linalg.norm(_error(x, rounding), axis=0) + self.d * rounding.eps,
            "Is it normalised along the wrong axis, or drawn inside the ball?",
        )

    def margins(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        error, law = _error(x, rounding), ruler("cosine", (self.d - 1) / 2)
        return (Reading.around(f"column {j}", x[j], error[j], law) for j in ends(self.d))

    def projections(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        error, law = _error(x, rounding), ruler("cosine", (self.d - 1) / 2)
        random = np.random.default_rng(0).standard_normal((4, self.d))
        for name, weights in {
            "the projection on the diagonal": np.ones(self.d),
            **{f"oblique projection {i}": row for i, row in enumerate(random)},
        }.items():
            unit = weights / np.linalg.norm(weights)
            yield Reading.around(name, unit @ x, abs(unit) @ error, law)

    def coordinates(
        self, x: np.ndarray, rounding: Rounding, rng: np.random.Generator | None
    ) -> Iterator[Reading]:
        error = _error(x, rounding)
        least, most = (each[::-1].cumsum(axis=0)[::-1] for each in squares(x, error))
        for j in ends(self.d - 2):
            name = f"column {j} over the length of the later ones"
            yield studentised(name, x[j], error[j], least[j + 1], most[j + 1], self.d - 1 - j)
        turn = np.arctan2(x[-1], x[-2]) / (2 * np.pi) + 0.5
        doubt = (error[-1] + error[-2]) / np.sqrt(least[-2]) / 4
        # Next to the cut, the angle may lie at either end of its range.
        doubt[abs(turn - 0.5) + doubt > 0.5] = 1
        name = f"the angle of columns {self.d - 2} and {self.d - 1}, in turns,"
        yield Reading.around(name, turn, doubt, ruler("uniform"))

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        z, u = rng.standard_normal((n, self.d)), rng.random((n, self.d))
        angles = np.pi * u[:, 1:] * np.append(np.ones(self.d - 2), 2)
        sines = np.hstack([np.ones((n, 1)), np.sin(angles).cumprod(axis=1)])
        polar = sines * np.hstack([np.cos(angles), np.ones((n, 1))])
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


def _error(x: np.ndarray, rounding: Rounding) -> np.ndarray:
    # The sine of a rounded angle is rounded as coarsely as 1.
    return rounding.error(x) + ULPS * rounding.eps
