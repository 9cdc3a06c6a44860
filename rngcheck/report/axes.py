"""Places values along an axis and labels it, for any floats from 5e-324 to 1.8e308."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from matplotlib.ticker import MaxNLocator

Tick = tuple[float, str]

# Values this many times further from zero than from each other are labelled from an offset.
_FAR = 2000
# The part of a logarithmic axis that is kept for zeros, when there are any.
_ZERO_ROOM = 0.12


class LinearAxis:
    """Spans `values`, leaving `margin` of its length free at each end.

    Whole numbers get whole ticks, unless `whole` is false.
    """

    def __init__(self, values: np.ndarray, margin: float, whole: bool = True) -> None:
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
        if low == high:
            low, high = (min(low, 0.0), max(high, 0.0)) if low else (-1.0, 1.0)
        self._low, self._high, self._margin = low, high, margin
        self._whole = bool(whole and values.size and (values == np.floor(values)).all())
        span = Fraction(high) - Fraction(low)
        power = math.floor(math.log10(span.numerator) - math.log10(span.denominator))
        self._unit, self._scientific = Fraction(10) ** power, not -3 <= power < 5
        far = min(abs(low), abs(high)) > _FAR * span
        step = 10 * self._unit
        self._offset = step * math.trunc(Fraction(max(low, high, key=abs)) / step) * far

    def place(self, values: np.ndarray) -> np.ndarray:
        """Positions from 0 to 1."""
        # Scaled by a power of two first, so that differences neither overflow nor underflow.
        shift = -math.frexp(max(abs(self._low), abs(self._high)))[1]
        low, high = math.ldexp(self._low, shift), math.ldexp(self._high, shift)
        inside = (np.ldexp(values, shift) - low) / (high - low)
        return self._margin + (1 - 2 * self._margin) * inside

    def ticks(self) -> list[Tick]:
        ends = (Fraction(self._low), Fraction(self._high))
        low, high = (float((end - self._offset) / self._unit) for end in ends)
        ticks = []
        for tick in MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high):
            at = self._margin + (1 - 2 * self._margin) * (tick - low) / (high - low)
            value = Fraction(round(tick * 100), 100) * self._unit
            drawable = -1e-9 <= at <= 1 + 1e-9 and abs(value) < 1.79e308
            if drawable and (value.denominator == 1 or not self._whole):
                ticks.append((at, label(float(value), self._scientific)))
        return ticks

    def caption(self, name: str) -> str:
        """The axis's name, with the offset that its labels leave out."""
        if not self._offset:
            return name
        sign = "\N{MINUS SIGN}" if self._offset > 0 else "+"
        return f"{name} {sign} {repr(float(abs(self._offset))).removesuffix('.0')}"


class LogAxis:
    """Zeros get a place of their own below the rest: an empty tail is often the evidence."""

    def __init__(self, values: np.ndarray, margin: float) -> None:
        powers = np.log10(values[values > 0])
        low, high = (powers.min(), powers.max()) if powers.size else (0.0, 0.0)
        widening = max(0.0, 1 - (high - low)) / 2
        self._low, self._high, self._margin = low - widening, high + widening, margin
        self._floor = "\u22640" if (values < 0).any() else "0" if (values == 0).any() else ""

    def place(self, values: np.ndarray) -> np.ndarray:
        """Positions from 0 to 1."""
        return np.where(values <= 0, 0.0, self._at(np.log10(values)))

    def ticks(self) -> list[Tick]:
        locator = MaxNLocator(5, integer=True, min_n_ticks=1)
        powers = [round(p) for p in locator.tick_values(self._low, self._high)]
        leads = (1, 2, 5) if self._high - self._low < 2 else (1,)
        ticks = [(0.0, self._floor)] if self._floor else []
        short = self._low > -5 and self._high < 6
        for power in sorted({*powers, math.floor(self._low)} if len(leads) > 1 else set(powers)):
            for lead in leads:
                if self._low - 1e-9 <= (exponent := power + math.log10(lead)) <= self._high + 1e-9:
                    text = label(lead * 10.0**power) if short or power == 0 else f"{lead}e{power}"
                    ticks.append((float(self._at(np.asarray(exponent))), text))
        return ticks

    def caption(self, name: str) -> str:
        return f"{name} (log scale)"

    def _at(self, powers: np.ndarray) -> np.ndarray:
        start = _ZERO_ROOM if self._floor else self._margin
        return start + (1 - self._margin - start) * (powers - self._low) / (self._high - self._low)


def label(value: float, scientific: bool = False) -> str:
    """`0.25`, `12,000` or `2.5e-7`, to six digits."""
    if value == 0:
        return "0"
    if scientific or not 1e-4 <= abs(value) < 1e6:
        digits, power = f"{value:.5e}".split("e")
        return f"{digits.rstrip('0').rstrip('.')}e{int(power)}"
    return f"{value:,.6g}"
