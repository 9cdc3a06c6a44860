"""Finds points that cut a law into small cells, using only its CDF, and measures that CDF's error.

Cells are of about equal probability in the body and shrink geometrically in the tails. Quantile
functions are not used: many are slow or wrong far out, and users' targets have none.
"""

from __future__ import annotations

import functools
import math
import sys
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.targets.accuracy import measure_error
from rngcheck.targets.law import Law

MAX_CELLS = 2**16
_DISTANCES = 2.0 ** np.concatenate([np.arange(24), np.geomspace(24, 2100, 24)]).clip(max=1023)
_ROUNDS = 40
_SIGN = np.int64(np.iinfo(np.int64).min)


@dataclass(frozen=True)
class Survey:
    """Increasing points x with P(X <= x) and P(X > x), good to within `error`.

    `budget` is how many more evaluations of the CDF a check may reasonably ask for.
    """

    x: np.ndarray
    below: np.ndarray
    above: np.ndarray
    error: float
    budget: int


def survey(law: Law, cells: int) -> Survey:
    """Cut the law into about `cells` cells, or fewer if its CDF is slow."""
    if law.identity is None:
        return _survey(law, cells)
    return _remembered(_Known(law.identity, law), cells)


@dataclass(frozen=True)
class _Known:
    identity: Hashable
    law: Law = field(compare=False)


@functools.lru_cache(maxsize=8)
def _remembered(known: _Known, cells: int) -> Survey:
    found = _survey(known.law, cells)
    for shared in (found.x, found.below, found.above):
        shared.flags.writeable = False
    return found


def _survey(law: Law, cells: int) -> Survey:
    budget = _affordable(law)
    cells, slow = min(cells, budget), budget <= 2**10
    depth, per_octave = (2.0**-36, 0.75) if slow else (2.0**-66, 2.0)

    def position(below: np.ndarray, above: np.ndarray) -> np.ndarray:
        odds = np.log2(np.maximum(below, depth) / np.maximum(above, depth))
        return np.maximum.accumulate(cells * below + per_octave * odds)

    if law.atoms is None:
        points = _refined(law, _bracket(law, depth), position, 3 if slow else 64)
    else:
        points = _evaluated(law, np.append(law.floor(law.atoms[:1] - np.inf), law.atoms))
    x, below, above = points
    drop = float(np.max(np.maximum.accumulate(below) - below))
    _require_cdf(law, points, drop)
    # Keep the two ends of each stretch over which next to nothing happens.
    step = np.diff(np.floor(2 * position(below, above))) > 0
    keep = np.append(step, True) | np.append(True, step)
    x, below, above = x[keep], np.maximum.accumulate(below[keep]), above[keep]
    above = np.maximum.accumulate(above[::-1])[::-1]
    error = law.error + 4 * max(drop, measure_error(law, x, below, slow))
    return Survey(x, below, above, error if error < 1 else 1.0, budget)


def _refined(
    law: Law, points: np.ndarray, position: Callable[..., np.ndarray], most_pieces: int
) -> np.ndarray:
    """Cut gaps until none spans more than 1 of `position`. Each round sees only those still cut."""
    found, unsettled = [points], np.ones(points.shape[1] - 1, bool)
    for _ in range(_ROUNDS):
        x = points[0]
        pieces = np.minimum(np.ceil(np.diff(position(points[1], points[2]))), most_pieces)
        cut = unsettled & (pieces > 1)
        start, stop = x[:-1][cut], x[1:][cut]
        inner = np.sort(law.floor(_subdivide(start, stop, pieces[cut], law.discrete)))
        new = x[np.searchsorted(x, inner).clip(max=x.size - 1)] != inner
        new[1:] &= inner[1:] != inner[:-1]
        if not (new.any() and (fresh := _evaluated(law, inner[new])).size):
            break
        found.append(fresh)
        points = _merged([points[:, np.append(cut, False) | np.append(False, cut)], fresh])
        left = points[0, :-1]
        unsettled = left < stop[np.searchsorted(start, left, side="right") - 1]
    return _merged(found)


def _affordable(law: Law) -> int:
    """How many cells the CDF's cost allows.

    Cost is counted in Python calls a point, not in seconds, so that the cells and with them the
    findings are the same on every machine. A vectorised CDF makes none.
    """
    low, high = law.support
    x = law.centre + np.linspace(0, 0.4, 6) * min(law.spread, high - low)
    if law.discrete:
        x = law.floor(law.centre + np.arange(6.0))
    law.tails(x[:1])
    calls = (_count_calls(law, x) - _count_calls(law, x[:2])) / 4
    return MAX_CELLS if calls < 1 else 2**13 if calls < 10 else 2**10 if calls < 500 else 2**7


def _count_calls(law: Law, x: np.ndarray) -> int:
    calls = 0

    def count(frame: Any, event: str, argument: Any) -> None:
        nonlocal calls
        calls += event == "call"

    previous = sys.getprofile()
    sys.setprofile(count)
    try:
        with np.errstate(all="ignore"):
            law.cdf(x)
    finally:
        sys.setprofile(previous if callable(previous) else None)
    return calls


def _bracket(law: Law, depth: float) -> np.ndarray:
    """Step outward from the centre until each tail is spent, or its values turn to noise."""
    low, high = law.support
    points = _evaluated(law, law.floor(np.array([law.centre])))
    limit = np.finfo(float).max
    for sign, row, end in ((-1, 1, low - law.discrete), (1, 2, min(high, law.reach))):
        with np.errstate(over="ignore"):
            steps = law.centre + sign * law.spread * _DISTANCES
        steps = np.append(steps[sign * steps < sign * end], np.clip(end, -limit, limit))
        last = math.inf
        for batch in np.array_split(steps, math.ceil(steps.size / 4)):
            found = _evaluated(law, law.floor(batch))
            tail = np.append(last, found[row])
            noise = (tail[:-1] < 1e-4) & (tail[1:] > tail[:-1])
            spent = (tail[:-1] < depth) | ((tail[:-1] < 1e-12) & (tail[1:] == tail[:-1]))
            good = ~np.logical_or.accumulate(noise | spent)
            points, last = np.hstack([points, found[:, good]]), tail[-1]
            if not good.all() or last < depth:
                break
    if not points.size:
        raise _no_cdf(law, "it is NaN wherever it was tried")
    return points[:, np.unique(points[0], return_index=True)[1]]


def _evaluated(law: Law, x: np.ndarray) -> np.ndarray:
    """Rows of x, P(X <= x) and P(X > x), less the points at which the CDF is NaN."""
    points = np.array([x, *law.tails(x)])
    lost = np.isnan(points).any(axis=0)
    return points[:, ~lost] if lost.any() else points


def _merged(parts: list[np.ndarray]) -> np.ndarray:
    points = np.hstack(parts)
    return points.take(np.argsort(points[0], kind="stable"), axis=1)


def _subdivide(
    start: np.ndarray, stop: np.ndarray, pieces: np.ndarray, discrete: bool
) -> np.ndarray:
    """Cut each gap into its number of pieces: evenly, and where it spans decades, by exponent."""
    extra = pieces.astype(np.int64) - 1
    gap = np.repeat(np.arange(extra.size), extra)
    share = (np.arange(gap.size) - (np.cumsum(extra) - extra)[gap] + 1) / pieces[gap]
    start, stop = start[gap], stop[gap]
    even = np.clip(start * (1 - share) + stop * share, start, stop)
    if discrete:
        return even
    wide = np.minimum(abs(start), abs(stop)) < np.maximum(abs(start), abs(stop)) / 16
    first, last = _rank(start[wide].view(np.int64)), _rank(stop[wide].view(np.int64))
    ranks = (first * (1 - share[wide]) + last * share[wide]).astype(np.int64)
    return np.concatenate([even, np.clip(_rank(ranks).view(float), start[wide], stop[wide])])


def _rank(bits: np.ndarray) -> np.ndarray:
    """A float's bits as its rank among all floats, and back."""
    return np.where(bits < 0, _SIGN - bits, bits)


def _require_cdf(law: Law, points: np.ndarray, drop: float) -> None:
    x, below, above = points
    if drop > 0.05:
        where = x[np.argmax(np.maximum.accumulate(below) - below)]
        raise _no_cdf(law, f"it has fallen by x = {where:g}")
    for tail, ends in ((below, [0, 1]), (above, [-1, -2])):
        if x.size > 1 and abs(x[ends[0]]) > 1e300 and tail[ends[0]] == tail[ends[1]] > 1e-3:
            limit = below[ends[0]]
            raise _no_cdf(law, f"far out it stays at {limit:g}")
    if above[-1] > 0.5 and law.reach == x[-1]:
        raise InputError(
            f"SciPy has no CDF for {law.name}, and most of it lies beyond the {law.reach:,.0f} "
            "values that can be summed. Give its CDF to rngcheck.targets.from_cdf."
        )


def _no_cdf(law: Law, symptom: str) -> InputError:
    if law.identity is None:
        return InputError(
            f"the target is not a CDF: {symptom}. Give its support, or if it is a density, pass it "
            "to rngcheck.targets.from_density."
        )
    return InputError(
        f"the CDF of {law.name} cannot be computed well enough to judge by: {symptom}. Give your "
        "own to rngcheck.targets.from_cdf, or a trusted sampler as the reference."
    )
