"""The space of an exploration: its axes, and the points at which it looks first."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from rngcheck.subjects.exploring.axes import Axis, Choice, Range
from rngcheck.subjects.exploring.binding import Parameters

_MODERATE = 2.0
_MOST_CORNERS = 16
_MOST_LISTED = 256
_TRIES = 16


@dataclass(frozen=True)
class Effort:
    """How many values each axis gets, how many points fill the space, and how many lines along
    each axis are searched for a change of method, at how many values.
    """

    ladder: int
    filling: int
    lines: int
    scan: int
    all_specials: bool = True


EFFORTS = {
    "quick": Effort(ladder=7, filling=16, lines=3, scan=48, all_specials=False),
    "standard": Effort(ladder=13, filling=32, lines=7, scan=64),
    "deep": Effort(ladder=49, filling=256, lines=9, scan=256),
}


@dataclass(frozen=True)
class Space:
    """`home` is the ordinary point, from which distances are measured."""

    axes: tuple[Axis, ...]
    home: Parameters

    @property
    def varied(self) -> list[Axis]:
        return [axis for axis in self.axes if len(axis.ends) > 1]

    def offset(self, axis: Axis, point: Parameters) -> float:
        return axis.place(point[axis.name]) - axis.place(self.home[axis.name])

    def distance(self, point: Parameters) -> float:
        return sum(abs(self.offset(axis, point)) for axis in self.axes)

    def words(self, point: Parameters, axes: Iterable[Axis] | None = None) -> str:
        named = self.axes if axes is None else axes
        return ", ".join(f"{axis.name} = {axis.words(point[axis.name])}" for axis in named)

    def in_single_precision(self) -> Space:
        axes = [replace(a, single=True) if isinstance(a, Range) else a for a in self.axes]
        return replace(self, axes=tuple(axes))

    def corners(self, rng: np.random.Generator) -> list[Parameters]:
        """The ends of each axis, and the corners: of the range, and where it stops at a pole."""
        points = [self.home | {a.name: end} for a in self.varied for end in a.ends]
        corners: list[Parameters] = [{}]
        for axis in self.varied:
            corners = [corner | {axis.name: end} for corner in corners for end in axis.ends]
            corners = [corners[i] for i in rng.permutation(len(corners))[:_MOST_CORNERS]]
        return points + [self.home | corner for corner in corners]

    def design(
        self, effort: Effort, rng: np.random.Generator, valid: Callable[[Parameters], bool]
    ) -> list[Parameters]:
        """Ladders through home, special values, and a filling of the space."""
        varied = self.varied
        listed = [axis.ladder(0) for axis in varied if isinstance(axis, Choice)]
        if len(listed) == len(varied) and math.prod(map(len, listed)) <= _MOST_LISTED:
            return [*filter(valid, self._crossed(listed))]
        steps = effort.ladder * (2 if len(varied) == 1 else 1)
        points = [self.home | {a.name: value} for a in varied for value in a.ladder(steps)]
        keys = [axis.specials(key=True) or [self.home[axis.name]] for axis in varied]
        if math.prod(map(len, keys)) <= effort.filling:
            points += self._crossed(keys)
        points = [*filter(valid, points)]
        # A special case may be right at home, so the other parameters are moved off it.
        for axis in varied:
            for value in axis.specials(key=not effort.all_specials):
                tries = (p | {axis.name: value} for p in self.filling(_TRIES, rng, reach=1.0))
                points += itertools.islice(filter(valid, tries), 1)
        count = effort.filling * min(len(varied), 4) // 4
        for reach in (_MODERATE, math.inf):
            tries = (p for _ in range(_TRIES) for p in self.filling(count, rng, reach))
            points += itertools.islice(filter(valid, tries), count)
        return points

    def filling(self, count: int, rng: np.random.Generator, reach: float) -> Iterator[Parameters]:
        """A Latin hypercube, on the axes' own scales and within `reach` of home on each."""
        columns = []
        for axis in self.varied:
            (low, high), middle = axis.span, axis.place(self.home[axis.name])
            low, high = max(low, middle - reach), min(high, middle + reach)
            shares = (rng.permutation(count) + rng.random(count)) / count
            within = min(0.05, (high - low) / count / 2)
            columns.append(
                [(axis, place, within) for place in (low + (high - low) * shares).tolist()]
            )
        for row in zip(*columns, strict=True):
            yield self.home | {axis.name: axis.at(place, within) for axis, place, within in row}

    def lines(self, effort: Effort, rng: np.random.Generator) -> list[tuple[Axis, Parameters]]:
        """Each range, with the other parameters at home, near it and far from it."""
        lines: list[tuple[Axis, Parameters]] = []
        for axis in (each for each in self.varied if isinstance(each, Range)):
            others = [other for other in self.varied if other is not axis]
            if len(others) == 1:
                (other,) = others
                middle = other.place(self.home[other.name])
                shifts = (0.55, -0.55, 1.2, -1.2, 2.5, -2.5, 4.5, -4.5)
                bases = [self.home | {other.name: other.at(middle + shift)} for shift in shifts]
            else:
                bases = [*self.filling(effort.lines // 2, rng, _MODERATE)]
            bases = distinct(
                base | {axis.name: self.home[axis.name]} for base in [self.home, *bases]
            )
            lines += [(axis, base) for base in bases[: effort.lines]]
        return lines

    def _crossed(self, values: list[list[object]]) -> list[Parameters]:
        names = [axis.name for axis in self.varied]
        return [
            self.home | dict(zip(names, row, strict=True)) for row in itertools.product(*values)
        ]


def key(point: Parameters) -> tuple[object, ...]:
    return tuple(point.values())


def distinct(points: Iterable[Parameters]) -> list[Parameters]:
    return list({key(point): point for point in points}.values())
