"""What the subjects that are Markov chains have in common."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from rngcheck.adapters.chains.starts import Starts, of_reference, of_target, state_target
from rngcheck.checks.base import Check
from rngcheck.checks.batteries import BATTERIES
from rngcheck.checks.states.borrowed import borrowed
from rngcheck.mcmc.builders import Model
from rngcheck.subjects.base import SplitPlan
from rngcheck.subjects.common.draw_plan import DrawPlan
from rngcheck.subjects.common.naming import label, spec_of, spec_words
from rngcheck.subjects.options import Options
from rngcheck.targets.base import Target


@dataclass(frozen=True, repr=False)
class Judged(Target):
    """Stands for the target, and names the family that judges the chain."""

    name: str
    family: str


def starts_of(target: Any, reference: Any) -> Starts:
    return of_target(target) if reference is None else of_reference(reference)


def law_label(target: Any, reference: Any) -> str:
    if reference is not None:
        return f"the law of {label(reference)}"
    return spec_of(target) or state_target(target)[0].name


def model_label(model: Model) -> str:
    return f"the posterior of {label(model.prior)} and {label(model.simulate)}"


def flags(functions: dict[str, Any], model: Model | None, **counts: int | None) -> list[str] | None:
    """The flags for these functions and numbers, or None if a function has no spec."""
    if model is not None:
        functions = functions | {"prior": model.prior, "simulate": model.simulate}
        functions["log-likelihood"] = model.log_likelihood
    if (words := spec_words(**functions)) is None:
        return None
    given = ((f"--{flag.replace('_', '-')}", str(n)) for flag, n in counts.items() if n)
    return [*words, *(word for pair in given for word in pair)]


def lent(checks: Sequence[type[Check]], options: Options) -> list[type[Check]]:
    """Those of a target's own checks that were asked for, to run beside the chain's."""
    return [borrowed(kind) for kind in checks if not options.checks or kind.name in options.checks]


class RunPlan(DrawPlan, SplitPlan):
    """Independent runs or fits, in blocks of one size."""

    draws: int
    size: int
    least: ClassVar[int]
    """However slow the subject, fewer draws than this would give no verdict."""

    def afford(self, wanted: int, seconds_each: float) -> None:
        """Take the draws that were asked for, or as many of those `wanted` as there is time for."""
        options = self.options
        self.draws = self.wanted = options.draws or wanted
        if options.draws is None and options.detect is None:
            limit = BATTERIES[options.battery].seconds
            while self.draws > self.least and self.draws * seconds_each > limit:
                self.draws, self.capped = max(self.draws // 2, self.least), True
        self.seconds = self.draws * seconds_each

    def lay_out(self, size: int) -> None:
        self.size = self.first_look = size
        self.count = -(-self.draws // size)

    def parts(self) -> list[range]:
        """The blocks are few and may each be slow, so each is a task."""
        return [range(index, index + 1) for index in range(self.count)]

    def size_of(self, index: int) -> int:
        return min(self.size, self.draws - index * self.size)

    def slow_remark(self) -> str:
        return f"It is slow, so these were fewer than the battery's {self.wanted:,}." * self.capped
