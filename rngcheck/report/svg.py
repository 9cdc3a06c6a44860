"""Draws a plot as inline SVG.

Matplotlib's SVG renderer is driven directly: a Figure with Axes takes over ten times as long, and a
report may hold a thousand plots. The SVG has classes but no styles or ids, so the page's style
sheet themes it and any number can share a page. Titles and labels are set beside it, as HTML.
"""

from __future__ import annotations

import io
from dataclasses import dataclass
from xml.etree import ElementTree

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from rngcheck.core.plots import Layer, Plot
from rngcheck.report import marks
from rngcheck.report.axes import LinearAxis, LogAxis, Tick, label
from rngcheck.report.text import printable

WIDTH, HEIGHT = 360, 200
_TOP, _RIGHT, _BOTTOM = 8, 16, 20
_DIGIT_WIDTH = 6.4
_SETTINGS = {"svg.fonttype": "none", "svg.image_inline": True, "axes.autolimit_mode": "data"}
_BACK_TO_FRONT = ("image", "span", "band", "steps", "bars", "hline", "vline", "line", "points")
_SVG = "{http://www.w3.org/2000/svg}"


@dataclass(frozen=True)
class Key:
    """An entry of the legend. `style` holds the classes that its layer is drawn with."""

    mark: str
    style: str
    label: str


@dataclass(frozen=True)
class Drawing:
    """`shading` gives the values at the two ends of an image's colour scale."""

    plot: Plot
    svg: Markup
    x_label: str
    y_label: str
    keys: tuple[Key, ...]
    shading: tuple[str, str] | None


def draw(plot: Plot) -> Drawing:
    with matplotlib.rc_context(_SETTINGS), np.errstate(all="ignore"):  # type: ignore[arg-type]
        images = (marks.cells(layer) for layer in plot.layers if layer.mark == "image")
        image = next((cells for cells in images if cells is not None), None)
        across, up = _axes(plot, image)
        canvas, shading = _Canvas(across.ticks(), up.ticks(), downward=image is not None), None
        if image is not None:
            pixels, low, high = marks.shades(image)
            canvas.image(pixels)
            shading = label(float(f"{low:.3g}")), label(float(f"{high:.3g}"))
        styled = [(each, _style(each, plot)) for each in plot.layers if each.mark != "image"]
        for layer, style in sorted(styled, key=lambda pair: _depth(pair[0])):
            canvas.stroke(style, marks.outlines(layer, across, up))
        svg = canvas.finish(f"{plot.title}: {plot.y_label} against {plot.x_label}")
    keys = dict.fromkeys(Key(each.mark, style, each.label) for each, style in styled if each.label)
    labels = across.caption(plot.x_label), up.caption(plot.y_label)
    return Drawing(plot, svg, *labels, tuple(keys), shading)


def _axes(plot: Plot, image: np.ndarray | None) -> tuple[marks.Axis, marks.Axis]:
    if image is not None:
        ends = marks.floats(next(layer.y2 for layer in plot.layers if layer.mark == "image"))
        if ends.size == 4 and np.isfinite(ends).all():
            return LinearAxis(ends[:2], 0, whole=False), LinearAxis(ends[2:], 0, whole=False)
        rows, columns = (LinearAxis(np.array([0.0, n - 1]), 0.5 / n) for n in image.shape)
        return columns, rows
    layers = [layer for layer in plot.layers if layer.mark != "image"]
    kinds = {layer.mark for layer in layers}
    x = marks.floats(v for layer in layers if layer.mark != "hline" for v in layer.x)
    y = marks.floats(v for layer in layers for v in (*layer.y, *layer.y2))
    if kinds & {"bars", "steps"} and plot.y_scale == "linear":
        y = np.append(y, 0.0)
    scales: dict[str, type[marks.Axis]] = {"linear": LinearAxis, "log": LogAxis}
    margin = marks.WIDEST_BAR / 2 if "bars" in kinds else 0.015
    return (
        scales[plot.x_scale](x[np.isfinite(x)], margin),
        scales[plot.y_scale](y[np.isfinite(y)], 0.03),
    )


def _depth(layer: Layer) -> tuple[bool, int]:
    filled = layer.mark in ("span", "band") or layer.role != "expected"
    return layer.mark in ("steps", "bars") and not filled, _BACK_TO_FRONT.index(layer.mark)


def _style(layer: Layer, plot: Plot) -> str:
    """Layers that would look alike but are labelled apart are given variants."""
    alike = [each for each in plot.layers if (each.mark, each.role) == (layer.mark, layer.role)]
    labels = list(dict.fromkeys(each.label for each in alike if each.label))
    variant = labels.index(layer.label) % 3 if layer.label else 0
    dense = layer.mark == "points" and len(layer.x) > 150
    return f"{layer.mark} {layer.role}" + f" v{variant}" * (variant > 0) + " dense" * dense


class _Canvas:
    """A frame with its grid and tick labels, into which shapes are drawn."""

    def __init__(self, across: list[Tick], up: list[Tick], downward: bool) -> None:
        self._text = io.StringIO()
        self._renderer = RendererSVG(WIDTH, HEIGHT, self._text, metadata={"Date": None})
        self._pen = self._renderer.new_gc()
        self._pen.set_snap(False)
        left = 8 + _DIGIT_WIDTH * max([3, *(len(text) for _, text in up)])
        self._corner = np.array([left, _BOTTOM])
        self._size = np.array([WIDTH - _RIGHT - left, HEIGHT - _TOP - _BOTTOM])
        self._downward = downward
        if not downward:
            self.stroke("rule", [np.array([(0, at), (1, at)]) for at, _ in up])
        self.stroke("axis", [np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])])
        below = 1 + 4 / self._size[1] if downward else -4 / self._size[1]
        self.stroke("axis", [np.array([(at, downward), (at, below)]) for at, _ in across])
        crowded = sum(len(text) + 2 for _, text in across) * _DIGIT_WIDTH > self._size[0]
        shown = across[:: 1 + crowded]
        self._labels("x-tick", [((self._pixel((at, 0))[0], 4), text) for at, text in shown])
        self._labels("y-tick", [(self._pixel((0, at)) - (5, 3.5), text) for at, text in up])

    def stroke(self, style: str, outlines: list[np.ndarray]) -> None:
        """Draw all the outlines as one path, which keeps the page's element count low."""
        if not (outlines := [each for each in outlines if each.size]):
            return
        vertices = self._pixel(np.concatenate([each.reshape(-1, 2) for each in outlines]))
        starts = np.concatenate([np.arange(e.size // 2) % e.shape[-2] == 0 for e in outlines])
        path = Path(vertices, np.where(starts, Path.MOVETO, Path.LINETO))
        path.should_simplify = False
        self._renderer.open_group("layer", style)
        self._renderer.draw_path(self._pen, path, Affine2D())
        self._renderer.close_group("layer")

    def image(self, pixels: np.ndarray) -> None:
        self._renderer.open_group("layer", "image")
        x, y = self._corner
        self._renderer.draw_image(self._pen, x, y, pixels)
        self._renderer.close_group("layer")

    def finish(self, description: str) -> Markup:
        """The drawing, with each group's id as a class and only the geometry of what it holds."""
        self._renderer.finalize()
        root = ElementTree.Element("svg", viewBox=f"0 0 {WIDTH} {HEIGHT}", role="img")
        root.set("aria-label", printable(description))
        for group in ElementTree.fromstring(self._text.getvalue()).iterfind(f"{_SVG}g"):
            for drawn in group:
                tag = drawn.tag.removeprefix(_SVG)
                kept = ElementTree.SubElement(root, tag, self._geometry(tag, drawn.attrib))
                kept.set("class", group.attrib["id"])
                kept.text = drawn.text
        return Markup(ElementTree.tostring(root, "unicode"))

    def _geometry(self, tag: str, drawn: dict[str, str]) -> dict[str, str]:
        if tag == "path":
            return {"d": " ".join(drawn["d"].split()).replace(" L ", " ").replace(" M ", "M")}
        if tag == "text":
            return {"transform": drawn["transform"]}
        box = zip(("x", "y", "width", "height"), (self._corner[0], _TOP, *self._size), strict=True)
        source = next(value for name, value in drawn.items() if name.endswith("href"))
        placed = {name: f"{value:g}" for name, value in box}
        return placed | {"href": "".join(source.split()), "preserveAspectRatio": "none"}

    def _labels(
        self, style: str, labels: list[tuple[np.ndarray | tuple[float, float], str]]
    ) -> None:
        font = FontProperties(family=["sans-serif"])
        self._renderer.open_group("layer", style)
        for (x, y), text in labels:
            # Unlike paths, text is placed from the top.
            self._renderer.draw_text(self._pen, x, HEIGHT - y, text.replace("-", "\u2212"), font, 0)
        self._renderer.close_group("layer")

    def _pixel(self, points: np.ndarray | tuple[float, float]) -> np.ndarray:
        inside = np.clip(points, -0.05, 1.05)
        if self._downward:
            inside = inside * (1, -1) + (0, 1)
        return np.round(self._corner + inside * self._size, 1)
