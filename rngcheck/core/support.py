"""A range of values that the user states, with open or closed ends."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rngcheck.core.errors import InputError
from rngcheck.core.specs import parse_value

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True)
class Interval:
    low: float
    high: float
    holds_low: bool
    holds_high: bool

    def outside(self, values: np.ndarray) -> np.ndarray:
        """Those of the values that it does not hold."""
        under = values < self.low if self.holds_low else values <= self.low
        over = values > self.high if self.holds_high else values >= self.high
        return values[under | over]

    def __str__(self) -> str:
        ends = f"{self.low:.15g}, {self.high:.15g}"
        return f"{'(['[self.holds_low]}{ends}{')]'[self.holds_high]}"


def parse_interval(text: object) -> Interval:
    """Read `[0, 1)` or `(0, inf)`."""
    form = re.fullmatch(r"\s*([\[(])([^,]+),([^,]+)([\])])\s*", text) if type(text) is str else None
    ends = [parse_value(form[2]), parse_value(form[3])] if form else []
    if not form or not all(type(end) in (int, float) for end in ends) or not ends[0] < ends[1]:
        raise InputError(
            f"cannot read the support {text!r}. Write it as text with the lower end first, as in "
            "'[0, 1)' or '(0, inf)': a square bracket includes its end."
        )
    return Interval(ends[0], ends[1], form[1] == "[", form[4] == "]")
