"""A Markov kernel as a subject."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from rngcheck.adapters.calling import Taker
from rngcheck.adapters.chains.functions import load_function, taker
from rngcheck.adapters.chains.model import Simulator
from rngcheck.core.errors import InputError
from rngcheck.mcmc.builders import Kernel
from rngcheck.subjects.base import Plan, Subject
from rngcheck.subjects.common.kernel_plan import KernelPlan
from rngcheck.subjects.common.markov import flags, law_label, model_label, starts_of
from rngcheck.subjects.common.naming import label


@dataclass(frozen=True, kw_only=True)
class KernelSubject(Subject):
    """It has a target, a reference or a model. Results call it a sampler, as old readers expect."""

    kind = "sampler"
    kernel: Kernel
    target: Any = None
    reference: Any = None

    def validate(self) -> None:
        has_law = self.target is not None or self.reference is not None
        if has_law and self.kernel.model:
            raise InputError("a prior and a target each say what the law is. Give only one.")
        if not (has_law or self.kernel.model):
            raise InputError(
                f"{label(self.kernel.step)} needs the law that it should keep: a target as in "
                "--target 'norm()', a reference that gives exact draws, or a prior and simulate."
            )
        self._step()
        if self.kernel.model:
            Simulator(self.kernel.model)

    def open(self) -> Plan:
        model = self.kernel.model
        source = Simulator(model) if model else starts_of(self.target, self.reference)
        return KernelPlan(self._step(), source, self.kernel.steps, self.options)

    def arguments(self) -> list[str] | None:
        functions = {"kernel": self.kernel.step, "target": self.target, "reference": self.reference}
        return flags(functions, self.kernel.model, steps=self.kernel.steps)

    def labels(self) -> dict[str, str | None]:
        model = self.kernel.model
        target = model_label(model) if model else law_label(self.target, self.reference)
        return {"sampler": label(self.kernel.step), "target": target}

    def _step(self) -> Taker:
        form, others = ("step(rng, theta, data)", 2) if self.kernel.model else ("step(rng, x)", 1)
        return taker(load_function(self.kernel.step, "kernel"), form, others, self.options.rng)
