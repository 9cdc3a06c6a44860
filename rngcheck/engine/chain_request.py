"""The part of a request that names a Markov chain."""

from __future__ import annotations

import dataclasses
import os
from dataclasses import dataclass
from typing import Any

from rngcheck.core.errors import InputError
from rngcheck.mcmc import builders
from rngcheck.subjects.base import Subject

RECORDS = builders.Kernel | builders.Posterior | builders.Chains

_MODEL = ("prior", "simulate", "log_likelihood")
# The fields of a request that go with each kind of chain, beside those that go with any subject.
_TAKES = {
    "kernel": ("steps", *_MODEL, "target", "reference"),
    "fit": ("fit_draws", *_MODEL),
    "chain": ("warmup", "target", "reference", "data", "paths", "command", "format", "column"),
}
_ALWAYS = ("record", "name", "expect")
_WORDS = {"kernel": "a kernel", "fit": "a fit", "chain": "saved chains"}
_KINDS = {builders.Kernel: "kernel", builders.Posterior: "fit", builders.Chains: "chain"}
_SPELLED = {"paths": "data", "samplers": "sampler", "generators": "generator"}


@dataclass(frozen=True, kw_only=True)
class ChainRequest:
    """`record` comes from a builder of `rngcheck.mcmc`. The other fields are its flags and keys."""

    record: Any = None
    kernel: str | None = None
    fit: str | None = None
    chain: bool | None = None
    steps: Any = None
    prior: str | None = None
    simulate: str | None = None
    log_likelihood: str | None = None
    fit_draws: Any = None
    warmup: Any = None

    def _chain_subject(self, request: Any) -> tuple[type[Subject], str, dict[str, Any]] | None:
        """The kind, name and fields of the Markov chain that `request` names, if it names one."""
        kind = _KINDS.get(type(self.record)) or next((k for k in _TAKES if getattr(self, k)), None)
        _refuse_strays(request, kind)
        if kind is None:
            return None
        from rngcheck.subjects.common.naming import label

        law = {"target": request.target, "reference": request.reference}
        model = {name: getattr(self, name) for name in _MODEL}
        # These bring in much of SciPy, which other subjects need not wait for.
        if kind == "kernel":
            from rngcheck.subjects.kernel import KernelSubject

            kernel = self.record or builders.kernel(self.kernel, steps=self.steps, **model)
            return KernelSubject, label(kernel.step), {"kernel": kernel, **law}
        if kind == "fit":
            from rngcheck.subjects.posterior import PosteriorSubject

            posterior = self.record or builders.posterior(
                self.fit, fit_draws=self.fit_draws, **model
            )
            return PosteriorSubject, label(posterior.fit), {"posterior": posterior}
        return self._saved(request, law)

    def _saved(
        self, request: Any, law: dict[str, Any]
    ) -> tuple[type[Subject], str, dict[str, Any]]:
        from rngcheck.inputs.chains import ChainInput
        from rngcheck.subjects.chains import ChainsSubject

        given = list(request.paths) or request.data
        if self.record is None and given is None and request.command is None:
            raise InputError("--chain says that data is a Markov chain. Give --data too.")
        saved = self.record or builders.chains(given or (), warmup=self.warmup or 0)
        draws = saved.draws if self.record else given
        several = isinstance(draws, list | tuple) and len(draws) > 0 and all(map(_is_file, draws))
        inputs = tuple(
            ChainInput(each, request.command, request.format, request.column)
            for each in (draws if several else [draws])
        )
        name = inputs[0].name + f" and {len(inputs) - 1:,} more" * (len(inputs) > 1)
        name = "chains" if name == "array" else name
        return ChainsSubject, name, {"inputs": inputs, "warmup": saved.warmup, **law}


def _is_file(thing: Any) -> bool:
    return isinstance(thing, str | os.PathLike)


def _refuse_strays(request: Any, kind: str | None) -> None:
    """Refuse each field that is given and does not go with this kind of chain, or with none."""
    for field in dataclasses.fields(request if kind else ChainRequest):
        value = getattr(request, field.name)
        unset = value is None or value is False or (isinstance(value, list | tuple) and not value)
        if unset or field.name in (kind, *_ALWAYS, *_TAKES.get(kind or "", ())):
            continue
        word = _SPELLED.get(field.name, field.name)
        if kind is not None:
            raise InputError(f"{word} does not apply to {_WORDS[kind]}. Leave it out.")
        owners = [f"--{flag}" for flag, takes in _TAKES.items() if field.name in takes]
        raise InputError(f"{word} describes a Markov chain. Give {' or '.join(owners)} too.")
