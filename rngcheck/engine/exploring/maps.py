"""The map of an exploration: each point by its verdict, on one axis or a pair."""

from __future__ import annotations

import itertools
import math
from typing import Any

from rngcheck.core.plots import Plot, Role, Scale, layer
from rngcheck.engine.exploring.looks import Seen
from rngcheck.subjects.exploring.axes import Axis, Choice, Range
from rngcheck.subjects.exploring.binding import Parameters
from rngcheck.subjects.exploring.space import Space
from rngcheck.subjects.exploring.switches import Switch

_MOST_MAPS = 3
_STYLES: dict[str, tuple[Role, str]] = {
    "pass": ("seen", "passes"),
    "inconclusive": ("expected", "undecided"),
    "refused": ("expected", "refused"),
    "fail": ("fault", "fails"),
}


def draw_maps(
    space: Space, points: list[Seen], switches: list[Switch], failing: list[Parameters]
) -> list[Plot]:
    """The axes along which a failure lies furthest from home come first."""
    axes = space.varied or list(space.axes[:1])
    if len(axes) > 2:
        axes.sort(key=lambda axis: -sum(abs(space.offset(axis, point)) for point in failing))
    if len(axes) == 1:
        return [_map(axes[0], None, points, switches, hidden=False)]
    pairs = list(itertools.combinations(axes, 2))[:_MOST_MAPS]
    return [_map(across, up, points, switches, len(axes) > 2) for across, up in pairs]


def _map(
    across: Axis, up: Axis | None, points: list[Seen], switches: list[Switch], hidden: bool
) -> Plot:
    x, y = _Scale(across), None if up is None else _Scale(up)
    layers = []
    for verdict, (role, label) in _STYLES.items():
        if among := [seen for seen in points if seen.verdict == verdict]:
            heights = [y(seen.parameters) if y else max(seen.draws, 1) for seen in among]
            layers.append(layer("points", role, label, [x(s.parameters) for s in among], heights))
    label = "change of method"
    if y is None:
        marks = [x(switch.above) for switch in switches]
        layers += [layer("vline", "expected", label, marks)] * bool(marks)
    elif shown := [each for each in switches if each.name in (x.axis.name, y.axis.name)]:
        # A short stroke across the line on which each was found.
        strokes = [
            (
                x(s.above, 0 if s.name == across.name else side),
                y(s.above, side if s.name == across.name else 0),
            )
            for s in shown
            for side in (-1, 1, math.nan)
        ]
        layers.append(layer("line", "expected", label, *zip(*strokes, strict=True)))
    caption = (
        "The other parameters vary too, unseen. " * hidden + x.caption + (y.caption if y else "")
    )
    return Plot(
        "Where it passes and fails",
        x.label,
        y.label if y else "draws",
        tuple(layers),
        caption.strip(),
        x.scale,
        y.scale if y else "log",
        overview=True,
    )


class _Scale:
    """Shows a parameter by its coordinate, which spreads the points evenly."""

    def __init__(self, axis: Axis) -> None:
        self.axis, self.label, self.caption = axis, axis.name, ""
        self.scale: Scale = "log"
        self._plain = False
        name, ends = axis.name, axis.ends
        if isinstance(axis, Choice):
            self._plain = all(type(x) in (int, float) and 0 < x < math.inf for x in axis.places)
            if not self._plain:
                self.scale = "linear"
                self.caption = f"{name} is in turn {', '.join(map(axis.words, axis.ladder(0)))}. "
            return
        assert isinstance(axis, Range)
        floor, ceiling = axis.floor, axis.ceiling
        if axis.whole and ends[0] > 0:
            self._plain = True
        elif math.isinf(floor) and math.isinf(ceiling):
            self.scale, self.label = "linear", f"{name}, in powers of ten either side of 0"
        else:
            above = name if floor == 0 else f"({name} {'-+'[floor < 0]} {abs(floor):g})"
            self.label = "1" if math.isinf(floor) else above
            self.label += "" if math.isinf(ceiling) else f" / ({ceiling:g} - {name})"
            if axis.poles:
                poles = " and ".join(f"{name} = {pole:g}" for pole in axis.poles)
                self.caption = f"The outermost points stand for {poles}. "

    def __call__(self, point: Parameters, nudge: float = 0.0) -> Any:
        """Where to draw the point, or the end of a stroke through it."""
        axis, value = self.axis, point[self.axis.name]
        shift = nudge * (axis.span[1] - axis.span[0]) / 30
        if self._plain:
            return value * 10**shift
        if isinstance(axis, Choice):
            return axis.ladder(0).index(value) + 1 + nudge / 10
        place = axis.place(value) + shift
        return 10**place if self.scale == "log" else place
