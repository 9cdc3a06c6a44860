"""The shape of each kind of layer, in a frame that runs from 0 to 1 both ways."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from rngcheck.core.plots import Layer
from rngcheck.report.axes import LinearAxis, LogAxis

Axis = LinearAxis | LogAxis

WIDEST_BAR = 0.07
_THINNEST = 0.004
# As --seen and --fault in report.css, but midway between light and dark: an image has one palette.
_ABOVE, _BELOW = (226, 88, 44), (48, 124, 222)


def floats(values: Iterable[float | None]) -> np.ndarray:
    """An array with NaN for each gap."""
    array = np.array(tuple(values), dtype=float)
    return np.where(np.isfinite(array), array, np.nan)


def outlines(layer: Layer, across: Axis, up: Axis) -> list[np.ndarray]:
    """The layer's separate strokes, each an array of points; or one 3-D array of like ones."""
    x, y, y2 = across.place(floats(layer.x)), up.place(floats(layer.y)), up.place(floats(layer.y2))
    base = float(np.clip(up.place(np.zeros(1))[0], 0, 1))
    if layer.mark == "hline":
        return [_strokes((0, y), (1, y))]
    if layer.mark == "vline":
        return [_strokes((x, 0), (x, 1))]
    if layer.mark == "span":
        return [_span(x)] if len(x) >= 2 else []
    if layer.mark == "steps":
        return [_staircase(run, base) for run in _runs(x[:-1], x[1:], y)]
    if layer.mark == "band":
        runs = _runs(x, y, y2)
        return [np.concatenate([run[:, :2], run[::-1, ::2], run[:1, :2]]) for run in runs]
    if layer.mark == "line":
        # A lone point is doubled, so that the line's round cap draws it.
        return [run.repeat(2, axis=0) if len(run) == 1 else run for run in _runs(x, y)]
    x, y = np.concatenate([np.empty((0, 2)), *_runs(x, y)]).T
    if layer.mark == "points":
        return [_strokes((x, y), (x, y))]
    gaps = np.diff(np.unique(x))
    half = max(0.8 * gaps.min(initial=WIDEST_BAR), _THINNEST) / 2
    return [_strokes((x - half, base), (x - half, y), (x + half, y), (x + half, base))]


def cells(layer: Layer) -> np.ndarray | None:
    """An image layer's values as rows and columns, or None if they do not fill its shape."""
    shape = floats(layer.x)
    whole = shape.size == 2 and (shape >= 1).all() and (shape == np.floor(shape)).all()
    if not whole or shape.prod() != len(layer.y):
        return None
    return floats(layer.y).reshape(shape.astype(int))


def shades(values: np.ndarray) -> tuple[np.ndarray, float, float]:
    """Pixels that grow more opaque away from zero, and the values at the ends of that scale."""
    known = np.nan_to_num(values)
    most = float(np.abs(known).max()) or 1.0
    signed = bool((known < 0).any())
    colour = np.where((signed & (known > 0))[..., None], _ABOVE, _BELOW)
    pixels = np.dstack([colour, np.rint(np.abs(known) / most * 255)]).astype(np.uint8)
    return pixels, -most if signed else 0.0, most


def _runs(*columns: np.ndarray) -> list[np.ndarray]:
    """The stretches between gaps, as arrays with these columns."""
    length = min(map(len, columns))
    rows = np.column_stack([column[:length] for column in columns])
    known = np.isfinite(rows).all(axis=1)
    pieces = np.split(rows, np.flatnonzero(np.diff(known)) + 1)
    return [piece for piece in pieces if piece.size and np.isfinite(piece[0]).all()]


def _strokes(*corners: tuple[np.ndarray | float, np.ndarray | float]) -> np.ndarray:
    """Many strokes with the same number of corners: an array of (stroke, corner, 2)."""
    flat = np.stack(np.broadcast_arrays(*(each for corner in corners for each in corner)), axis=-1)
    return flat[np.isfinite(flat).all(axis=-1)].reshape(-1, len(corners), 2)


def _staircase(bins: np.ndarray, base: float) -> np.ndarray:
    left, right, height = bins.T
    treads = np.column_stack([left, height, right, height]).reshape(-1, 2)
    return np.vstack([(left[0], base), treads, (right[-1], base)])


def _span(ends: np.ndarray) -> np.ndarray:
    """An end that is not finite is the frame's edge. A narrow span is widened until it shows."""
    low, high = sorted(np.where(np.isfinite(ends[:2]), ends[:2], (0.0, 1.0)))
    extra = max(0.0, 3 * _THINNEST - (high - low)) / 2
    low, high = low - extra, high + extra
    return np.array([(low, 0), (low, 1), (high, 1), (high, 0), (low, 0)])
