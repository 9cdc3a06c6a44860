"""The named batteries, and which checks belong to each family of subjects."""

from __future__ import annotations

import importlib
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rngcheck.checks.base import Check


@dataclass(frozen=True)
class Battery:
    """How many values a sampler is asked for, and how many bytes of a generator are read.

    A sampler that would take more than `seconds` of one core is asked for fewer.
    """

    draws: int
    generator_bytes: int
    seconds: float


BATTERIES = {
    "quick": Battery(draws=2**18, generator_bytes=2**26, seconds=15),
    "standard": Battery(draws=2**22, generator_bytes=2**29, seconds=45),
    "deep": Battery(draws=2**28, generator_bytes=2**36, seconds=3600),
}

# Each is a package here whose CHECKS lists its checks in the order that they are reported.
FAMILIES = {
    "words": "generators",
    "draws": "draws of one number",
    "categories": "labels, ids and tokens",
    "arrangements": "shuffles and subsets",
    "vectors": "vectors",
    "references": "a sampler against a reference",
    "estimates": "Monte Carlo estimators",
    "kernels": "Markov kernels",
    "posteriors": "posterior samplers",
    "chains": "saved chains",
}


def family(name: str) -> ModuleType:
    """Import a family's package."""
    return importlib.import_module(f"rngcheck.checks.{name}")


def all_checks() -> dict[str, tuple[type[Check], ...]]:
    """Every check, under the family that defines it."""
    return {
        name: tuple(kind for kind in family(name).CHECKS if f".checks.{name}." in kind.__module__)
        for name in FAMILIES
    }
