"""Tells you whether a random generator or sampler is right, and if not, what is wrong and where."""

import importlib
from typing import TYPE_CHECKING, Any

from rngcheck.core.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from rngcheck.api import assert_distribution, assert_generator, audit
    from rngcheck.core.errors import InputError, RngcheckError
    from rngcheck.core.records import Finding, SubjectResult
    from rngcheck.results import AuditResult
    from rngcheck.samplers.trials import report_trials

__all__ = [
    "AuditResult",
    "Finding",
    "InputError",
    "RngcheckError",
    "SubjectResult",
    "assert_distribution",
    "assert_generator",
    "audit",
    "report_trials",
]

# Nothing is imported until it is used, so that the pytest plugin and --help load no NumPy.
_HOMES = {
    "api": ("assert_distribution", "assert_generator", "audit"),
    "core.errors": ("InputError", "RngcheckError"),
    "results": ("AuditResult", "Finding", "SubjectResult"),
    "samplers.trials": ("report_trials",),
}
_PUBLIC_MODULES = ("mcmc", "montecarlo", "samplers", "targets")


def __getattr__(name: str) -> Any:
    if name in _PUBLIC_MODULES:
        return importlib.import_module(f"rngcheck.{name}")
    for module, names in _HOMES.items():
        if name in names:
            found = globals()[name] = getattr(importlib.import_module(f"rngcheck.{module}"), name)
            return found
    raise AttributeError(f"module 'rngcheck' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PUBLIC_MODULES])
