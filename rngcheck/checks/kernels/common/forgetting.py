"""How much of its start a run forgets. A wrong law is approached about as fast, and no faster."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from rngcheck.checks.states.statistics import Statistics
from rngcheck.checks.tally import Tally

_SAMPLE = 4096
_MODULI = (2, 3, 4)
_FEW_COLUMNS = 16
_LONGEST_PERMUTATION = 256
# For normal moves a and b, the mean of 2ab / (a^2 + b^2) falls to this once the start is forgotten.
_UNDONE = 2 - math.sqrt(3)


def memory(statistics: Statistics, stops: list[np.ndarray]) -> Tally:
    """Sums over runs, from their rows at the start and after each leg."""
    if len(stops) == 2:
        before, after = (
            np.column_stack(
                [
                    scale.score(values)
                    for scale, values in zip(
                        statistics.scales, statistics.of(rows[:_SAMPLE]), strict=True
                    )
                ]
            )
            for rows in stops
        )
        return _moments(before, after) | {"classes": _classes(statistics, stops)}
    before, middle, after = map(statistics.scores, stops)
    a, b = middle - before, after - middle
    size = a**2 + b**2
    undone = -2 * a * b / np.where(size > 0, size, 1)
    sums = np.array([(size > 0).sum(axis=0), undone.sum(axis=0), (undone**2).sum(axis=0)])
    return _moments(before, after) | {"undone": sums}


def forgotten(
    statistics: Statistics,
    sums: Tally,
    tables: dict[int, np.ndarray] | None = None,
    errors: float = 2,
) -> tuple[float, str]:
    """The least share that is forgotten, and of what. A model's is lowered by standard `errors`."""
    total, squares, changes = sums["moments"] / sums["runs"]
    variance = squares - total**2
    # The square of a score that takes two values may not vary at all.
    shares = np.where(variance > 0.05, changes / (2 * variance.clip(0.05)), np.inf).min(axis=0)
    shares = np.where(variance[0] > 0.05, shares, changes[0] / (2 * variance[0].clip(1e-9)))
    scales = statistics.scales[: shares.size]
    if "undone" in sums:
        moved, undone, undone_squares = sums["undone"]
        moved = moved.clip(1)
        leg = (undone - errors * np.sqrt(undone_squares)) / moved / _UNDONE
        # Moves that undo each other whole have come back to the start.
        leg = np.where((undone > 0.99 * moved) & (shares < 1e-6) & ~_whole(statistics), 0, leg)
        shares = np.maximum(shares, 1 - (1 - leg.clip(0, 1)) ** 2)
    elif tables is not None:
        shares = np.minimum(shares, [_across_quantiles(tables[i]) for i in range(shares.size)])
    # A combination that only rounding moves is no sign of a slow kernel.
    live = [i for i, scale in enumerate(scales) if not scale.constant and scale.usual_blur < 0.1]
    if not live:
        return 0.0, ""
    columns = [i for i in live if i < statistics.width]
    slowest = min(live, key=lambda i: shares[i] * (1 if i in columns else 1.2))
    found = [(float(min(shares[live].min(), 1.0)), scales[slowest].name)]
    for name, (changed, *counts) in sums.get("classes", {}).items():
        # Two independent draws would be in different classes this often.
        if (apart := 1 - np.sum(np.square(counts)) / sums["runs"] ** 2) > 0.05:
            found.append((float(changed / sums["runs"] / apart), name))
    return min(found)


def _classes(statistics: Statistics, stops: list[np.ndarray]) -> Tally:
    """For each kind of class that a kernel may never leave: the runs that did, and the starts."""
    before, after = (dict(_remainders(statistics, rows[:_SAMPLE])) for rows in stops)
    return {
        name: np.append(np.sum(start != after[name]), np.bincount(start, minlength=max(_MODULI)))
        for name, start in before.items()
    }


def _remainders(statistics: Statistics, rows: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    columns = np.flatnonzero(_whole(statistics)).tolist()
    x = rows[:, columns].astype(np.int64)
    series = {statistics.names[j]: x[:, i] for i, j in enumerate(columns[:_FEW_COLUMNS])}
    if len(columns) > 1:
        series["the sum of the columns"] = x.sum(axis=1)
    for (name, values), modulus in itertools.product(series.items(), _MODULI):
        yield f"{name} modulo {modulus}", values % modulus
    if 2 < len(columns) <= _LONGEST_PERMUTATION:
        inversions = sum((x[:, :i] > x[:, i, None]).sum(axis=1) for i in range(1, len(columns)))
        yield "the parity of the columns' order", np.asarray(inversions) % 2


def _whole(statistics: Statistics) -> np.ndarray:
    return np.array([scale.whole for scale in statistics.columns])


def _moments(before: np.ndarray, after: np.ndarray) -> Tally:
    before, after = np.array([before, before**2]), np.array([after, after**2])
    moments = np.array([before, before**2, (after - before) ** 2]).sum(axis=2)
    return {"runs": before.shape[1], "moments": moments}


def _across_quantiles(table: np.ndarray) -> float:
    """The same share, for which side of a quantile a run is on. It shows a gap between modes."""
    summed = table.cumsum(axis=0).cumsum(axis=1) / table.sum()
    before, after, both = summed[:, -1], summed[-1], summed.diagonal()
    central = (before > 0.05) & (before < 0.95)
    crossing = (before + after - 2 * both)[central]
    return float((crossing / (2 * before * (1 - before))[central]).min(initial=1.0))
