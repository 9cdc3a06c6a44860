"""Plots of one measure of the draws beside its law, given both CDFs at the same edges."""

from __future__ import annotations

import numpy as np
from scipy import special

from rngcheck.core.plots import Plot, layer

POINTS = 200
_BINS = 40


def compared(
    name: str,
    law: str,
    edges: np.ndarray,
    cdfs: tuple[np.ndarray, np.ndarray],
    worth: float,
    among: int,
    overview: bool,
) -> list[Plot]:
    """The gap between the CDFs, led by a histogram where the edges allow one.

    The gap varies as that of `worth` draws does, and this measure is the worst `among` so many.
    """
    name = name.rstrip(",")
    bars = _histogram(name, law, edges, *cdfs, overview) if edges.size > 3 else None
    shown = np.linspace(0, cdfs[0].size - 1, min(POINTS, cdfs[0].size)).astype(int)
    seen, levels = (cdf[shown].clip(0, 1) for cdf in cdfs)
    spread = -special.ndtri(0.005 / POINTS / among) * np.sqrt(levels * (1 - levels) / worth)
    layers = (
        layer("band", "expected", "chance (99%)", levels, -spread, spread),
        layer("line", "seen", f"draws less {law}", levels, seen - levels),
    )
    labels = f"quantile of the {law}", "CDF difference"
    gap = Plot(f"The CDF of {name}", *labels, layers, overview=overview and not bars)
    return [bars, gap] if bars else [gap]


def _histogram(
    name: str, law: str, edges: np.ndarray, seen: np.ndarray, expected: np.ndarray, overview: bool
) -> Plot | None:
    """None where nearly all the draws would fall in one bar, or the scale cannot be drawn."""
    whole = bool((edges == np.floor(edges))[np.diff(expected, prepend=0) > 0].all())
    if whole:  # each integer goes in the middle of its bar
        edges = np.floor([edges[0] - 1, *edges]) + 0.5
        seen, expected = np.append(0, seen), np.append(0, expected)
    places = np.searchsorted(seen + expected, [0.002, 0.5, 1.5, 1.998]).clip(max=edges.size - 1)
    first, lower, upper, last = edges[places].tolist()
    first, last = max(first, lower - 5 * (upper - lower)), min(last, upper + 5 * (upper - lower))
    if not 1e-150 < last - first < 1e150:
        return None
    wanted = np.linspace(first - whole, last, _BINS + 1)
    at = np.unique((np.searchsorted(edges, wanted, "right") - 1).clip(0))
    x, shares = edges[at], np.diff([seen[at], expected[at]])
    if at.size < 4 or shares[1].max() > 0.6 or np.diff(x).min() < (last - first) / 1000:
        return None
    heights = shares / np.diff(x)
    layers = (
        layer("steps", "seen", "draws", x, heights[0]),
        layer("line", "expected", law, (x[1:] + x[:-1]) / 2, heights[1]),
    )
    return Plot(f"The law of {name}", name, "density", layers, overview=overview)
