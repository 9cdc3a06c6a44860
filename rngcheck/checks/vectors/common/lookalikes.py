"""Explains a failure by finding the well-known bug whose draws look like the subject's."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rngcheck.checks.calls import Setting
from rngcheck.core.errors import SubjectError
from rngcheck.numerics.precision import Precision
from rngcheck.targets.vectors.base import VectorLaw, ends
from rngcheck.targets.vectors.rows import Rows

_ENTRIES = 2**17
_PURPOSE = 2**21


def lookalike(setting: Setting, target: VectorLaw, precisions: Sequence[Precision]) -> str:
    """The question that names the bug, if one fits the draws far better than the target does."""
    n = max(1024, min(_ENTRIES // target.d, 2 * (setting.draws or _ENTRIES)))
    if next(target.imitations(setting.rng(_PURPOSE), 2), None) is None:
        return ""
    try:
        seen = setting.pilot if setting.bench is None else setting.bench.draw(n, _PURPOSE)
    except SubjectError:
        return ""
    seen = seen[np.isfinite(seen).reshape(len(seen), -1).all(axis=1)]
    if len(seen) < 64:
        return ""

    def signature(rows: np.ndarray) -> np.ndarray:
        return _signature(target, Rows(rows, precisions), setting)

    first, second = signature(seen[: len(seen) // 2]), signature(seen[len(seen) // 2 :])
    distances = [
        (float(((signature(rows) - (first + second) / 2) ** 2).sum()), bug)
        for bug, rows in target.imitations(setting.rng(_PURPOSE), n)
    ]
    # Two samples of one law differ by about half as much as the two halves of one do.
    noise = float(((first - second) ** 2).sum()) / 2
    nearest = min(distance for distance, _ in distances)
    if not nearest <= min(distances[0][0] / 5, 10 * noise):
        return ""
    return " Or: ".join(dict.fromkeys(bug for d, bug in distances[1:] if d <= 1.5 * nearest))


def _signature(target: VectorLaw, rows: Rows, setting: Setting) -> np.ndarray:
    """The means and products of two cosines of each of a few readings, taken as uniforms."""
    margins = list(target.margins(rows))
    coordinates = list(target.coordinates(rows, setting.rng(_PURPOSE)))
    readings = [kind[i] for kind in (margins, coordinates) for i in ends(len(kind), 6)]
    readings += target.radius(rows)
    angles = np.pi * np.array([np.interp(r.high, r.ruler.edges, r.ruler.levels) for r in readings])
    angles = np.nan_to_num(angles)
    features = np.vstack([np.ones(rows.size), np.cos(angles), np.cos(2 * angles)])
    return features @ features.T / rows.size
