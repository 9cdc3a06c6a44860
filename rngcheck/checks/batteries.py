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
    """How many values a sampler is asked for, and how many bytes of a generator are read."""

    draws: int
    generator_bytes: int


BATTERIES = {
    "quick": Battery(draws=2**18, generator_bytes=2**26),
    "standard": Battery(draws=2**22, generator_bytes=2**29),
    "deep": Battery(draws=2**28, generator_bytes=2**36),
}

# Each is a package here whose CHECKS lists its checks in the order that they are reported.
FAMILIES = ("words", "draws", "arrangements", "vectors", "references", "estimates")


def family(name: str) -> ModuleType:
    """Import a family's package."""
    return importlib.import_module(f"rngcheck.checks.{name}")


def all_checks() -> dict[str, tuple[type[Check], ...]]:
    """Every check, by family."""
    return {name: tuple(family(name).CHECKS) for name in FAMILIES}
