"""A law given by a user's CDF."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.errors import InputError
from rngcheck.targets.law import Law, checked_support, evaluate, function_name


class CdfLaw(Law):
    def __init__(self, function: Callable[..., Any], support: Any, discrete: bool) -> None:
        self.function, self.support, self.discrete = function, checked_support(support), discrete
        self.name = f"cdf {function_name(function)}"

    def cdf(self, x: Any) -> np.ndarray:
        return evaluate(self.function, self.floor(np.asarray(x, float)), "CDF")


def from_cdf(
    cdf: Callable[..., Any],
    support: tuple[float, float] = (-math.inf, math.inf),
    *,
    discrete: bool = False,
) -> Law:
    """The law with P(X <= x) = cdf(x), on the integers if `discrete`. Jumps are allowed.

    The function is called only within `support`. One that takes arrays gets a finer grid than one
    that takes a number at a time.
    """
    if not callable(cdf):
        raise InputError(f"from_cdf takes a function, not {type(cdf).__name__}.")
    return CdfLaw(cdf, support, discrete)
