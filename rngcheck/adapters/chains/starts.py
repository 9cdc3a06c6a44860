"""Exact draws from a target or a reference, as states."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.calling import caller, listed
from rngcheck.adapters.chains.functions import drawing
from rngcheck.adapters.chains.states import WIDEST, Labels, Layout, Misshapen
from rngcheck.adapters.samplers import load_sampler
from rngcheck.core.errors import InputError
from rngcheck.core.guard import trusted
from rngcheck.numerics.functions import function_name
from rngcheck.targets import as_target
from rngcheck.targets.arrangements import Arrangement
from rngcheck.targets.base import Target
from rngcheck.targets.envelope import Envelope
from rngcheck.targets.inverse import inverse
from rngcheck.targets.law import Law
from rngcheck.targets.vectors import independent
from rngcheck.targets.vectors.densities import BoxDensity
from rngcheck.targets.weights import Successive

Draw = Callable[[np.random.Generator, int], np.ndarray]

_UNLIMITED = 2**62
_REFERENCE_CALL = 2**14


@dataclass(frozen=True)
class Starts:
    """`draw(rng, n)` gives n rows. Up to `most` of them can pass for exact."""

    layout: Layout
    draw: Draw
    target: Target | None = None
    most: int = _UNLIMITED


def state_target(given: Any) -> tuple[Target, list[str]]:
    """The target, and for a mapping from names to laws, those names."""
    if not _names_laws(given):
        return as_target(given), []
    laws = list(given.values())
    return (independent(laws) if len(laws) > 1 else as_target(laws[0])), list(given)


def of_target(given: Any) -> Starts:
    target, keys = state_target(given)
    laws = [target] if isinstance(target, Law) else getattr(target, "laws", None)
    if laws is None:
        draw = _own_draws(target)
        example = draw(np.random.default_rng(0), 2)
        layout = _limited(Layout(example, batch=True), target.name)
        return Starts(layout, lambda rng, n: layout.rows(draw(rng, n), n), target)
    if any(law.whole and _beyond_floats(law) for law in laws):
        raise InputError(f"{target.name} has states beyond 2**53. Audit a narrower law.")
    examples = [np.int64(0) if law.whole else 0.0 for law in laws]
    if keys:
        layout = Layout(dict(zip(keys, examples, strict=True)))
    elif hasattr(target, "labels"):
        layout = Labels(target)
    else:
        layout = Layout(np.array(examples).reshape(target.shape))
    tables = [inverse(law) for law in laws]
    most = int(1 / sum(1 / max(table.most_draws, 1) for table in tables))
    return Starts(
        layout, lambda rng, n: np.column_stack([each.draw(rng, n) for each in tables]), target, most
    )


def of_reference(reference: Any) -> Starts:
    function = load_sampler(reference)
    sampler, name = caller(function), f"reference {function_name(function)}"
    one_by_one = sampler.size is None

    def drawn(rng: np.random.Generator, n: int, tick: Callable[[], None]) -> np.ndarray:
        if not one_by_one:
            return layout.rows(listed(sampler.bind(rng, n)()), n)
        call, rows = sampler.bind(rng, 1), np.empty((n, layout.width))
        for i in range(n):
            rows[i] = layout.row(call())
            tick()
        return rows

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        with trusted(name) as tick, drawing(rng, sampler):
            sizes = np.diff([*range(0, n, _REFERENCE_CALL), n]).tolist()
            return finite(lambda: np.concatenate([drawn(rng, m, tick) for m in sizes]), name)

    with trusted(name):
        sampler.settle(3)
        with drawing(rng := np.random.default_rng(0), sampler):
            example = listed(sampler.bind(rng, 3)())
    as_list = isinstance(example, list) and not one_by_one and len(example) == 3
    layout = learnt(example[0] if as_list else example, name, batch=not (one_by_one or as_list))
    return Starts(layout, draw)


def learnt(example: Any, source: str, name: str = "", batch: bool = False) -> Layout:
    """The layout of what a trusted function returned."""
    try:
        return _limited(Layout(example, name, batch), f"the {source}")
    except Misshapen as fault:
        raise InputError(f"a draw of the {source} {fault}. Return numbers or arrays.") from None


def finite(rows: Callable[[], np.ndarray], source: str) -> np.ndarray:
    """The rows that a trusted function gives, if they are states."""
    try:
        found = rows()
    except Misshapen as fault:
        raise InputError(f"a draw of the {source} {fault}. All must have one form.") from None
    if not np.isfinite(found).all():
        raise InputError(f"the {source} returned NaN or infinity. It must give exact draws.")
    return found


def _names_laws(given: Any) -> bool:
    if not (isinstance(given, Mapping) and given):
        return False
    return all(isinstance(law, str | Target) or hasattr(law, "cdf") for law in given.values())


def _beyond_floats(law: Law) -> bool:
    below, above = law.tails(np.array([-(2.0**53), 2.0**53]))
    return bool(getattr(law, "origin", 0)) or below[0] + above[1] > 1e-9


def _limited(layout: Layout, source: str) -> Layout:
    if not 1 <= layout.width <= WIDEST:
        raise InputError(
            f"a state of {source} has {layout.width:,} numbers, and must have from 1 to "
            f"{WIDEST:,}. Audit a smaller version of the model."
        )
    return layout


def _own_draws(target: Any) -> Draw:
    if isinstance(target, BoxDensity):
        return Envelope(target).draw
    if isinstance(target, Arrangement) and target.inclusion is None:
        return lambda rng, n: _arranged(target, rng, n)
    imitations = getattr(target, "imitations", lambda rng, n: iter(()))
    if next(imitations(np.random.default_rng(0), 2), None) is not None:
        return lambda rng, n: next(imitations(rng, n))[1]
    raise InputError(
        f"rngcheck cannot draw exactly from {target.name}. "
        "In place of the target, give a reference: a sampler of exact draws."
    )


def _arranged(target: Arrangement, rng: np.random.Generator, n: int) -> np.ndarray:
    if target.weights is not None:
        items = Successive(target.weights, target.k).draw(rng, n)
    elif target.n <= 8 * target.k:
        items = rng.permuted(np.tile(np.arange(target.n), (n, 1)), axis=1)[:, : target.k]
    else:
        items = np.array([rng.choice(target.n, target.k, replace=False) for _ in range(n)])
    return items + (target.start or 0)
