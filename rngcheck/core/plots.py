"""A plot as data. Checks describe their evidence with these, and the report draws it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

Mark = Literal["line", "steps", "bars", "points", "band", "span", "hline", "vline", "image"]
Role = Literal["seen", "expected", "fault"]
Scale = Literal["linear", "log"]


@dataclass(frozen=True)
class Layer:
    """One set of marks.

    line, points, bars   y at x
    steps                a histogram: x holds the edges, one more than y
    band                 the area between y and y2, along x
    span                 the range x[0] to x[1], over the full height
    hline, vline         a rule at each y, or at each x
    image                y holds the cells row by row from the top; x is (rows, columns);
                         y2 may hold the values at its left, right, top and bottom edges

    A value that is not finite is None and leaves a gap.
    """

    mark: Mark
    role: Role
    label: str = ""
    x: tuple[float | None, ...] = ()
    y: tuple[float | None, ...] = ()
    y2: tuple[float | None, ...] = ()


@dataclass(frozen=True)
class Plot:
    """A figure. The one marked `overview` is shown even when its subject passes."""

    title: str
    x_label: str
    y_label: str
    layers: tuple[Layer, ...]
    caption: str = ""
    x_scale: Scale = "linear"
    y_scale: Scale = "linear"
    overview: bool = False


def layer(mark: Mark, role: Role, label: str = "", x: Any = (), y: Any = (), y2: Any = ()) -> Layer:
    """Build a layer from arrays, keeping only the digits that a plot can show."""
    return Layer(mark, role, label, _trimmed(x), _trimmed(y), _trimmed(y2))


def _trimmed(values: Iterable[Any]) -> tuple[float | None, ...]:
    import numpy as np

    array = np.asarray(values, dtype=float).ravel()
    if (abs(array) < 1e5).all() and (array == np.rint(array)).all():
        return tuple(array.tolist())
    finite = array[np.isfinite(array)]
    digits = 5 if finite.size > 1 else 17
    if finite.size and finite.max() > finite.min():
        # Values far from zero, such as 1e12 +- 0.1, need more digits to stay apart.
        offset = np.abs(finite).max() / 2 / (finite.max() / 2 - finite.min() / 2 or 1.0)
        digits = min(17, digits + int(np.log10(max(offset, 1.0))))
    return tuple(float(f"{v:.{digits}g}") if abs(v) < np.inf else None for v in array.tolist())
