"""How finely draws are represented, and so how closely they can be held to a law."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rngcheck.core.wording import plural

ULPS = 4
"""Draws may be off by this many units in the last place of their floating-point type."""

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
        if rounded and x.size and (printed := _printed(x)):
            return printed
        with np.errstate(over="ignore"):
            if values.dtype.kind == "f" and x.size >= _ENOUGH and (x.astype(np.float32) == x).all():
                return cls(np.float32, widened=True)
        return cls()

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
        assert self.digits is not None
        if self.decimals <= self.digits:
            return plural(self.decimals, "decimal")
        return plural(self.digits, "significant digit")


def _printed(x: np.ndarray) -> Precision | None:
    """The most decimals and significant digits that any value needs, if that is few enough."""
    x = x[:: max(1, x.size // 2000)]
    # At 15 digits, arithmetic on a rounded value leaves no trace; the shortest form sees up to 16.
    for write, most in (("{:.14e}".format, 14), (np.format_float_scientific, 16)):
        forms = [write(abs(value)).split("e") for value in x.tolist()]
        digits = np.array([len(mantissa.replace(".", "").rstrip("0")) for mantissa, _ in forms])
        if digits.max() <= most:
            decimals = digits - 1 - np.array([int(exponent) for _, exponent in forms])
            dtype = np.float32 if _were_single(x, 10.0**-decimals) else np.float64
            return Precision(dtype, max(0, int(decimals.max())), int(digits.max()))
    return None


def _were_single(x: np.ndarray, last_digit: np.ndarray) -> bool:
    """Whether each value is a single-precision number to its last digit, where that digit tells."""
    with np.errstate(over="ignore", invalid="ignore"):
        single = x.astype(np.float32)
        telling = last_digit < 0.7 * np.spacing(abs(single))
        close = abs(x - single) <= 0.51 * last_digit + np.spacing(abs(x))
    return bool(telling.sum() >= 2 * _ENOUGH and close[telling].all())
