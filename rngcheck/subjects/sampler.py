"""A sampler on a generator as a subject."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any

from rngcheck.adapters.bench import Bench
from rngcheck.adapters.calling import caller
from rngcheck.adapters.plugins import resolve
from rngcheck.adapters.samplers import load_sampler, load_statistic
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.generators.recipe import Recipe
from rngcheck.subjects.base import Plan, Subject
from rngcheck.subjects.common.draw_plan import SOUND_GENERATOR
from rngcheck.subjects.common.naming import label, spec_of, spec_words
from rngcheck.subjects.common.sampler_plan import SamplerPlan
from rngcheck.subjects.common.target import find_target
from rngcheck.targets import as_target
from rngcheck.targets.distributions import NotNormalised, library_of


@dataclass(frozen=True, kw_only=True)
class SamplerSubject(Subject):
    """Each field is a spec or an object. A built-in sampler brings its own target."""

    kind = "sampler"
    sampler: Any
    target: Any = None
    reference: Any = None
    generator: Any = None
    statistic: Any = None

    def validate(self) -> None:
        function = load_sampler(self.sampler)
        self._target_name(function)
        load_statistic(self.statistic)
        recipe = self._recipe()
        if caller(function).rng is not None:
            return
        if self.generator is not None:
            raise self._cannot_run_on(recipe, "no rng")
        if self.options.rng is not None:
            raise InputError(
                f"{label(self.sampler)} has no parameter for an rng, so it cannot be handed one. "
                "Name that parameter rng, key or seed, or leave the kind of rng out."
            )

    def open(self) -> Plan:
        return SamplerPlan(self.bench(), self.options)

    def bench(self) -> Bench:
        function, options = load_sampler(self.sampler), self.options
        statistic, law = load_statistic(self.statistic), self._law(function)
        try:
            target = find_target(law, self.reference, options.seed, options.batch, statistic)
        except NotNormalised as error:
            if self.target is not None:
                raise
            raise SubjectError(error.fault, check="support") from None
        bench = Bench(
            function,
            self._recipe(),
            target,
            options.seed,
            rng=options.rng,
            batch=options.batch,
            statistic=statistic,
        )
        kind = bench.kind
        if self.generator is not None and not (kind and kind.streams):
            raise self._cannot_run_on(bench.recipe, kind.words if kind else "no rng")
        return bench

    def arguments(self) -> list[str] | None:
        words = spec_words(
            sampler=self.sampler,
            target=self.target,
            reference=self.reference,
            statistic=self.statistic,
        )
        if words is None or self.generator is None:
            return words
        spec = resolve(self.generator).spec
        return None if spec is None else [*words, "--generator", spec]

    def labels(self) -> dict[str, str | None]:
        function = load_sampler(self.sampler)
        return {
            "sampler": label(self.sampler),
            "generator": None if caller(function).rng is None else self._recipe().name,
            "target": self._target_name(function),
        }

    def control(self, draws: int) -> Subject | None:
        if self.generator is None or resolve(self.generator).sound:
            return None
        # More draws and a laxer alpha, so that a marginal fault of the sampler's is not missed.
        alpha = max(self.options.alpha, 1e-3)
        options = dataclasses.replace(self.options, draws=2 * draws, detect=None, alpha=alpha)
        return dataclasses.replace(self, generator=SOUND_GENERATOR, options=options)

    def _recipe(self) -> Recipe:
        return resolve(SOUND_GENERATOR if self.generator is None else self.generator).fresh()

    def _law(self, function: Any) -> Any:
        """The target as it was given, or the sampler's own."""
        law = self.target
        if law is None and self.statistic is None:
            law = getattr(function, "target", None)
        if law is None and self.reference is None:
            whose = "its draws" if self.statistic is None else "the statistic of its draws"
            raise InputError(
                f"{label(self.sampler)} needs a target: the law that {whose} should follow, "
                "as in --target 'norm()'. Or compare it with a trusted sampler by --reference."
            )
        return law

    def _target_name(self, function: Any) -> str:
        if self.reference is not None:
            caller(load_sampler(self.reference))
            return f"the law of {label(self.reference)}"
        law = self._law(function)
        # A distribution object is integrated only when the subject is opened.
        name = f"the log_prob of {label(law)}" if library_of(law) else as_target(law).name
        return spec_of(self.target) or name

    def _cannot_run_on(self, recipe: Recipe, taken: str) -> InputError:
        return InputError(
            f"{label(self.sampler)} takes {taken}, so it cannot run on the generator "
            f"{recipe.name}. Write it as draw(rng, n), or leave the generator out."
        )
