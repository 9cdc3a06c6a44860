"""The settings that decide a subject's findings."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from rngcheck.checks.batteries import BATTERIES, all_checks
from rngcheck.core.errors import InputError, unknown
from rngcheck.core.support import Interval, parse_interval

if TYPE_CHECKING:
    from rngcheck.numerics.precision import Precision

MAX_DRAWS = 2**40
RNGS = ("numpy", "legacy", "python", "torch", "jax", "seed")


@dataclass(frozen=True, kw_only=True)
class Options:
    """`draws` overrides the battery's size; `detect` asks for enough to expose that CDF error."""

    battery: str = "standard"
    checks: tuple[str, ...] | None = None
    draws: int | None = None
    detect: float | None = None
    seed: int = 0
    alpha: float = 1e-6
    strict: bool = False
    timeout: float | None = None
    rng: str | None = None
    batch: int | None = None
    precision: str | None = None
    tolerance: float | None = None
    support: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.strict, bool):
            raise InputError(f"strict must be true or false, not {self.strict!r}.")
        if not isinstance(self.battery, str) or self.battery not in BATTERIES:
            raise unknown("battery", self.battery, BATTERIES)
        if not _between(self.alpha, 1e-100, 0.5):
            raise InputError(f"alpha must be from 1e-100 to 0.5, as in 1e-6, not {self.alpha!r}.")
        if not (isinstance(self.seed, int) and 0 <= self.seed < 2**128):
            raise InputError(
                f"the seed must be a whole number from 0 to 2**128-1, or 'random', "
                f"not {self.seed!r}."
            )
        if self.draws is not None and not _between(self.draws, 1, MAX_DRAWS):
            raise InputError(f"draws must be from 1 to 2**40, not {self.draws!r}.")
        if self.detect is not None and not _between(self.detect, 1e-4, 0.5):
            raise InputError(f"detect must be a CDF error from 1e-4 to 0.5, not {self.detect!r}.")
        if self.detect is not None and self.draws is not None:
            raise InputError("draws and detect both set the number of draws. Give only one.")
        if self.timeout is not None and not _between(self.timeout, 1e-3, 1e7):
            raise InputError(f"timeout must be from 0.001 to 1e7 seconds, not {self.timeout!r}.")
        if self.rng is not None and self.rng not in RNGS:
            raise unknown("kind of rng", self.rng, RNGS)
        if self.tolerance is not None and not _between(self.tolerance, 0, 0.25):
            raise InputError(
                f"tolerance must be a CDF error from 0 to 0.25, not {self.tolerance!r}."
            )
        if self.detect is not None and self.detect <= (self.tolerance or 0):
            raise InputError("an error within the tolerance is no fault. Make detect the larger.")
        self.stated_precision()
        self.stated_support()
        if self.checks is not None:
            _require_known(self.checks)

    def stated_precision(self) -> Precision | None:
        if self.precision is None:
            return None
        from rngcheck.numerics.precision import parse_precision  # it imports NumPy

        return parse_precision(self.precision)

    def stated_support(self) -> Interval | None:
        return None if self.support is None else parse_interval(self.support)

    def arguments(self) -> list[str]:
        """The flags that give these options on the command line."""
        words = [] if self.battery == "standard" else ["--battery", self.battery]
        if self.checks is not None:
            words += ["--checks", ",".join(self.checks)]
        for flag, value, default in (
            ("--draws", self.draws, None),
            ("--detect", self.detect, None),
            ("--alpha", self.alpha, Options.alpha),
            ("--timeout", self.timeout, None),
            ("--rng", self.rng, None),
            ("--batch", self.batch, None),
            ("--precision", self.precision, None),
            ("--tolerance", self.tolerance, None),
            ("--support", self.support, None),
        ):
            if value != default:
                words += [flag, str(value)]
        return [*words, *(["--strict"] if self.strict else []), "--seed", str(self.seed)]


def _between(value: object, low: float, high: float) -> bool:
    real = isinstance(value, int | float) and not isinstance(value, bool)
    return real and low <= value <= high  # type: ignore[operator]


def _require_known(names: tuple[str, ...]) -> None:
    known = {check.name for checks in all_checks().values() for check in checks}
    if not names:
        raise InputError("the list of checks is empty. Name some, or leave the option out.")
    for name in names:
        if name not in known:
            raise unknown("check", name, known, "`rngcheck list` shows them all.")
