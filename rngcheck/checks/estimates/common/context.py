"""What the checks on an estimator share."""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from rngcheck.checks.aside import set_aside
from rngcheck.checks.base import lazy
from rngcheck.checks.calls import Calls, Context, Setting
from rngcheck.checks.estimates.common.offset import exposed_bias, probability_error
from rngcheck.checks.estimates.common.runs import moments
from rngcheck.checks.rows import likely_bug
from rngcheck.checks.tally import Tally
from rngcheck.core.errors import InputError
from rngcheck.core.records import Finding
from rngcheck.core.wording import at_least
from rngcheck.numerics.precision import FLOAT32, FLOAT64, TYPES, Precision
from rngcheck.targets.estimate import KnownValue

# A sound estimator is only nearly normal at a finite n. These are the allowances for that.
BIAS_ALLOWED = 0.15
"""In standard errors."""
WIDTH_ALLOWED = 1.1
"""As a factor either way."""

# The rounding of a sum of some thousands of doubles, relative to it.
_SUMMED = 1e-13
# In units of the typical error. The fourth power is still a float.
_FARTHEST = 1e70
# With `bias` and two other checks at the last look, and room for runs that are a little skewed.
_BIAS_SHARE, _PLANNED_SIDE, _PLANNED_KURTOSIS = 0.25, 0.7, 5.0


class Block:
    """`errors`, `below` and `above` have a row for each draw and a column for each size.

    `errors` is the estimate less the known value, and the others are the interval's reach on each
    side of the estimate. All are in the context's `unit`.
    """

    def __init__(self, context: Estimates, calls: Calls) -> None:
        self.calls, self.index, self.size = calls, calls.index, len(calls.values)
        self.estimates, low, high, _ = np.moveaxis(calls.values, 2, 0)
        with np.errstate(all="ignore"):
            self.below = (self.estimates - low) / context.unit
            self.above = (high - self.estimates) / context.unit
            errors = (self.estimates - context.target.value) / context.unit
        self.errors = np.where(
            np.isfinite(self.estimates), errors.clip(-_FARTHEST, _FARTHEST), np.nan
        )

    @lazy
    def moments(self) -> Tally:
        return moments(self.errors)


class Estimates(Context):
    """`unit` is a typical error of the pilot, so that no scale overflows. `rounding` is in it."""

    least_draws = 64
    power_key = "probability_error"

    def __init__(self, setting: Setting) -> None:
        if setting.bench is None:
            raise InputError("an estimator is run at several sizes, so give it with --sampler.")
        super().__init__(setting)
        self.target: KnownValue = setting.target
        self.n, value = self.target.sizes[-1], self.target.value
        self.allowed = _allowed_bias(setting.detect)
        rounding = max(float(_precision(setting).error(value)), _SUMMED * abs(value))
        errors = abs(setting.pilot[:, -1, 0] - value)
        errors = errors[np.isfinite(errors) & (errors > rounding)]
        self.unit = float(np.median(errors)) if errors.size else abs(value) or 1.0
        self.rounding = rounding / self.unit

    @classmethod
    def draws_to_detect(cls, error: float, alpha: float, target: Any) -> int:
        allowed = _allowed_bias(error) * math.sqrt(2 * _PLANNED_SIDE)

        def enough(runs: int) -> bool:
            bias = exposed_bias(
                runs, alpha * _BIAS_SHARE, allowed, _PLANNED_SIDE, _PLANNED_KURTOSIS
            )
            return probability_error(bias) <= error

        return bisect.bisect(range(2**40), False, lo=2 * cls.least_draws, key=enough)

    def view(self, calls: Calls) -> Block:
        return Block(self, calls)

    def exact(self, tally: Tally) -> bool:
        """Whether every estimate at the greatest size is the known value, but for rounding."""
        return max(-tally["least"].value, tally["greatest"].value) <= self.rounding

    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        found = next((each.details for each in findings if each.check == "bias"), {})
        assumed = dict.fromkeys(each.details.get("assumption") for each in findings)
        figures: dict[str, Any] = {"assumption": "; ".join(filter(None, assumed))}
        if "detectable_bias" not in found:
            return "", figures
        bias, spread = found["detectable_bias"], found["standard_deviation"]
        figures |= {"detectable_bias": bias, "probability_error": 0.0}
        if "exact" in found:
            return f"All {draws:,} runs gave the known value, to within {at_least(bias)}.", figures
        figures["bias_in_standard_errors"] = bias / spread
        figures["probability_error"] = probability_error(bias / spread)
        widths = next((each.details for each in findings if each.check == "coverage"), {})
        narrow = ""
        if (width := widths.get("detectable_width_error", 1.0)) < 1:
            figures["detectable_width_error"] = width
            narrow = f" They would have exposed intervals {math.ceil(100 * width)}% too narrow."
        return (
            f"{draws:,} runs would have exposed a bias of {at_least(bias)}, which is "
            f"{at_least(bias / spread)} standard errors, assuming that {found['assumption']}."
            f"{narrow}"
        ), figures

    def review(self, findings: list[Finding]) -> list[Finding]:
        """A bias makes the intervals miss and keeps the error from falling."""
        bias = next((f for f in findings if (f.check, f.verdict) == ("bias", "fail")), None)
        if bias is None:
            return findings

        def follows(finding: Finding) -> bool:
            spoke = finding.verdict == "fail" or "doubt" in finding.details
            return spoke and finding is not bias and not finding.details.get("likely_bug")

        return [set_aside(each, bias) if follows(each) else each for each in findings]

    def diagnose(self, findings: Sequence[Finding]) -> str:
        return likely_bug(findings)


def _precision(setting: Setting) -> Precision:
    """That of the estimates' type. Single precision shows in them even if they were widened."""
    estimates, bits = setting.pilot[..., 0], setting.pilot[..., 3].min()
    kind = next(each for each in TYPES.values() if each.bits == bits)
    finite = estimates[np.isfinite(estimates) & (estimates != 0)]
    if kind is FLOAT64 and finite.size and (FLOAT32.nearest(finite) == finite).all():
        kind = FLOAT32
    stated = setting.stated or Precision()
    return stated.coarsest(Precision(kind))


def _allowed_bias(detect: float | None) -> float:
    """The bias that is no fault, in standard errors: at most a third of one that must be seen."""
    if detect is None:
        return BIAS_ALLOWED
    return min(BIAS_ALLOWED, float(special.ndtri(0.5 + detect)) / 3)
