"""The known value that a Monte Carlo estimator should find."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from rngcheck.errors import InputError, SubjectError
from rngcheck.montecarlo.estimates import two_sided_z
from rngcheck.samplers.base import Draw
from rngcheck.samplers.parameters import HUGE, real, whole
from rngcheck.samplers.user import caller
from rngcheck.targets.base import Target

_VALUE = ("value", "estimate", "mean", "integral")
_ERROR = ("standard_error", "std_error", "stderr", "se")
_INTERVAL = ("interval", "confidence_interval", "ci")


class KnownValue(Target):
    """One draw is a run of the estimator at each of `sizes`: its estimate, low end and high end.

    The ends are both infinite for an estimator that gives no interval.
    """

    family = "estimates"
    cost = 2**11

    def __init__(self, value: float, level: float, n: int) -> None:
        self.value, self.level, self.z = value, level, two_sided_z(level)
        self.sizes = (n // 64, n // 16, n // 4, n)
        self.name = f"estimate(value={value!r}, level={level!r}, n={n})"
        self.shape = (len(self.sizes), 3)

    def wrap(self, function: Callable[..., Any]) -> Draw:
        """Turn an estimator `(rng, n)` into a sampler of its runs."""
        call = caller(function)
        if call.size is None:
            raise InputError("an estimator must take its number of draws. Write it as f(rng, n).")

        def draw(rng: np.random.Generator, n: int) -> np.ndarray:
            calls = [call.bind(rng, size) for size in self.sizes]
            runs = [self._read(run()) for _ in range(n) for run in calls]
            return np.array(runs, float).reshape(n, *self.shape)

        return draw

    def _read(self, result: Any) -> tuple[float, float, float]:
        try:
            value, *rest = map(float, _numbers(result))
            if len(rest) == 1:
                rest = [value - self.z * rest[0], value + self.z * rest[0]]
            low, high = rest or (-np.inf, np.inf)
        except (TypeError, ValueError):
            raise SubjectError(
                f"the estimator returned {result!r:.80}. It must return (estimate, standard error) "
                "or (estimate, low, high)."
            ) from None
        return value, low, high


def estimate(value: float, level: float = 0.95, n: int = 4096) -> Target:
    """An estimator `f(rng, n)` of this value, whose intervals hold it at that level.

    It returns `(estimate, standard error)`, `(estimate, low, high)` or a `montecarlo.Estimate`,
    and is run with n draws and with a quarter, a sixteenth and a sixty-fourth as many.
    """
    if not isinstance(level, float) or not 0.5 <= level <= 0.999:
        raise InputError(f"level must be from 0.5 to 0.999, as in 0.95, not {level!r}.")
    return KnownValue(real("value", value, -HUGE, HUGE), level, whole("n", n, 1024, 2**24))


def _numbers(result: Any) -> list[Any]:
    """The estimate, followed by its standard error or the ends of its interval if it has them."""
    if isinstance(result, np.ndarray):
        return result.ravel().tolist()
    value = _field(result, _VALUE)
    if value is not None:
        interval, error = _field(result, _INTERVAL), _field(result, _ERROR)
        if interval is not None:
            return [value, *interval]
        if error is not None or not isinstance(result, tuple):
            return [value] if error is None else [value, error]
    if isinstance(result, tuple | list):
        return [x for part in result for x in np.ravel(part)]
    return [result]


def _field(result: Any, names: tuple[str, ...]) -> Any:
    for name in names:
        found = result.get(name) if isinstance(result, Mapping) else getattr(result, name, None)
        if found is not None and not callable(found):
            return found
    return None
