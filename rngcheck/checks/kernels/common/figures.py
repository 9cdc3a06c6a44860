"""Plots of a table of runs, counted by the cell in which they start and that in which they end."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.states.scale import Scale
from rngcheck.core.plots import Plot, layer
from rngcheck.core.wording import plural


def before_and_after(scale: Scale, table: np.ndarray, steps: int) -> Plot:
    # The outermost cells of a heavy tail would take up the whole axis.
    inner = np.flatnonzero(scale.whole | (abs(scale.levels - 0.5) < 0.495))
    shown = inner if inner.size > 1 else np.arange(scale.edges.size)
    edges = scale.edges[shown]
    before, after = (
        np.diff(table.sum(axis=axis).cumsum()[shown]) / table.sum() / np.diff(edges)
        for axis in (1, 0)
    )
    layers = (
        layer("steps", "seen", f"after {plural(steps, 'step')}", edges, after),
        layer("line", "expected", "at the start", np.repeat(edges, 2)[1:-1], np.repeat(before, 2)),
    )
    return Plot("The law before and after", scale.name, "density", layers, overview=True)


def net_flow(scale: Scale, table: np.ndarray, margin: float) -> Plot:
    summed = table.cumsum(axis=0).cumsum(axis=1) / table.sum()
    before, after, both = summed[:-1, -1], summed[-1, :-1], summed.diagonal()[:-1]
    limit = margin * np.sqrt((before + after - 2 * both).clip(0) / table.sum())
    layers = (
        layer("band", "expected", "within chance", before, -limit, limit),
        layer("line", "seen", "end less start", before, after - before),
    )
    title = f"The change in the CDF of {scale.name}"
    return Plot(title, "quantile of the starts", "CDF difference", layers)
