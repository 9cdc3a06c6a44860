"""A law given by a user's CDF."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.numerics.functions import evaluate, function_name
from rngcheck.targets.law import Law, checked_support


class CdfLaw(Law):
    def __init__(self, function: Callable[..., Any], support: Any, discrete: bool) -> None:
        self.function, self.support, self.discrete = function, checked_support(support), discrete
        self.name = f"CDF {function_name(function)}"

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
    law = CdfLaw(cdf, support, discrete)
    if math.isfinite(end := law.support[1]) and abs((last := float(law.cdf(end))) - 1) > 1e-3:
        raise InputError(
            f"the {law.name} is {last:g} at the end of its support, {end:g}, and a CDF is 1 there. "
            "Normalise it, or correct the support."
        )
    return law
