"""A law in two or three dimensions, given by a density that need not be normalised."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.core.guard import trusted
from rngcheck.core.parameters import bounds
from rngcheck.numerics.functions import function_name
from rngcheck.numerics.precision import Precision
from rngcheck.targets.vectors.base import Constraint, VectorLaw
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rows import Rows, once
from rngcheck.targets.vectors.rulers import COARSE, Ruler
from rngcheck.targets.vectors.sphere import unit_length
from rngcheck.targets.vectors.survey import DensitySurvey, survey_density


class BoxDensity(VectorLaw):
    """Its `axes` are those of the `box` over which it is integrated, once it has been `fitted`."""

    survey: DensitySurvey

    def __init__(self, function: Callable[..., Any], box: np.ndarray, columns: int) -> None:
        super().__init__("density", columns)
        self.function, self.box = function, box
        self.name = f"density {function_name(function)}"
        self.axes = [self.entry(j) for j in range(len(box))]

    def fitted(self, pilot: np.ndarray, cells: int) -> BoxDensity:
        rows = Rows(pilot[:4096], [Precision()] * self.d)
        seen = np.nan_to_num(self.place(rows)[0]).clip(self.box[:, :1], self.box[:, 1:])
        known = survey_density(self.height, self.box, cells, seen[:, :0])
        # A lobe may be too sharp for any node to touch. The draws then show where it is.
        for _ in range(3):
            if not (lobes := known.lobes(seen)).size:
                break
            known = survey_density(self.height, self.box, cells, np.hstack([known.hints, lobes]))
        if not 0 < known.total < math.inf:
            raise InputError(
                f"the {self.name} integrates to {known.total:g}. Give a box that holds its mass, "
                "and the density itself rather than its logarithm."
            )
        law = copy.copy(self)
        law.survey = known
        return law

    def unresolved(self, rows: Rows) -> np.ndarray:
        return self.survey.cubature.excess(self._inside(rows)[0]) > 0

    def place(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        """Where each draw lies in the box, and the error of that."""
        return rows.x, self.error(rows)

    def height(self, points: np.ndarray) -> np.ndarray:
        """What is integrated over the box."""
        return self.density(points)

    def density(self, x: np.ndarray) -> np.ndarray:
        n = x.shape[1]
        # Four more points, so that a function of one point cannot pass for one of many.
        given = np.hstack([x, x[:, :1].repeat(4, axis=1)]).T
        with trusted("target's density"), np.errstate(all="ignore"):
            heights = np.asarray(self.function(given), float) if n else np.zeros(4)
        if heights.shape not in ((n + 4,), (n + 4, 1)):
            raise InputError(
                f"given points of shape (n, {self.d}), the {self.name} must return n values, "
                f"and it returned shape {heights.shape} for n = {n + 4}."
            )
        # On a pole or at a corner, a formula gives 1 / 0 or 0 / 0.
        heights = np.nan_to_num(heights.ravel()[:n], posinf=0.0, neginf=-1.0)
        if (negative := heights < -1e-9 * heights.max(initial=1e-3)).any():
            raise InputError(
                f"the {self.name} is negative at {x[:, negative.argmax()].round(4).tolist()}. "
                "Make it 0 where there is no mass, and give no logarithm."
            )
        return heights.clip(0)

    @once
    def error(self, rows: Rows) -> np.ndarray:
        return rows.error() + rows.noise(abs(self.box).max(axis=1, keepdims=True))

    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        yield from self.bounds(rows)
        yield Constraint(
            "no draw may lie where the density is 0",
            self.survey.strays(*self._inside(rows)),
            None,
            "Is an axis flipped, or a rejected point returned?",
        )

    def bounds(self, rows: Rows) -> Iterator[Constraint]:
        for j, (low, high) in enumerate(self.box):
            gap, rule = abs(rows.x[j] - rows.x[j].clip(low, high)), f"from {low:g} to {high:g}"
            bug = "Are the columns out of order?"
            yield Constraint(f"column {j} must lie {rule}", gap, self.error(rows)[j], bug)

    def margin(self, j: int, precision: Precision, cells: int = COARSE) -> Ruler | None:
        return self.survey.rulers[j]

    def margins(self, rows: Rows, cells: int = COARSE) -> Iterator[Reading]:
        return iter(self._readings(rows))

    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        return iter(())

    @once
    def _readings(self, rows: Rows) -> list[Reading]:
        points, error = self.place(rows)
        unknown = self.unresolved(rows)
        parts = zip(self.axes, points, error, self.survey.rulers, strict=True)
        return [Reading.around(*each).unknown_in(unknown) for each in parts]

    def _inside(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        points, error = self.place(rows)
        return points.clip(self.box[:, :1], self.box[:, 1:]), np.nan_to_num(error, nan=np.inf)


class SphereDensity(BoxDensity):
    """A density by area, integrated over the angle from the z axis and the angle around it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, np.array([[0, np.pi], [-np.pi, np.pi]]), 3)
        self.name += " on the sphere"
        self.axes = ["the angle from the z axis", "the angle around the z axis"]
        self.watched = "either angle"

    @once
    def place(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        x, y, z = rows.x
        # The angle that a displacement subtends is at most pi / 2 times its share of the distance.
        across, moved = np.hypot(x, y), np.pi / 2 * np.linalg.norm(self.error(rows), axis=0)
        around, doubt = np.arctan2(y, x), moved / across
        # Next to the cut, or to a pole, the angle may be any.
        doubt[(abs(around) + doubt > np.pi) | (doubt > 1)] = 2 * np.pi
        return np.array([np.arctan2(across, z), around]), np.array([moved, doubt])

    def height(self, points: np.ndarray) -> np.ndarray:
        polar, around = points
        across = np.sin(polar)
        directions = np.array([across * np.cos(around), across * np.sin(around), np.cos(polar)])
        return self.density(directions) * across

    @once
    def error(self, rows: Rows) -> np.ndarray:
        return rows.error() + rows.noise()

    def bounds(self, rows: Rows) -> Iterator[Constraint]:
        yield unit_length(rows, self.error(rows))

    def margin(self, j: int, precision: Precision, cells: int = COARSE) -> None:
        return None


def in_space(function: Callable[..., Any], support: Any) -> VectorLaw:
    """The law with this density on the "sphere", or on a box given as a range for each column."""
    if isinstance(support, str):
        if support != "sphere":
            raise InputError(
                f"support must be (low, high), a list of those, or 'sphere', not {support!r}."
            )
        return SphereDensity(function)
    if len(support) not in (2, 3):
        raise InputError(
            f"a box has 2 or 3 ranges, not {len(support)}. For one number give (low, high); for "
            "more than three, compare with a reference sampler."
        )
    box = np.array([bounds("each range of a box", side, finite=True) for side in support])
    return BoxDensity(function, box, len(box))
