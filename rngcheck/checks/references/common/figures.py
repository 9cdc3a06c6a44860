"""Plots of two samples that were counted at the same edges."""

from __future__ import annotations

import numpy as np
from scipy import special

from rngcheck.checks.figures import POINTS, compared
from rngcheck.checks.references.common.counts import TAIL, Counts
from rngcheck.core.plots import Plot, layer


def law_plots(counts: Counts, among: int, overview: bool) -> list[Plot]:
    inner = np.arange(1, counts.edges.size - 1)
    ours, theirs = (x / counts.draws for x in counts.between(0 * inner, inner))
    edges = np.empty(0) if counts.labels else counts.edges[inner]
    cdfs, worth = (ours, theirs), counts.draws / 2
    return compared(counts.name, "reference", edges, cdfs, worth, among, overview)


def tail_plot(counts: Counts) -> Plot:
    """The draws beyond each edge, in the tail where the two samples differ more."""
    inner, last = np.arange(1, counts.edges.size - 1), counts.edges.size - 1
    sides = []
    for side, (ours, theirs) in (
        ("at or below", counts.between(0 * inner, inner)),
        ("above", counts.between(inner, 0 * inner + last)),
    ):
        both = ours + theirs
        misfit = np.where(both <= 2 * TAIL * counts.draws, (ours - theirs) ** 2 / (both + 1), 0)
        shown = np.flatnonzero(
            (both > 0)
            & (both <= max(10 * TAIL * counts.draws, both[both > 0].min(initial=counts.draws)))
        )
        shown = shown[:: 1 + shown.size // POINTS]
        sides.append((misfit.max(), side, counts.edges[inner][shown], ours[shown], theirs[shown]))
    _, side, x, ours, theirs = max(sides, key=lambda each: each[0])
    layers = (
        layer("line", "expected", "the reference", x, np.where(theirs, theirs, np.nan)),
        layer("points", "seen", "the subject", x, np.where(ours, ours, np.nan)),
    )
    name = counts.name.rstrip(",")
    return Plot(
        f"The {'upper' if side == 'above' else 'lower'} tail of {name}",
        name,
        f"draws {side} it",
        layers,
        y_scale="log",
    )


def score_plot(counts: Counts) -> Plot:
    """A quantile plot in normal scores, on which a shift is a level and a scale is a slope."""
    inner = np.arange(1, counts.edges.size - 1)
    ours, theirs = (x / counts.draws for x in counts.between(0 * inner, inner))
    least = 10 / counts.draws
    shown = np.flatnonzero(
        (np.minimum(ours, theirs) > least) & (np.maximum(ours, theirs) < 1 - least)
    )
    shown = shown[:: 1 + shown.size // POINTS]
    share, z = theirs[shown], special.ndtri(theirs[shown])
    spread = 3 * np.sqrt(4 * np.pi * share * (1 - share) / counts.draws) * np.exp(z**2 / 2)
    layers = (
        layer("band", "expected", "3 standard errors", z, -spread, spread),
        layer(
            "line" if z.size > 8 else "points", "seen", "seen", z, z - special.ndtri(ours[shown])
        ),
    )
    labels = "the reference's quantile, as a normal score", "how much higher the draws lie"
    caption = "Level: the draws are shifted. Rising: they are spread too widely."
    return Plot(f"The quantiles of {counts.name.rstrip(',')}", *labels, layers, caption)
