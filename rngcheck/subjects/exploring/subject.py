"""An exploration as a subject. The engine audits it point by point."""

from __future__ import annotations

import inspect
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rngcheck.adapters import signatures
from rngcheck.core.errors import InputError, unknown
from rngcheck.inputs.input import Input
from rngcheck.subjects.base import Card, Plan, Subject
from rngcheck.subjects.common.naming import label, spec_of
from rngcheck.subjects.data import DataSubject
from rngcheck.subjects.exploring import binding
from rngcheck.subjects.exploring.axes import make_axis
from rngcheck.subjects.exploring.binding import Parameters
from rngcheck.subjects.exploring.domains import Domain, is_scipy_family
from rngcheck.subjects.exploring.ranges import MOST_PARAMETERS, Wanted
from rngcheck.subjects.exploring.space import Space
from rngcheck.subjects.options import Options
from rngcheck.subjects.sampler import SamplerSubject
from rngcheck.targets import as_target

_HOMES_TRIED = 256


@dataclass(frozen=True, kw_only=True)
class Exploration(Subject):
    """A sampler, or else a `program`, with a target or a reference. All take the parameters."""

    kind = "sampler"
    explores = True
    wanted: Wanted
    sampler: Any = None
    program: Input | None = None
    target: Any = None
    reference: Any = None
    generator: Any = None
    statistic: Any = None

    def validate(self) -> None:
        self.at(self.space().home, self.options).validate()

    def open(self) -> Plan:
        raise TypeError("an exploration has no draws of its own: open a point of it")

    def arguments(self) -> list[str] | None:
        things = {
            "sampler": self.sampler,
            "target": binding.family_name(self.target) or self.target,
            "reference": self.reference,
            "statistic": self.statistic,
            "generator": self.generator,
        }
        words = (self.program.arguments() or []) if self.program else []
        for flag, thing in things.items():
            if thing is not None:
                if not (isinstance(thing, str) or inspect.isfunction(thing)) or not spec_of(thing):
                    return None
                words += [f"--{flag}", str(spec_of(thing))]
        return words + self.wanted.arguments()

    def labels(self) -> dict[str, str | None]:
        labels = self.at(self.space().home, self.options).labels()
        law = self.reference if self.target is None else self.target
        name = "its own law" if law is None else binding.family_name(law) or label(law)
        return labels | {
            "sampler": None if self.program else label(self.sampler),
            "target": name if self.reference is None else f"the law of {name}",
        }

    def at(self, parameters: Parameters, options: Options) -> Subject:
        """The plain subject at one point. This runs factories."""
        shared = {
            "name": self.name,
            "options": options,
            "target": binding.target_at(self.target, parameters),
            "reference": binding.sampler_at(self.reference, parameters),
        }
        if self.program is not None:
            command = binding.filled_command(str(self.program.command), parameters)
            return DataSubject(input=replace(self.program, command=command), **shared)
        sampler = binding.sampler_at(self.sampler, parameters)
        return SamplerSubject(
            sampler=sampler, generator=self.generator, statistic=self.statistic, **shared
        )

    def card_at(self, parameters: Parameters) -> Card:
        """A point's card, for when nothing may be run there: its arguments explore it alone."""
        alone = replace(self, wanted=Wanted({name: [value] for name, value in parameters.items()}))
        sampler = self.name if self.sampler is None else label(self.sampler)
        law = binding.family_name(self.target) or label(self.target)
        return Card({"sampler": sampler, "target": law}, alone.arguments())

    def objection(self, parameters: Parameters) -> InputError | None:
        """Why these parameters name no law, if they break a constraint between them."""
        low, high = parameters.get("low", -math.inf), parameters.get("high", math.inf)
        if self.target is None and low >= high:
            return InputError("low must be below high.")
        try:
            law = binding.target_at(self.target, parameters)
            if law is None and is_scipy_family(binding.family_of(self.sampler, "sampler")):
                law = str(binding.sampler_at(self.sampler, parameters)).removeprefix("scipy.")
            if not binding.has_support(law):
                as_target(law)
        except InputError as error:
            return error
        return None

    def space(self) -> Space:
        """The axes, with the most ordinary point that names a law. This refuses bad ranges."""
        domains = self._domains()
        named = dict(self.wanted.named)
        if self.wanted.others:
            named = dict.fromkeys(self._own_parameters(domains)) | named
        self._require_taken(list(named))
        axes = tuple(make_axis(name, given, domains.get(name)) for name, given in named.items())
        space = Space(axes, {axis.name: axis.ordinary for axis in axes})
        if len(space.varied) > MOST_PARAMETERS:
            raise InputError(f"at most {MOST_PARAMETERS} parameters can vary. Fix the others.")
        if (objection := self.objection(space.home)) is None:
            return space
        rng = np.random.default_rng(0)
        for reach in (1.0, math.inf):
            for point in sorted(space.filling(_HOMES_TRIED, rng, reach), key=space.distance):
                if self.objection(point) is None:
                    return replace(space, home=point)
        raise objection

    def _domains(self) -> dict[str, Domain]:
        stated = binding.stated_domains
        domains = stated(self.reference, "sampler") | stated(self.sampler, "sampler")
        return domains | stated(self.target, "target")

    def _own_parameters(self, domains: dict[str, Domain]) -> list[str]:
        """Those that `all` stands for."""
        if self.program is not None:
            return [x for x in binding.placeholders(self.program.command) if x not in ("n", "seed")]
        if names := binding.placeholders(self.sampler):
            return names
        family = binding.family_of(self.sampler, "sampler")
        if binding.parameter_names(family) is None or is_scipy_family(family):
            spare = ["loc", "scale"] if family is None or hasattr(family, "pmf") else []
            names = [name for name in domains if name not in spare] or list(domains)
        else:
            free = signatures.free_parameters(family)
            given = binding.given_in(self.sampler)
            free = [p for p in free if p.name not in given]
            # Of alternatives such as probs and logits, the first.
            unset = [p for p in free if p.default is None and p.name in domains]
            later = unset[1:] if inspect.isclass(family) else []
            sized = [p for p in free if p.name not in domains]
            ours = (
                signatures.rng_parameter(family, free),
                signatures.named(signatures.SIZE_NAMES, sized),
            )
            names = [
                p.name
                for p in free
                if p not in (*ours, *later) and (p.name in domains or p.default is p.empty)
            ]
        if not names:
            raise InputError(
                f"{self.name} takes no parameter that can be explored. It must take them by the "
                "target's names, as draw(rng, n, a, scale) does for gamma."
            )
        return names

    def _require_taken(self, names: list[str]) -> None:
        """Refuse a parameter that is not taken, and a placeholder that has no value."""
        source = self.program.command if self.program else self.sampler
        built_in = {"n", "seed"} if self.program else set()
        for name in built_in.intersection(names):
            raise InputError(
                f"in a command, {{{name}}} is filled in by rngcheck. Give the parameter another "
                "name, as in --target 'binom({trials}, {p})'."
            )
        for thing in (source, self.reference):
            if thing is None:
                continue
            taken: list[str] | None = binding.placeholders(thing)
            if not taken and not (thing is source and self.program):
                taken = binding.parameter_names(binding.family_of(thing, "sampler"))
            for name in names:
                if taken is not None and name not in taken:
                    raise unknown(
                        f"parameter of {label(thing)}:", name, taken, _remedy(thing, name)
                    )
        for thing in (self.sampler, self.target, self.reference):
            for name in set(binding.placeholders(thing)) - set(names):
                raise unknown("placeholder", name, names, "Explore it too, or write its value.")


def _remedy(thing: Any, name: str) -> str:
    if binding.placeholders(thing) or (isinstance(thing, str) and " " in thing):
        return f"Write {{{name}}} where its value goes."
    return "It must take each explored parameter by name."
