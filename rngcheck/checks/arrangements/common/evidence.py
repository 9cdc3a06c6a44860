"""A check's several tests, and which of them a finding speaks of."""

from __future__ import annotations

from typing import NamedTuple

from rngcheck.core.wording import chi_squared, count
from rngcheck.numerics.multinomial import Fit


class Evidence(NamedTuple):
    """One test's p-value, and what to say if that is too small."""

    p_value: float
    fault: str


def clearest(tests: list[Evidence], threshold: float) -> Evidence:
    """The first test that fails, or else the nearest to it, corrected for the number of tests.

    So a check lists the test that says most first, and quotes that test's own p-value.
    """
    corrected = [Evidence(float(p_value) * len(tests), fault) for p_value, fault in tests]
    return next((test for test in corrected if test.p_value <= threshold), min(corrected))


def chi_square(what: str, fit: Fit) -> Evidence:
    """A chi-square's verdict on some counts, with the p-value that it holds."""
    how = "too even to be independent" if fit.even else "too far from their law"
    return Evidence(fit.p_value, f"{what} are {how}: {figures(fit)}")


def figures(fit: Fit) -> str:
    return chi_squared(fit.statistic, fit.freedom)


def came_up(which: str, seen: int, expected: float) -> str:
    return f"{which} came up {count(seen)} times, where {count(expected)} were expected"
