"""Which true values a stored value can stand for. Every allowance for rounding comes from here."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.core.wording import plural

ULPS = 4
"""Draws may be off by this many units in the last place of their floating-point type."""


@dataclass(frozen=True)
class FloatType:
    """`bits` counts the significand's, and `tiny` is the least normal number."""

    name: str
    bits: int
    tiny: float
    largest: float

    def spacing(self, x: Any) -> np.ndarray:
        """The distance from each x to the next number of this type, away from zero."""
        exponent = np.frexp(np.clip(np.abs(x, dtype=float), self.tiny, self.largest))[1]
        return np.ldexp(1.0, exponent - self.bits)

    def nearest(self, x: np.ndarray) -> np.ndarray:
        """Each x rounded to this type, and held within its range."""
        spacing = self.spacing(x)
        return np.rint(np.clip(x, -self.largest, self.largest) / spacing) * spacing


FLOAT64 = FloatType("float64", 53, 2.0**-1022, float(np.finfo(float).max))
FLOAT32 = FloatType("float32", 24, 2.0**-126, 2.0**128 - 2.0**104)
FLOAT16 = FloatType("float16", 11, 2.0**-14, 65504.0)
BFLOAT16 = FloatType("bfloat16", 8, 2.0**-126, 2.0**128 - 2.0**120)
TYPES = {each.name: each for each in (FLOAT64, FLOAT32, FLOAT16, BFLOAT16)}


@dataclass(frozen=True)
class Precision:
    """That of one column: a floating-point type, and the decimals or digits that were printed.

    A value that has both `decimals` and `digits` ends at whichever is the coarser for it.
    """

    type: FloatType = FLOAT64
    decimals: int | None = None
    digits: int | None = None
    widened: bool = False
    """Whether the type was told from the values, which arrived in a wider one or as text."""
    guessed: bool = False
    """Whether the decimals and digits were told from the values."""

    @property
    def bits(self) -> int:
        return self.type.bits

    @property
    def eps(self) -> float:
        """The error allowed in any probability, since a uniform of the type is no finer.

        Half-precision draws are computed in single precision and then rounded.
        """
        return 2.0 ** (1 - max(self.bits, FLOAT32.bits))

    @property
    def largest(self) -> float:
        return self.type.largest

    @property
    def printed(self) -> bool:
        """Whether the values were rounded in decimal."""
        return self.decimals is not None or self.digits is not None

    @property
    def spec(self) -> str:
        """The `precision` option that states it."""
        if not self.printed:
            return self.type.name
        return f"{self.digits}g" if self._by_digits else f"{self.decimals}f"

    @property
    def _by_digits(self) -> bool:
        """Whether the digits describe it better than the decimals do."""
        if self.digits is None or self.decimals is None:
            return self.digits is not None
        return self.decimals > self.digits or (self.decimals == 0 and self.digits >= 6)

    def coarsest(self, other: Precision | None) -> Precision:
        """This precision, in the narrower of the two types."""
        return replace(self, type=other.type) if other and other.bits < self.bits else self

    def ulp(self, x: Any) -> np.ndarray:
        """The spacing of the type at x. Magnitudes below the least normal number are one cell."""
        return np.where(abs(x) <= self.type.tiny, self.type.tiny, self.type.spacing(x))

    def last_digit(self, x: Any) -> np.ndarray:
        """The value of the last printed digit at x, or zero if the draws were not printed."""
        place = np.full(np.shape(x), 0.0 if self.decimals is None else 10.0**-self.decimals)
        if self.digits is None:
            return place
        decade = np.floor(np.log10(np.clip(np.abs(x, dtype=float), 1e-305, 1e308)))
        return np.maximum(place, 10.0 ** (decade + 1 - self.digits))

    def underflow(self, spread: float = 1.0) -> float:
        """Smaller magnitudes are one cell. A draw may underflow before it is scaled by `spread`.

        It may also be held at the least normal number and then doubled, as a chi-square is. That
        is not allowed for in float16, where those numbers are of an everyday size.
        """
        factor = max(spread, 1.0) * (1 if self.type == FLOAT16 else 2)
        return self.type.tiny * factor * (1 + 2.0 ** (3 - self.bits))

    def error(self, x: Any, magnitude: Any = 0.0, spread: float = 1.0) -> np.ndarray:
        """How far a correct draw at x may lie from its exact value.

        A draw that is computed from terms as large as `magnitude` is rounded as coarsely as they.
        """
        size, cell = np.abs(x, dtype=float), self.underflow(spread)
        error = ULPS * self.type.spacing(np.maximum(size, np.abs(magnitude)))
        error = np.where(size < cell, np.maximum(error, cell + size), error)
        return error + self.last_digit(size) / 2 if self.printed else error

    def error_of_exp(self, x: Any) -> np.ndarray:
        """How far a draw may lie from x if it is the exponential of a rounded logarithm."""
        size = np.clip(np.abs(x, dtype=float), self.type.tiny, self.largest)
        return size * self.eps * abs(np.log(size))

    def __str__(self) -> str:
        if self.digits is not None and self._by_digits:
            return plural(self.digits, "significant digit")
        return self.type.name if self.decimals is None else plural(self.decimals, "decimal")


def parse_precision(text: object) -> Precision:
    """Read `float16`, `bfloat16`, `float32`, `6g` or `2f`, or a type and digits: `float32,6g`."""
    given: dict[str, Any] = {}
    words = re.split(r"[\s,+]+", text.strip().lower()) if isinstance(text, str) else [""]
    for word in words:
        form = re.fullmatch(r"%?\.?(\d{1,2})([gf])", word)
        if word in TYPES:
            given["type"] = TYPES[word]
        elif form and (form[2] == "f" or 1 <= int(form[1]) <= 17):
            given["decimals" if form[2] == "f" else "digits"] = int(form[1])
    if len(given) != len(words):
        raise InputError(
            f"cannot read the precision {text!r}. Give a type ({', '.join(TYPES)}), digits as in "
            "6g, decimals as in 2f, or a type with one of those, as in float32,6g."
        )
    return Precision(**given)
