"""Which of a subject's plots show its fault, and where in them it lies."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from rngcheck.core.plots import Layer, Plot
from rngcheck.core.records import Finding

_OUTSIDE = "outside the band"


def badged(finding: Finding) -> Iterator[tuple[Plot, str]]:
    """Each plot with its badge, which only those that show a failure or a note have. They lead.

    Where none of a finding's plots marks its fault, the first stands for it.
    """
    if finding.verdict not in ("fail", "note"):
        yield from ((plot, "") for plot in finding.plots)
        return
    plots = sorted(map(_marked, finding.plots), key=lambda plot: not _marks_a_fault(plot))
    for i, plot in enumerate(plots):
        yield plot, finding.verdict if i == 0 or _marks_a_fault(plot) else ""


def _marks_a_fault(plot: Plot) -> bool:
    return any(layer.role == "fault" for layer in plot.layers)


def _marked(plot: Plot) -> Plot:
    """The plot with what leaves its band of chance drawn again as the fault."""
    bands = [each for each in plot.layers if (each.mark, each.role) == ("band", "expected")]
    if len(bands) != 1 or _marks_a_fault(plot):
        return plot
    seen = (each for each in plot.layers if each.role == "seen" and each.mark in ("line", "points"))
    strays = (_outside(each, bands[0]) for each in seen)
    return replace(plot, layers=(*plot.layers, *filter(None, strays)))


def _outside(seen: Layer, band: Layer) -> Layer | None:
    import numpy as np

    known = [row for row in zip(band.x, band.y, band.y2, strict=False) if None not in row]
    if not known or len(seen.x) != len(seen.y):
        return None
    along, *sides = np.array(sorted(known), dtype=float).T
    x, y = np.array([seen.x, seen.y], dtype=float)
    with np.errstate(all="ignore"):
        low, high = np.sort([np.interp(x, along, side) for side in sides], axis=0)
        # What leaves the band by less than a line's width cannot be seen to.
        slack = (
            np.fmax.reduce([*y, *high], initial=0) - np.fmin.reduce([*y, *low], initial=0)
        ) / 200
        beyond = (y < low - slack) | (y > high + slack)
    kept = tuple(value if out else None for value, out in zip(seen.y, beyond, strict=True))
    return Layer(seen.mark, "fault", _OUTSIDE, seen.x, kept) if beyond.any() else None
