"""How finely draws are represented, and so how closely they can be held to a law."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

ULPS = 4
"""Draws may be off by this many units in the last place of their floating-point type."""

_MAX_DIGITS = 14
# Fewer distinct values than this could all be single-precision numbers by chance or by design.
_ENOUGH = 16


@dataclass(frozen=True)
class Precision:
    """A floating-point type, and the decimals and significant digits of a printed form.

    `widened` marks single-precision values that arrived in a wider type.
    """

    dtype: type[np.floating] = np.float64
    decimals: int | None = None
    digits: int | None = None
    widened: bool = False

    @classmethod
    def of(cls, values: np.ndarray, *, rounded: bool) -> Precision:
        """Infer it from a sample. Decimal rounding is looked for only if `rounded` allows it."""
        if values.dtype in (np.float16, np.float32):
            return cls(values.dtype.type)
        x = np.unique(values[np.isfinite(values) & (values != 0)].astype(float))
        precision = cls()
        if rounded and x.size and (printed := _printed(x)):
            return replace(precision, decimals=printed[0], digits=printed[1])
        with np.errstate(over="ignore"):
            if values.dtype.kind == "f" and x.size >= _ENOUGH and (x.astype(np.float32) == x).all():
                return cls(np.float32, widened=True)
        return precision

    @property
    def bits(self) -> int:
        return int(np.finfo(self.dtype).nmant) + 1

    @property
    def eps(self) -> float:
        """Also the error allowed in any probability: a uniform of this type is no finer."""
        return float(np.finfo(self.dtype).eps)

    @property
    def largest(self) -> float:
        return float(np.finfo(self.dtype).max)

    def ulp(self, x: np.ndarray) -> np.ndarray:
        """The spacing of the type at x. Results below the least normal number may flush to zero."""
        exponent = np.frexp(np.clip(abs(x), 1e-300, self.largest))[1]
        return np.maximum(np.ldexp(self.eps, exponent - 1), float(np.finfo(self.dtype).tiny))

    def last_digit(self, x: np.ndarray) -> np.ndarray:
        """The value of the last printed digit at x, or zero if the draws were not printed."""
        if self.decimals is None or self.digits is None:
            return np.zeros(np.shape(x))
        power = np.floor(np.log10(np.clip(abs(x), 1e-300, 1e308))) + 1 - self.digits
        return 10.0 ** np.maximum(power, -self.decimals)

    def __str__(self) -> str:
        if self.decimals is None:
            return np.dtype(self.dtype).name
        return f"{self.decimals} decimals and {self.digits} significant digits at most"


def _printed(x: np.ndarray) -> tuple[int, int] | None:
    """The most decimals and significant digits that any value needs, if that is few enough."""
    decimals = digits = 0
    for value in x[:: max(1, x.size // 2000)].tolist():
        mantissa, exponent = f"{abs(value):.{_MAX_DIGITS}e}".split("e")
        length = len(mantissa.replace(".", "").rstrip("0"))
        if length > _MAX_DIGITS:
            return None
        decimals, digits = max(decimals, length - 1 - int(exponent)), max(digits, length)
    return decimals, digits
