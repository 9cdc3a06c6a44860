"""Runs the checks on scalar draws over a number that is taken from each larger draw."""

from __future__ import annotations

import contextlib
import dataclasses
from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from rngcheck.checks import draws
from rngcheck.checks.base import Check, Skip
from rngcheck.checks.calls import Setting
from rngcheck.checks.draws.common.kinds import DependenceCheck, FeedingCheck
from rngcheck.checks.draws.period import Period
from rngcheck.checks.draws.rejection_count import RejectionCount
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.targets import from_cdf
from rngcheck.targets.law import Law

OF_ORDER = tuple(kind for kind in draws.CHECKS if issubclass(kind, DependenceCheck))
# Left out are the checks that look at the sampler itself, whose draws are not scalars.
OF_LAW = tuple(
    kind
    for kind in draws.CHECKS
    if not issubclass(kind, DependenceCheck | FeedingCheck | Period | RejectionCount)
)
ANY_LAW = from_cdf(lambda x: 0.5 + np.arctan(x) / np.pi)
"""Stands in for the law where only order is judged, which does not depend on it."""


class Nested(Check):
    """Gives the worst finding of `kinds` over some series, each held to its share of alpha."""

    kinds: ClassVar[tuple[type[Check], ...]]
    fine: ClassVar[str]

    def __init__(self, context: Any) -> None:
        super().__init__(context)
        self.contexts: dict[str, Any] = {}
        self.checks: dict[tuple[str, str], Check] = {}
        for label, law, pilot in self.series(context.pilot):
            setting = self.setting_of(label, law, pilot)
            inner = self.contexts[label] = draws.prepare(setting)
            for kind in self.kinds:
                with contextlib.suppress(Skip):
                    if kind.applies(inner):
                        self.checks[label, kind.name] = kind(inner)

    @abstractmethod
    def series(self, block: Any) -> Iterator[tuple[str, Law, np.ndarray]]:
        """Each series of a block: what to call it, its law and its values."""

    def setting_of(self, label: str, law: Law, pilot: np.ndarray) -> Setting:
        """The setting of one series. What was said of the subject's own columns is left out."""
        return dataclasses.replace(
            self.context.setting, target=law, pilot=pilot, cells=(), precisions=(), support=None
        )

    def observe(self, block: Any) -> Tally:
        views = {
            label: self.contexts[label].view(dataclasses.replace(block.calls, values=values))
            for label, _, values in self.series(block)
            if values.size
        }
        tallies = {
            key: c.observe(views[key[0]]) for key, c in self.checks.items() if key[0] in views
        }
        return {key: tally for key, tally in tallies.items() if tally is not None}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        weights = sum(check.weight for check in self.checks.values())
        judged = []
        for key, check in self.checks.items():
            share = check.weight / weights
            with contextlib.suppress(Skip):
                found = check.judge(tally.get(key, {}), threshold * share)
                p_value = found.p_value / share if share and found.p_value is not None else None
                judged.append((key[0], found, p_value))
        if not judged:
            raise Skip("there are too few draws, or they are sorted")
        for verdict in ("fail", "note"):
            for label, found, p_value in judged:
                if found.verdict == verdict:
                    return self.finding(
                        found.verdict,
                        f"in {label}, {found.message}",
                        statistic=found.statistic,
                        p_value=p_value,
                        plots=found.plots,
                        series=label,
                        scalar_check=found.check,
                    )
        p_values = [p for _, _, p in judged if p is not None]
        return self.finding("pass", self.fine, p_value=min([1.0, *p_values]))
