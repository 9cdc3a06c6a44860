"""From what a user names, on the command line, in an audit file or in Python, to subjects."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rngcheck.adapters.plugins import resolve
from rngcheck.core.errors import InputError, unknown
from rngcheck.core.records import Expect
from rngcheck.engine.chain_request import ChainRequest
from rngcheck.subjects.base import Subject
from rngcheck.subjects.generator import GeneratorSubject
from rngcheck.subjects.options import Options

Found = tuple[type[Subject], str, dict[str, Any]]
"""A subject's kind, its name and its other fields."""


@dataclass(frozen=True, kw_only=True)
class Request(ChainRequest):
    """Several generators and samplers stand for every pair of them."""

    generators: Sequence[Any] = ()
    samplers: Sequence[Any] = ()
    target: Any = None
    reference: Any = None
    data: Any = None
    paths: Sequence[str] = ()
    """Several files in place of `data`: each a subject, or together the chains of one."""
    command: str | None = None
    format: str | None = None
    column: Any = None
    bits: int | None = None
    statistic: Any = None
    explore: Any = None
    name: str | None = None
    expect: Expect = "pass"

    def subjects(self, options: Options) -> list[Subject]:
        """Build the subjects. None of the user's code runs: the `Auditor` validates them."""
        if self.expect not in ("pass", "fail"):
            raise unknown("value of expect", self.expect, ["pass", "fail"])
        if self.target is not None and self.reference is not None:
            raise InputError("a target and a reference each say what the law is. Give only one.")
        chain = self._chain_subject(self)
        found = [chain] if chain else self._independent_subjects()
        if self.explore is not None and self.explore is not False:
            found = [self._explored(*each) for each in found]
        return [
            kind(name=self._named(name, len(found)), options=options, expect=self.expect, **fields)
            for kind, name, fields in found
        ]

    def _independent_subjects(self) -> list[Found]:
        """Each kind is imported only if it is asked for: together they outlast a quick audit."""
        self._refuse_conflicts()
        if self._reads:
            return [self._data(data) for data in self.paths or [self.data]]
        if self.samplers:
            pairs = itertools.product(self.samplers, self.generators or [None])
            return [self._sampler(*pair) for pair in pairs]
        return [(GeneratorSubject, _name(each), {"generator": each}) for each in self.generators]

    def _data(self, data: Any) -> Found:
        from rngcheck.inputs.input import Input

        source = Input(data, self.command, self.format, self.column, self.bits)
        source.validate()
        if self._has_law:
            from rngcheck.subjects.data import DataSubject

            law = {"target": self.target, "reference": self.reference}
            return DataSubject, source.name, {"input": source, **law}
        from rngcheck.subjects.word_data import WordDataSubject

        return WordDataSubject, source.name, {"input": source}

    def _sampler(self, sampler: Any, generator: Any) -> Found:
        from rngcheck.subjects.common.naming import label
        from rngcheck.subjects.sampler import SamplerSubject

        on = "" if generator is None else f" on {_name(generator)}"
        fields = {"sampler": sampler, "generator": generator, "statistic": self.statistic}
        fields |= {"target": self.target, "reference": self.reference}
        return SamplerSubject, label(sampler) + on, fields

    def _explored(self, kind: type[Subject], name: str, fields: dict[str, Any]) -> Found:
        from rngcheck.subjects.data import DataSubject
        from rngcheck.subjects.exploring.binding import family_name
        from rngcheck.subjects.exploring.ranges import read_wanted
        from rngcheck.subjects.exploring.subject import Exploration
        from rngcheck.subjects.sampler import SamplerSubject

        if kind is DataSubject and self.command is not None:
            fields["program"] = fields.pop("input")
        elif kind is not SamplerSubject:
            raise InputError(
                "exploring takes a sampler, or a command with a target: something that can be "
                "run at other parameters. Give one, or leave explore out."
            )
        name = (
            name
            if family_name(fields.get("sampler")) is None
            else f"scipy.{fields['sampler'].name}"
        )
        return Exploration, name, fields | {"wanted": read_wanted(self.explore)}

    @property
    def _reads(self) -> bool:
        return self.data is not None or self.command is not None or bool(self.paths)

    @property
    def _has_law(self) -> bool:
        return self.target is not None or self.reference is not None

    def _named(self, default: str, count: int) -> str:
        return default if not self.name else self.name if count == 1 else f"{self.name}: {default}"

    def _refuse_conflicts(self) -> None:
        if list(self.paths).count("-") > 1:
            raise InputError("standard input can be read only once. Give - only once.")
        if self._reads and (self.samplers or self.generators):
            raise InputError("data is audited by itself. Leave out the sampler and the generator.")
        if not self._reads and any(x is not None for x in (self.format, self.column, self.bits)):
            raise InputError("a format, column or bits describes data. Give data or a command too.")
        if self.statistic is not None and not self.samplers:
            raise InputError("a statistic is taken of a sampler's draws. Give a sampler too.")
        if self._has_law and not (self._reads or self.samplers):
            raise InputError("a target needs draws to judge. Give a sampler, data or a command.")
        if not (self._reads or self.samplers or self.generators):
            raise InputError("there is nothing to audit. Give a sampler, a generator or data.")


def _name(generator: Any) -> str:
    """A spec is its own name, so its file need not be imported."""
    return generator.strip() if isinstance(generator, str) else resolve(generator).name
