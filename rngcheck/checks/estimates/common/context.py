"""What the checks on an estimator share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.rows import least_threshold, likely_bug
from rngcheck.core.errors import InputError
from rngcheck.core.records import Finding
from rngcheck.numerics.power import exposed_error
from rngcheck.targets.estimate import KnownValue

# A sound estimator is only nearly normal at a finite n. These are the allowances for that.
BIAS_ALLOWED = 0.15
"""In standard errors."""
WIDTH_ALLOWED = 1.1
"""As a factor either way."""


class Block:
    """`errors`, `below` and `above` have a row for each draw and a column for each size.

    `errors` is the estimate less the known value, and the others are the interval's reach on each
    side of the estimate. An error within rounding of the known value is zero.
    """

    def __init__(self, target: KnownValue, calls: Calls) -> None:
        self.calls, self.index, self.size = calls, calls.index, len(calls.values)
        self.estimates, low, high = np.moveaxis(calls.values, 2, 0)
        with np.errstate(invalid="ignore"):
            self.below, self.above = self.estimates - low, high - self.estimates
        errors = self.estimates - target.value
        self.errors = np.where(abs(errors) <= 1e-13 * abs(target.value), 0.0, errors)


class Estimates(Context):
    least_draws = 64
    power_key = "probability_error"

    def __init__(self, setting: Setting) -> None:
        if setting.bench is None:
            raise InputError("an estimator is run at several sizes, so give it with --sampler.")
        super().__init__(setting)
        self.target: KnownValue = setting.target
        self.n = self.target.sizes[-1]

    def view(self, calls: Calls) -> Block:
        return Block(self.target, calls)

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        share = special.ndtr(BIAS_ALLOWED) + exposed_error(draws, least_threshold(findings))
        bias = float(special.ndtri(share)) if share < 1 else math.inf
        if bias == math.inf:
            return f"{draws:,} runs would have exposed only a gross fault.", {}
        sentence = f"{draws:,} runs would have exposed a bias of {bias:.2g} standard errors."
        return sentence, {"bias_in_standard_errors": bias, "probability_error": share - 0.5}

    def diagnose(self, findings: Sequence[Finding]) -> str:
        return likely_bug(findings)
