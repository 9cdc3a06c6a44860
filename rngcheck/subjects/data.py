"""Draws in a file, pipe, program or array as a subject."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, cast

from rngcheck.adapters import forms
from rngcheck.core.errors import InputError
from rngcheck.inputs.counts import Counts
from rngcheck.inputs.input import Input
from rngcheck.subjects.base import Plan, Subject
from rngcheck.subjects.common.counts_plan import CountsPlan
from rngcheck.subjects.common.data_plan import DataPlan
from rngcheck.subjects.common.labels import Labels
from rngcheck.subjects.common.misreadings import misreading
from rngcheck.subjects.common.naming import label, spec_of, spec_words
from rngcheck.subjects.common.sizes import asked_draws, battery_draws
from rngcheck.subjects.common.target import find_target
from rngcheck.targets.base import Target
from rngcheck.targets.table import CategoricalLaw


@dataclass(frozen=True, kw_only=True)
class DataSubject(Subject):
    kind = "data"
    local = True
    input: Input
    target: Any = None
    reference: Any = None

    def validate(self) -> None:
        self.input.validate()
        if (target := self._target()).family == "estimates":
            raise InputError(f"the target {target.name} needs a function to run, and not data.")

    def open(self) -> Plan:
        options, target = self.options, self._target()
        if getattr(target, "ragged", False):
            raise InputError(
                "draws of varying length need a sampler. Give data a column with one number from "
                "each draw, and a reference that returns that number."
            )
        labels = Labels(target) if isinstance(target, CategoricalLaw) else None
        strings = isinstance(getattr(target, "form", None), forms.Labels)
        source = self.input.open(
            options.seed,
            asked_draws(options, target) or battery_draws(options, target),
            width=labels.width if labels else target.shape,
            labels=(labels.spellings or True) if labels else strings,
            timeout=options.timeout,
        )
        try:
            encode = labels.encode if labels else target.encode
            if self.input.counted:
                return CountsPlan(cast(Counts, source), target, options, encode)
            plan = DataPlan(source, target, options, encode)
            if self.input.column is None and (instead := misreading(plan.head, source, target)):
                raise InputError(f"{self.input.name}: {instead}")
            return plan
        except BaseException:
            source.close()
            raise

    def arguments(self) -> list[str] | None:
        data, law = self.input.arguments(), spec_words(target=self.target, reference=self.reference)
        return None if data is None or law is None else [*data, *law]

    def labels(self) -> dict[str, str | None]:
        if self.reference is not None:
            return {"target": f"the law of {label(self.reference)}"}
        return {"target": spec_of(self.target) or self._target().name}

    def _target(self) -> Target:
        return find_target(self.target, self.reference, self.options.seed)
