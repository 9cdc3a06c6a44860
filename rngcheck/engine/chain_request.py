"""The part of a request that names a Markov chain."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from rngcheck.core.errors import InputError
from rngcheck.mcmc import builders
from rngcheck.subjects.base import Subject

RECORDS = builders.Kernel | builders.Posterior | builders.Chains

_MODEL = ("prior", "simulate", "log_likelihood")
_TAKES = {"kernel": ("steps", *_MODEL), "fit": ("fit_draws", *_MODEL), "chain": ("warmup",)}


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
        named = [flag for flag in _TAKES if getattr(self, flag)]
        if len(named) > 1:
            raise InputError(f"{' and '.join(named)} each name a subject. Give only one.")
        if self.record is None and not named:
            return None
        raise InputError("Markov chains cannot be audited yet.")
