"""The settings that decide a subject's findings."""

from __future__ import annotations

from dataclasses import dataclass

from rngcheck.checks.batteries import BATTERIES, all_checks
from rngcheck.core.errors import InputError, unknown

MAX_DRAWS = 2**40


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
        if self.checks is not None:
            _require_known(self.checks)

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
