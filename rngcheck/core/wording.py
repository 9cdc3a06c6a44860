"""Numbers as messages print them."""

import math
from collections.abc import Iterable


def chance(p: float) -> str:
    """`p = 4e-24`, or `p < 1e-300` where the value has underflowed."""
    return "p < 1e-300" if p < 1e-300 else f"p = {p:.2g}"


def count(n: float) -> str:
    """A count, seen or expected: 12,345 or 54 or 3.2 or 0.0041."""
    return f"{n:,.0f}" if n >= 20 or n == int(n) else f"{n:.2g}"


def plural(n: int, noun: str) -> str:
    """`1 draw`, `2 draws`."""
    return f"{n:,} {noun}" + ("" if n == 1 else "s")


def listed(items: Iterable[str]) -> str:
    """`a`, or `a, b and c`."""
    *rest, last = items
    return f"{', '.join(rest)} and {last}" if rest else last


def number(x: float, apart: float = math.inf) -> str:
    """A value, with digits enough to tell it from another that lies `apart` from it."""
    if abs(x) < 1e15 and x == int(x):
        return str(int(x))
    ratio = abs(x) / apart if apart > 0 else 0.0
    extra = math.ceil(math.log10(ratio)) + 2 if 1 < ratio < math.inf else 0
    return f"{x:.{min(17, max(4, extra))}g}"


def interval(low: float, high: float, apart: float = math.inf) -> str:
    """The range above `low` up to `high`, as in `above 4.2` or `between 0.6999 and 0.7001`.

    Its ends get digits enough to tell them from each other, and from values `apart` from them.
    """
    if low == -math.inf:
        return "anywhere" if high == math.inf else f"at or below {number(high, apart)}"
    if high == math.inf:
        return f"above {number(low, apart)}"
    apart = min(apart, high - low)
    return f"between {number(low, apart)} and {number(high, apart)}"


def percent(share: float) -> str:
    """A share with two digits, never in powers of ten above 1: 0.35% or 12% or 100% or 1,500%.

    Nearly all is not rounded up to all.
    """
    value = 100 * share
    if 99.5 <= abs(value) < 100 - 1e-7:
        return f"{value:.{math.ceil(-math.log10(100 - abs(value)) - 1e-6)}f}%"
    return f"{value:,.0f}%" if abs(value) >= 9.95 else f"{value:.2g}%"


def moment(degree: int, mean: float) -> str:
    """The size of a fault, from the mean of the normal scores' orthonormal polynomial of a degree.

    It is that of the normal law with the same ranks. Ranks cannot measure a large fault.
    """
    small = max(-0.25, min(mean, 0.25))
    size = f"{abs(small) * math.factorial(degree) ** 0.5:.2g}"
    sizes = (
        f"{size} standard deviations",
        percent(abs((1 + small * 2**0.5) ** 0.5 - 1)),
        f"{size} in skewness",
        f"{size} in kurtosis",
    )
    return f"by about {sizes[degree - 1]}" + " or more" * bool(small != mean)


def chi_squared(statistic: float, freedom: int) -> str:
    """`chi-square is 383 on 15 degrees of freedom`"""
    return f"chi-square is {count(statistic)} on {plural(freedom, 'degree')} of freedom"


def at_least(x: float) -> str:
    """A positive bound with two digits, rounded up so that it still holds."""
    unit = 10.0 ** (math.floor(math.log10(x)) - 1)
    return f"{math.ceil(x / unit - 1e-9) * unit:.2g}"
