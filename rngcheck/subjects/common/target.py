"""Finds the target that a subject's draws are judged against."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rngcheck.adapters.bench import Bench, seed_aside
from rngcheck.adapters.plugins import resolve
from rngcheck.adapters.reference import Reference
from rngcheck.adapters.samplers import load_sampler
from rngcheck.subjects.common.draw_plan import SOUND_GENERATOR
from rngcheck.targets import as_target
from rngcheck.targets.base import Target


def find_target(
    target: Any,
    reference: Any,
    seed: int,
    batch: int | None = None,
    statistic: Callable[[Any], Any] | None = None,
) -> Target:
    """The target, or the law of the reference on a sound generator and a seed of its own."""
    if reference is None:
        return as_target(target)
    function, recipe = load_sampler(reference), resolve(SOUND_GENERATOR)
    return Reference(
        Bench(
            function,
            recipe,
            Target(),
            seed_aside(seed, 3),
            batch=batch,
            statistic=statistic,
            role="reference",
        )
    )
