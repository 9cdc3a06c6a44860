"""The known value that a Monte Carlo estimator should find."""

from __future__ import annotations

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import HUGE, real, whole
from rngcheck.numerics.intervals import two_sided_z
from rngcheck.targets.base import Target


class KnownValue(Target):
    """One draw is a run of the estimator at each of `sizes`.

    A run gives its estimate, its low end, its high end, and the significant bits of the estimate's
    type. The ends are both infinite for an estimator that gives no interval.
    """

    family = "estimates"
    cost = 2**11

    def __init__(self, value: float, level: float, n: int) -> None:
        self.value, self.level, self.z = value, level, two_sided_z(level)
        self.sizes = (n // 64, n // 16, n // 4, n)
        self.name = f"estimate(value={value!r}, level={level!r}, n={n})"
        self.shape = (len(self.sizes), 4)


def estimate(value: float, level: float = 0.95, n: int = 4096) -> Target:
    """An estimator `f(rng, n)` of this value, whose intervals hold it at that level.

    It returns `(estimate, standard error)`, `(estimate, low, high)` or a `montecarlo.Estimate`,
    and is run with n draws and with a quarter, a sixteenth and a sixty-fourth as many.
    """
    if not isinstance(level, float) or not 0.5 <= level <= 0.999:
        raise InputError(f"level must be from 0.5 to 0.999, as in 0.95, not {level!r}.")
    return KnownValue(real("value", value, -HUGE, HUGE), level, whole("n", n, 1024, 2**24))
