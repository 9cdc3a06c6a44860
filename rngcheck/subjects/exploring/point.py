"""One point of an exploration as a subject, with as many draws as the search can afford."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rngcheck.adapters.samplers import load_sampler
from rngcheck.checks.base import Check
from rngcheck.checks.draws.common.kinds import DependenceCheck, FeedingCheck
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.guard import SUBJECT, watchdog
from rngcheck.subjects.base import Plan, Subject
from rngcheck.subjects.common.pace import measure
from rngcheck.subjects.common.sampler_plan import SamplerPlan
from rngcheck.subjects.exploring import binding
from rngcheck.subjects.exploring.binding import Parameters
from rngcheck.subjects.exploring.subject import Exploration
from rngcheck.subjects.sampler import SamplerSubject
from rngcheck.targets.law import Law

_LEAST_DRAWS = 256
_SCALAR_COST = 4
# These two cost more than all the other checks of the law together.
_COSTLY = ("residues", "combs")


class Refused(InputError):
    """The sampler does not accept these parameters."""


class NoLaw(InputError):
    """The parameters break a constraint between them."""


@dataclass(frozen=True, kw_only=True)
class Point(Subject):
    """With a `size`, it takes that many draws, or fewer if they would outlast `seconds`.

    Without one it is the plain audit. A `brief` look judges only the law of single draws.
    """

    kind = "sampler"
    of: Exploration
    parameters: Parameters
    size: int | None = None
    seconds: float = 0.0
    brief: bool = False

    @functools.cached_property
    def plain(self) -> Subject:
        if (objection := self.of.objection(self.parameters)) is not None:
            raise NoLaw(str(objection))
        try:
            plain = self.of.at(self.parameters, self.options)
            if isinstance(plain, SamplerSubject):
                # A library's sampler is tried out as it is loaded.
                with watchdog.running(SUBJECT):
                    load_sampler(plain.sampler)
        except InputError as error:
            raise Refused(str(error)) from None
        return plain

    def validate(self) -> None:
        self.plain.validate()

    def open(self) -> Plan:
        plan = self._open()
        try:
            _require_judgeable(plan)
        except InputError:
            plan.close()
            raise
        if self.brief and self.options.checks is None:
            plan.checks = [check for check in plan.checks if _is_brief(check)]
        return plan

    def arguments(self) -> list[str] | None:
        named: dict[str, Any] = {}
        for role in ("sampler", "reference"):
            if spec := binding.repeatable(getattr(self.of, role), self.parameters):
                named[role] = spec
        if spec := binding.repeatable_target(self.of.target, self.parameters):
            named["target"] = spec
        return replace(self.plain, **named).arguments()

    def labels(self) -> dict[str, str | None]:
        return self.plain.labels()

    def control(self, draws: int) -> Subject | None:
        if (control := self.plain.control(draws)) is None:
            return None
        of = replace(self.of, generator=control.generator)  # type: ignore[attr-defined]
        return replace(self, of=of, options=control.options, size=None)

    def _open(self) -> Plan:
        plain, options = self.plain, self.options
        if not isinstance(plain, SamplerSubject):
            return replace(plain, options=replace(options, draws=self.size or options.draws)).open()
        try:
            bench = plain.bench()
        except SubjectError as error:
            # That was its first call. A domain error is no sentence of the author's.
            cause = error.__context__
            if isinstance(cause, ValueError) and "math domain error" not in str(cause):
                raise Refused(f"the sampler refuses them: {cause}"[:300]) from None
            raise
        if self.size is None:
            return SamplerPlan(bench, options)
        draws = max(self.size // bench.target.cost // (1 if bench.batched else _SCALAR_COST), 1)
        pace = measure(bench)
        while draws > _LEAST_DRAWS and pace.seconds(draws) > self.seconds:
            draws //= 2
        if pace.seconds(draws) > 4 * self.seconds:
            raise InputError(
                f"the sampler is too slow there: {pace.seconds(draws) / draws:.1g} s a draw."
            )
        return SamplerPlan(bench, replace(options, draws=draws))


def _is_brief(check: type[Check]) -> bool:
    of_order = check.of_order or issubclass(check, DependenceCheck)
    return not (of_order or issubclass(check, FeedingCheck) or check.name in _COSTLY)


def _require_judgeable(plan: Any) -> None:
    """Refuse a point at which the target cannot be trusted, or the type cannot hold the law."""
    if plan.context.doubt:
        raise InputError(plan.context.doubt)
    law, dtype = plan.context.setting.target, plan.context.setting.pilot.dtype
    if isinstance(law, Law) and dtype.kind in "iu" and not plan.context.setting.printed:
        limits, survey = np.iinfo(dtype), plan.context.grid.survey
        below, above = law.tails(np.array([limits.min - 1.0, min(float(limits.max), law.reach)]))
        outside = below[0] + (above[1] if law.reach >= limits.max else 0.0)
        # A tail that is computed as 1 - cdf is rounding error from here on.
        if outside > max(1e-13, 4 * survey.error):
            raise InputError(f"{dtype} cannot hold {outside:.1g} of the law.")
