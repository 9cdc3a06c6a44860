"""A generator as a subject."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from rngcheck.adapters.plugins import resolve
from rngcheck.subjects.base import Plan, Subject


@dataclass(frozen=True, kw_only=True)
class GeneratorSubject(Subject):
    """A generator, read as one stream. `generator` is anything that `resolve` takes."""

    kind = "generator"
    generator: Any

    def validate(self) -> None:
        resolve(self.generator)

    def open(self) -> Plan:
        # The checks bring in SciPy, which a process that only hands the subject on does not need.
        from rngcheck.subjects.common.generator_plan import GeneratorPlan

        return GeneratorPlan(resolve(self.generator), self.options)

    def arguments(self) -> list[str] | None:
        spec = resolve(self.generator).spec
        return None if spec is None else ["--generator", spec]

    def labels(self) -> dict[str, str | None]:
        return {"generator": resolve(self.generator).name}
