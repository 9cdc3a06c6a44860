"""One parameter as an axis, on which a step of 1 is about a factor of ten."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.subjects.exploring.domains import Domain

SMALLEST, LARGEST = 1e-6, 1e9
KEY_VALUES = (0, 0.5, 1, 2)
_ORDINARY_COUNT = 10
_POWERS = tuple(2**k for k in (4, 5, 6, 7, 8, 10, 16, 24, 31, 32, 53))
_REALS = (-1, -0.5, -1e-6, 1e-6, 0.1, 0.25, 1 / 3, 0.499, 0.501, 0.999, 1.001, 1.5, 1.999, 2.001)


class Axis(ABC):
    name: str

    @property
    @abstractmethod
    def ordinary(self) -> Any:
        """The value that an author would try first."""

    @property
    @abstractmethod
    def ends(self) -> list[Any]:
        """The least and the greatest value, and any in between that are ends in effect."""

    @abstractmethod
    def place(self, value: Any) -> float:
        """The coordinate of a value."""

    @abstractmethod
    def at(self, place: float, within: float = 0.05) -> Any:
        """The roundest value whose coordinate is about this."""

    @abstractmethod
    def ladder(self, steps: int) -> list[Any]:
        """Evenly spaced values from end to end."""

    def specials(self, key: bool = False) -> list[Any]:
        """Values that code often treats apart; if `key`, only the commonest."""
        return []

    @property
    def span(self) -> tuple[float, float]:
        return self.place(self.ends[0]), self.place(self.ends[-1])

    def offset(self, value: Any) -> float:
        return self.place(value) - self.place(self.ordinary)

    def between(self, first: Any, second: Any) -> Any:
        """A round value about midway, or None if there is none."""
        low, high = sorted((self.place(first), self.place(second)))
        middle = self.at((low + high) / 2, (high - low) / 4)
        return middle if low < self.place(middle) < high else None

    def words(self, value: Any) -> str:
        return f"{value:.6g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


@dataclass(frozen=True)
class Range(Axis):
    """The scale is logarithmic in the distance from `floor` and from `ceiling`, where those are
    finite. Without either, it is so on each side of 0.
    """

    name: str
    low: float
    high: float
    floor: float
    ceiling: float
    whole: bool
    poles: tuple[float, ...] = ()
    """The floor and the ceiling, where they are in the range themselves."""
    single: bool = False
    """Whether the sampler holds its parameters in single precision."""

    @property
    def ordinary(self) -> Any:
        counts = self.whole and math.isfinite(self.floor)
        return self.at(self._place(self.floor + 1 + _ORDINARY_COUNT) if counts else 0.0, 0.01)

    @property
    def ends(self) -> list[Any]:
        return sorted({*map(self._held, (self.low, self.high, *self.poles))})

    def place(self, value: Any) -> float:
        if value <= self.floor:
            return self._place(self.low) - 1
        return self._place(self.high) + 1 if value >= self.ceiling else self._place(value)

    def at(self, place: float, within: float = 0.05) -> Any:
        if not self._place(self.low) < place < self._place(self.high):
            return self._held(self.low if place <= self._place(self.low) else self.high)
        exact = self._value(place)
        pole = min((0.0, self.floor, self.ceiling), key=lambda each: abs(exact - each))
        pole = 0.0 if self.whole else pole
        rounded = [pole + float(f"{exact - pole:.{digits}g}") for digits in range(1, 16)]
        for value in (self._held(float(f"{each:.15g}")) for each in (0.0, *rounded)):
            if self.low <= value <= self.high and abs(self._place(value) - place) <= within:
                return value
        return self._held(min(max(exact, self.low), self.high))

    def ladder(self, steps: int) -> list[Any]:
        places, step = np.linspace(
            self._place(self.low), self._place(self.high), steps, retstep=True
        )
        return sorted({self.at(place, float(step) / 4) for place in places.tolist()} | {*self.ends})

    def specials(self, key: bool = False) -> list[Any]:
        values: list[float] = list(KEY_VALUES)
        if not key and self.whole:
            values += [-1, 3, 100, *(power + step for power in _POWERS for step in (-1, 0, 1))]
        elif not key:
            values += [*_REALS, 3, 10, 100, *_POWERS[::2]]
        inside = (x for x in values if self.low <= x <= self.high or x in self.poles)
        return sorted({self._held(x) for x in inside if not (self.whole and x % 1)})

    def words(self, value: Any) -> str:
        for pole in (self.floor, self.ceiling):
            if not self.whole and 0 < abs(value - pole) < 1e-4 * abs(pole) < math.inf:
                sign = "+" if value > pole else "-"
                return f"{pole:g} {sign} {Axis.words(self, float(f'{abs(value - pole):.3g}'))}"
        short = Axis.words(self, value)
        return f"{value:,}" if self.whole and float(short) != value else short

    @property
    def _unit(self) -> float:
        """Within this of 0, an axis of both signs is nearly linear."""
        return min(1.0, max(-self.low, self.high) / (1 if self.whole else 30))

    def _place(self, x: float) -> float:
        if math.isinf(self.floor) and math.isinf(self.ceiling):
            return math.asinh(x / self._unit) / math.log(10)
        above, below = (
            gap if gap < math.inf else 1.0 for gap in (x - self.floor, self.ceiling - x)
        )
        return math.log10(above) - math.log10(below)

    def _value(self, place: float) -> float:
        if math.isinf(self.floor) and math.isinf(self.ceiling):
            return self._unit * math.sinh(place * math.log(10))
        if math.isinf(self.ceiling):
            return self.floor + 10**place
        if math.isinf(self.floor):
            return self.ceiling - 10**-place
        return self.floor + (self.ceiling - self.floor) / (1 + 10**-place)

    def _held(self, x: float) -> Any:
        """The value as it is passed: one that a sampler's own rounding would not move by much."""
        if self.single and 1e-37 < abs(x) < 1e38:
            rounded = float(np.float32(x))
            room = min(x - self.floor, self.ceiling - x, max(1.0, math.sqrt(abs(x))))
            if abs(rounded - x) > 1e-6 * room and self.floor < rounded < self.ceiling:
                x = rounded
        return round(x) if self.whole else float(x)


@dataclass(frozen=True)
class Choice(Axis):
    """Listed values, each with its coordinate."""

    name: str
    places: dict[Any, float]

    @property
    def ordinary(self) -> Any:
        return self.at(0.0)

    @property
    def ends(self) -> list[Any]:
        ordered = self.ladder(0)
        return list(dict.fromkeys([ordered[0], ordered[-1]]))

    def place(self, value: Any) -> float:
        return self.places[value]

    def at(self, place: float, within: float = 0.05) -> Any:
        return min(self.places, key=lambda value: abs(self.places[value] - place))

    def ladder(self, steps: int) -> list[Any]:
        return sorted(self.places, key=self.place)

    def words(self, value: Any) -> str:
        short = Axis.words(self, value) if type(value) in (int, float) else ""
        return short if short and float(short) == value else repr(value)


def make_axis(name: str, given: tuple[Any, Any] | list[Any] | None, domain: Domain | None) -> Axis:
    """The axis for a range, for values, or with None for the whole domain."""
    if given is None:
        if domain is None:
            raise InputError(
                f"nothing says which values {name} may take. Give a range, as {name}=0.01..1e6."
            )
        return _range(name, domain.low, domain.high, domain, domain.whole)
    domain = domain or Domain()
    for value in given:
        # A range may run up to an open end.
        inside = type(value) not in (int, float) or domain.holds(value)
        if not (inside or (isinstance(given, tuple) and value in (domain.low, domain.high))):
            raise InputError(f"{name} = {value:g} is outside its domain, {domain}. Stay within it.")
    if isinstance(given, tuple):
        whole = all(
            type(end) is int or math.isinf(end) or (domain.whole and end % 1 == 0) for end in given
        )
        return _range(name, *given, domain, whole and (domain.whole or not math.isinf(sum(given))))
    if len(given) == 1 or any(type(x) not in (int, float) or math.isinf(x) for x in given):
        return Choice(name, {value: float(index) for index, value in enumerate(given)})
    scale = _range(name, min(given), max(given), domain, whole=False)
    return Choice(name, {value: scale.place(value) for value in given})


def _range(name: str, low: float, high: float, domain: Domain, whole: bool) -> Range:
    if high == math.inf:
        high = LARGEST * max(1.0, low / 1e3)
    if low == -math.inf:
        low = -LARGEST * max(1.0, -high / 1e3)
    floor, ceiling = domain.low, domain.high
    if math.isinf(floor) and math.isinf(ceiling):
        floor = 0 if low >= 0 else floor
        ceiling = 0 if high <= 0 else 1 if low >= 0 and 0.5 < high <= 1 and not whole else ceiling
    if whole:
        low, high = round(low) + (not domain.holds(low)), round(high) - (not domain.holds(high))
        if low > high:
            raise InputError(f"the range of {name} holds no whole number. Write its ends as 1.0.")
        floor, ceiling = (floor - 1, math.inf) if floor > -math.inf else (floor, ceiling + 1)
        return Range(name, low, high, floor, ceiling, whole)
    poles = tuple(end for end in (low, high) if end in (floor, ceiling) and domain.holds(end))
    margin = SMALLEST * min(1.0, high - low)
    low, high = low + margin * (low == floor), high - margin * (high == ceiling)
    return Range(name, low, high, floor, ceiling, whole, poles)
