"""Draws in a file, pipe, program or array as a subject."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.checks.base import Block
from rngcheck.checks.calls import Calls, Setting
from rngcheck.core.errors import InputError
from rngcheck.inputs import Input, Source
from rngcheck.subjects.base import Plan, Subject
from rngcheck.subjects.common.draw_plan import DrawPlan, find_target
from rngcheck.subjects.common.naming import label, spec_of, spec_words
from rngcheck.subjects.common.sizes import Blocks, asked_draws, battery_draws
from rngcheck.subjects.options import Options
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
        if len((target := self._target()).shape) > 1:
            raise InputError(f"the target {target.name} needs a function to run, and not data.")

    def open(self) -> Plan:
        options, target = self.options, self._target()
        source = self.input.open(
            options.seed,
            asked_draws(options, target) or battery_draws(options, target),
            width=target.shape[0] if target.shape else None,
            labels=isinstance(target, CategoricalLaw),
            timeout=options.timeout,
        )
        try:
            return DataPlan(source, target, options)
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


class DataPlan(DrawPlan):
    """A file is read whole. A pipe or program is read up to the battery's size."""

    def __init__(self, source: Source, target: Target, options: Options) -> None:
        self.source, self.target, self.options = source, target, options
        self.layout = Blocks(target.cost)
        self.draws = options.draws
        if source.endless:
            self.draws = asked_draws(options, target) or battery_draws(options, target)
        self.head, self.taken = self._read(0), 0
        known = len(self.head) if len(self.head) < self.layout.first else self.draws
        self.prepare(
            Setting(
                target=target,
                pilot=self.head,
                draws=known,
                seed=options.seed,
                printed=source.printed,
                cells=source.cells,
                stated=source.precision,
            )
        )
        if not source.endless:
            # A bad cell further on must still be named.
            self.first_look = None

    def blocks(self) -> Iterator[Block]:
        index, values = 0, self.head
        while len(values):
            yield self.context.view(Calls(index=index, start=self.taken, values=values))
            index, self.taken = index + 1, self.taken + len(values)
            values = self._read(index) if self.taken == self.layout.start(index) else values[:0]

    def remarks(self) -> tuple[str, dict[str, Any]]:
        details = {"input": self.source.describe()}
        if self.taken != self.draws or not self._goes_on():
            return "", details
        if not self.context.in_order and (self.head != self.head[0]).any():
            raise InputError(
                f"the data is sorted, so its first {self.taken:,} values are no sample of it. "
                "Give it as a file, without --draws, to have it read whole."
            )
        return "Reading stopped there; --draws reads more.", details

    def close(self) -> None:
        self.source.close()

    def _goes_on(self) -> bool:
        """A pipe may stay open and silent, so it is asked only where the answer matters."""
        return (self.source.endless and self.context.in_order) or bool(len(self.source.read(1)))

    def _read(self, index: int) -> np.ndarray:
        size = self.layout.size(index, self.draws)
        return self.target.encode(self.source.read(size)) if size > 0 else np.zeros(0)
