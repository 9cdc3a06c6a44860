"""What the engine hands to a family of checks on draws: the setting, and each block's values.

A family is a package with `CHECKS` and `prepare`, its `Context`. The target names its family.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rngcheck.checks.base import Block
from rngcheck.core.errors import InputError
from rngcheck.core.records import Finding
from rngcheck.core.support import Interval
from rngcheck.numerics.digits import find_precision
from rngcheck.numerics.power import draws_to_detect
from rngcheck.numerics.precision import Precision

if TYPE_CHECKING:
    from rngcheck.adapters.bench import Bench


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A sampler or data set, as it is known before the first block.

    `pilot` holds a few thousand draws. A sampler's come from a stream of their own and are not
    judged; a data set's are its first values, which are judged with the rest.
    """

    target: Any
    pilot: np.ndarray
    draws: int | None
    """How many draws will come, where that is known."""
    seed: int = 0
    bench: Bench | None = None
    """The sampler on its generator, for checks that call it themselves. None for data."""
    printed: bool = False
    counted: bool = False
    """Whether the draws come from a table of counts, and so have no places."""
    cells: Sequence[Sequence[str]] = ()
    """Some of the first printed draws as they were written: a row for each, a cell a column."""
    stated: Precision | None = None
    """The precision that the user gave, or that of a tensor which had to be widened."""
    precisions: Sequence[Precision | None] = ()
    """The type of each column, where those of a frame differ."""
    tolerance: float = 0.0
    """How far the CDF may be off. It excuses no dependence and no impossible value."""
    support: Interval | None = None
    detect: float | None = None
    """The error that a pass is asked to have been able to see."""

    def precision(
        self,
        values: np.ndarray,
        quartiles: Sequence[float] | None,
        *,
        column: int = 0,
        whole: bool = False,
    ) -> Precision:
        """The precision of a column of the pilot, given the three quartiles of its law."""
        own = self.precisions[column] if column < len(self.precisions) else None
        return find_precision(
            values,
            stated=(self.stated or Precision()).coarsest(own),
            data=self.bench is None,
            text=self.printed,
            cells=[row[column] for row in self.cells if column < len(row)],
            whole=whole,
            quartiles=quartiles,
        )

    def rng(self, purpose: int) -> np.random.Generator:
        """A sound stream for a check's own randomisation, apart from every subject's."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(2**31, purpose)))


@dataclass(frozen=True, kw_only=True)
class Calls:
    """One block as it was drawn: `values` has shape (size, *target.shape).

    `sizes` holds the size of each call in order, and is empty for data. `trials` holds what the
    sampler gave to `report_trials`, and `used` counts the generator's outputs, where it counts.
    """

    index: int
    start: int
    values: np.ndarray
    sizes: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))
    trials: Any = None
    used: int | None = None
    counts: np.ndarray | None = None
    """How often each value was drawn, from a table of counts: distinct values, rising."""


class Context(ABC):
    """What a family's checks share for one subject."""

    least_draws: int = 100
    """Fewer draws than this are never a pass."""
    in_order: bool = True
    """False for sorted data, of which no part may be judged before the whole is read."""
    doubt: str = ""
    """Why a pass would mean nothing, if that is so."""

    power_key: ClassVar[str] = "detectable_cdf_error"
    """The figure of `sensitivity` that is an error in a probability."""
    honours: ClassVar[tuple[str, ...]] = ()
    """Which of `tolerance` and `support` the family can judge by. The others are refused."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        for option in ("tolerance", "support"):
            if getattr(setting, option) and option not in self.honours:
                raise InputError(f"{option} does not apply to {setting.target.name}. Leave it out.")

    @classmethod
    def family_for(cls, setting: Setting) -> str:
        """The family that judges this setting: the target's, unless that hands it on."""
        return str(setting.target.family)

    @classmethod
    def draws_to_detect(cls, error: float, alpha: float, target: Any) -> int:
        """Draws enough for the stated power to be `error`, rounding aside."""
        return draws_to_detect(error, alpha)

    @abstractmethod
    def view(self, calls: Calls) -> Block:
        """Wrap a block as the family's checks take it."""

    @abstractmethod
    def sensitivity(self, draws: int, findings: Sequence[Finding]) -> tuple[str, dict[str, Any]]:
        """Say what a pass could have seen: a sentence, and its figures for the JSON.

        It comes from the checks that ran, after every allowance, and is empty if none of them has
        any power. The figure under `power_key` is held to 0.5, and to `--detect`.
        """

    def review(self, findings: list[Finding]) -> list[Finding]:
        """The findings as reported: a failure that another one explains may be set aside."""
        return findings

    def diagnose(self, findings: Sequence[Finding]) -> str:
        """Sum up a failure, where there is more to say than the first failing finding does."""
        return ""
