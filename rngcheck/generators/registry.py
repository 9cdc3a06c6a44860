"""The generators that have a name: the built-in ones, and those that packages register."""

from __future__ import annotations

from collections.abc import Callable
from importlib import metadata

from rngcheck.generators.congruential import lcg, mcg, minstd, randu
from rngcheck.generators.engines import mt19937, pcg64, pcg64dxsm, philox, python, sfc64
from rngcheck.generators.recipe import Recipe

GENERATORS: dict[str, Callable[..., Recipe]] = {
    "lcg": lcg,
    "mcg": mcg,
    "minstd": minstd,
    "randu": randu,
    "mt19937": mt19937,
    "pcg64": pcg64,
    "pcg64dxsm": pcg64dxsm,
    "philox": philox,
    "sfc64": sfc64,
    "python": python,
}


def installed() -> dict[str, str]:
    """The `module:attr` of each entry point in the group `rngcheck.generators`, by name."""
    points = metadata.entry_points(group="rngcheck.generators")
    return {point.name: f"{point.module}:{point.attr}" for point in points}
