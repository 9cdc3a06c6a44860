"""A range of values that the user states, with open or closed ends."""

from __future__ import annotations

import re
from dataclasses import dataclass

from rngcheck.core.errors import InputError
from rngcheck.core.specs import parse_value
from rngcheck.core.wording import number


@dataclass(frozen=True)
class Interval:
    low: float
    high: float
    holds_low: bool
    holds_high: bool

    def __str__(self) -> str:
        ends = f"{number(self.low)}, {number(self.high)}"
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
