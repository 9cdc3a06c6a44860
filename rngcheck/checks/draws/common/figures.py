"""The plots of a law's shape."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.near_miss import Sketch
from rngcheck.core.plots import Plot, layer
from rngcheck.targets.grid import Grid

_BINS = 48
_POINTS = 160
_BY_CDF = "the target's CDF at x"


def histogram(grid: Grid, below: np.ndarray, n: int, sketch: Sketch | None) -> Plot:
    """The draws over the target. With a sketch, draws far outside the target are shown too."""
    first, last = _shown(grid)
    if grid.law.discrete and last - first < _BINS and _is_listed(grid, first, last):
        cells = slice(first, last + 1)
        x, seen = grid.x[cells], np.diff(below, prepend=0)[cells] / n
        layers = [layer("bars", "seen", "draws", x, seen)]
        layers.append(layer("points", "expected", "target", x, grid.mass[cells]))
        return Plot("Draws over the target", "x", "probability", tuple(layers), overview=True)
    edges = _spaced(grid, first, last, _BINS)
    x = grid.x[edges]
    seen, expected = np.diff(below[edges]) / n, np.diff(grid.cdf[edges])
    caption, y_label, width = "", "density", np.diff(x)
    if not width.size or width.min() < 1e-290 or expected.max() > 0.6:
        edges = grid.pooled(_BINS)
        x, x_label = np.concatenate([[0.0], grid.cdf[edges], [1.0]]), _BY_CDF
        seen = np.diff(below[edges], prepend=0, append=n) / n
        expected = width = np.diff(x)
        caption = "The law is too skewed to draw along x, so each bar has its own probability."
        sketch = None
    else:
        x_label = "x"
    layers = [
        layer("steps", "seen", "draws", x, seen / width),
        layer("line", "expected", "target", x[:-1] + width / 2, expected / width),
    ]
    if sketch is not None and seen.sum() < expected.sum() - 0.1 and sketch.x.size > 32:
        x = np.linspace(sketch.x[2], sketch.x[-3], _BINS // 2)
        shares = np.interp(x, sketch.x, sketch.through)
        layers[0] = layer("steps", "seen", "draws", x, np.diff(shares) / np.diff(x))
    return Plot("Draws over the target", x_label, y_label, tuple(layers), caption, overview=True)


def cdf_difference(grid: Grid, gap: np.ndarray, limit: float) -> Plot:
    """The empirical CDF less the target's, in the band that a correct subject stays within."""
    first, last = _shown(grid)
    worst = int(np.argmax(abs(gap)))
    if abs(gap[worst]) > limit:
        first, last = min(first, worst), max(last, worst)
    edges, along, x_label = _spaced(grid, first, last, _POINTS), grid.x, "x"
    if not grid.law.discrete and np.diff(grid.cdf[edges]).max(initial=0) > 0.2:
        edges, along, x_label = grid.pooled(_POINTS), grid.cdf, _BY_CDF
    edges = np.union1d(edges, [min(max(worst, first), last)])
    x = along[edges]
    layers = [
        layer("band", "expected", "limit", x[[0, -1]], [-limit] * 2, [limit] * 2),
        layer("line", "seen", "draws less target", x, gap[edges]),
    ]
    if (beyond := x[abs(gap[edges]) > limit]).size:
        layers.append(layer("span", "fault", "beyond the limit", beyond[[0, -1]]))
    return Plot("Difference between the CDFs", x_label, "CDF difference", tuple(layers))


def close_up(grid: Grid, below: np.ndarray, n: int, first: int, last: int) -> Plot:
    """Seen over expected in the neighbourhood of the cells from `first` to `last`."""
    width, top = last - first + 1, grid.x.size - 1
    edges = np.arange(first - 1 - 6 * width, last + 6 * width + 1, max(1, width // 2))
    inner = np.flatnonzero((grid.cdf > 0.1 / n) & (grid.cdf < 1 - 0.1 / n))
    ends = (inner[0] - 1, inner[-1] + 1) if inner.size else (0, top)
    edges = np.unique(edges.clip(*ends).clip(0, top))
    seen, expected = np.diff(below[edges]), n * np.diff(grid.cdf[edges])
    uneven = edges.size > 2 and spans_decades(np.diff(grid.cuts[edges]))
    along = grid.cdf if uneven else grid.cuts
    layers = (
        layer(
            "span", "fault", "the worst range", along[np.clip([first - 1, last], *edges[[0, -1]])]
        ),
        layer("steps", "seen", "draws", along[edges], seen / expected.clip(0.1)),
        layer("hline", "expected", "target", y=[1]),
    )
    return Plot("Around the worst range", _BY_CDF if uneven else "x", "seen / expected", layers)


def spans_decades(x: np.ndarray) -> bool:
    """Whether these values are positive, and too unequal to show along a linear axis."""
    return bool(x.min() > 0 and x.max() > 100 * x.min())


def _shown(grid: Grid) -> tuple[int, int]:
    """The first and last edge of the range worth drawing, which leaves out heavy tails."""
    lower, upper = grid.quantile(np.array([0.25, 0.75]))
    first, last = grid.quantile(np.array([0.0005, 0.9995]))
    if not grid.law.discrete or last - first > _BINS:
        reach = 5 * max(upper - lower, 4 * grid.law.discrete)
        first, last = max(first, lower - reach), min(last, upper + reach)
    start, stop = np.searchsorted(grid.x, [first, last]).clip(max=grid.x.size - 1)
    return int(start), int(stop)


def _is_listed(grid: Grid, first: int, last: int) -> bool:
    return grid.law.atoms is not None or grid.x[last] - grid.x[first] == last - first


def _spaced(grid: Grid, first: int, last: int, count: int) -> np.ndarray:
    """Edges about evenly spaced along x."""
    first = max(0, first - grid.law.discrete)
    wanted = np.linspace(grid.x[first], grid.x[last], count + 1)
    return np.unique(np.searchsorted(grid.x, wanted).clip(first, last))
