"""Shrinks a failure toward ordinary parameters, and says where it begins."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

from rngcheck.engine.exploring.looks import Look, Looks, Seen
from rngcheck.subjects.exploring.axes import Axis
from rngcheck.subjects.exploring.binding import Parameters

MOST_REGIONS = 4
_GROSS = {"runs", "support", "ks"}
_STEPS = 7
_CLOSE = 0.12
"""A bracket is left when its ends are within a factor of about 1.3."""


@dataclass
class Region:
    """`failure` is at the failing point nearest home. `free` axes made no difference."""

    failure: Seen
    free: list[Axis] = field(default_factory=list)

    @property
    def parameters(self) -> Parameters:
        return self.failure.parameters


def find_regions(looks: Looks, full_size: int) -> list[Region]:
    """The separate regions of failure, nearest home first, each confirmed by a plain audit."""
    space, regions, tries = looks.space, list[Region](), 0

    def is_new(failure: Seen) -> bool:
        return not any(_covers(looks, region, failure) for region in regions)

    for start in sorted(looks.having("fail"), key=lambda seen: space.distance(seen.parameters)):
        if len(regions) == MOST_REGIONS or tries == 2 * MOST_REGIONS:
            break
        if not is_new(start):
            continue
        tries += 1
        trail = [start] if start.died else _shrunk(looks, start)
        if not is_new(trail[-1]) or (failure := _confirmed(looks, trail, full_size)) is None:
            continue
        if not failure.died:
            # The plain audit sees more than a look, so by its lights the fault may begin sooner.
            failure = _shrunk(looks, failure, near=True)[-1]
        if is_new(failure):
            regions.append(Region(failure, _free(looks, failure)))
            _find_end(looks, failure)
    return sorted(regions, key=lambda region: space.distance(region.parameters))


def describe(looks: Looks, region: Region) -> str:
    """`passes up to mean = 4e4, fails from 6e4, whatever the scale`"""
    space, point = looks.space, region.parameters
    bound = [axis for axis in space.varied if axis not in region.free]
    parts, limits, rest = [], [], []
    for axis in bound:
        inner, outer = (_beside(looks, axis, region.failure, way) for way in (False, True))
        if inner is None:
            rest.append(axis)
            continue
        rising = space.offset(axis, point) > 0
        limits.append(f"with {space.words(inner, [axis])}")
        text = (
            f"passes {'up' if rising else 'down'} to {space.words(inner, [axis])}, "
            f"fails from {axis.words(point[axis.name])}"
        )
        parts.append(text + (f", passes again at {axis.words(outer[axis.name])}" if outer else ""))
    if region.free and not bound:
        return f"fails at {space.words(point)}, and at the ends of each range too"
    if len(parts) == 1:
        text = parts[0] + (f", with {space.words(point, rest)}" if rest else "")
    else:
        text = f"fails at {space.words(point, bound or None)}"
        text += f", and passes {' or '.join(limits)}" if limits else ""
    if region.free:
        text += f", whatever the {' and the '.join(axis.name for axis in region.free)}"
    return text


def worse_within(looks: Looks, region: Region) -> Seen | None:
    """The nearest gross failure in a region that begins with a subtle one."""

    def is_gross(seen: Seen) -> bool:
        return bool(seen.result and _GROSS & {each.check for each in seen.result.failures})

    if is_gross(region.failure):
        return None
    gross = [
        seen for seen in looks.having("fail") if is_gross(seen) and _covers(looks, region, seen)
    ]
    return min(gross, key=lambda seen: looks.space.distance(seen.parameters), default=None)


def _shrunk(looks: Looks, start: Seen, near: bool = False) -> list[Seen]:
    """Failures ever nearer home: first each parameter is put back, then those left are bisected.

    Where the edge is known to be `near`, the steps start short, since a pass costs the most.
    """
    space, trail = looks.space, [start]

    def fails(axis: Axis, value: Any) -> bool:
        point = trail[-1].parameters | {axis.name: value}
        seen = looks.known(point)
        if seen is None or not _answers(seen, start.look):
            seen = looks.one(replace(start.look, parameters=point))
        if seen.verdict == "fail":
            trail.append(seen)
        return seen.verdict == "fail"

    axes = sorted(space.varied, key=lambda axis: abs(space.offset(axis, start.parameters)))
    for axis in () if near else axes:
        if space.offset(axis, trail[-1].parameters) and not trail[-1].died:
            fails(axis, space.home[axis.name])
    for axis in reversed(axes):
        # The nearest pass may stand, as it does at a change of method.
        for seen in _passes_in_line(looks, axis, trail[-1], outward=False)[:1]:
            fails(axis, seen.parameters[axis.name])
        inner = _passes_in_line(looks, axis, trail[-1], outward=False)
        good = next((s.parameters for s in inner if _answers(s, start.look)), space.home)[axis.name]
        stride = _CLOSE if near else math.inf
        for _ in range(_STEPS):
            bad = trail[-1].parameters[axis.name]
            gap, middle = axis.place(good) - axis.place(bad), axis.between(good, bad)
            if middle is None or abs(gap) < _CLOSE or trail[-1].died:
                break
            if abs(gap) > 2 * stride:
                step = axis.at(axis.place(bad) + math.copysign(0.8 * stride, gap), stride / 5)
                middle, stride = middle if step in (good, bad) else step, 3 * stride
            if not fails(axis, middle):
                good = middle
    return trail


def _answers(seen: Seen, look: Look) -> bool:
    """Whether what was seen at a point tells as much as this look at it would."""
    if seen.verdict == "fail":
        return seen.look.plain or not look.plain
    if look.plain or seen.look.plain:
        return seen.look.plain
    return (seen.look.size or 0) >= (look.size or 0) and seen.look.brief <= look.brief


def _find_end(looks: Looks, failure: Seen) -> None:
    """Put to the plain audit a few of the passes further out, which may only be faint failures."""
    away = [axis for axis in looks.space.varied if looks.space.offset(axis, failure.parameters)]
    if len(away) == 1 and not failure.died:
        outer = _passes_in_line(looks, away[0], failure, outward=True)
        for seen in outer[:2] + outer[3:4]:
            if looks.one(replace(failure.look, parameters=seen.parameters)).verdict == "pass":
                return


def _confirmed(looks: Looks, trail: list[Seen], full_size: int) -> Seen | None:
    """The plain audit of the last failure on the trail that it bears out."""
    for seen in {id(each): each for each in [trail[-1], *trail[-2:-1], trail[0]]}.values():
        if seen.died or seen.look.plain:
            return seen
        size = None if 4 * seen.draws <= full_size else 4 * seen.draws
        again = looks.one(Look(seen.parameters, size, plain=True))
        if again.verdict == "fail":
            return again
    return None


def _free(looks: Looks, failure: Seen) -> list[Axis]:
    """The axes on which the failure is at home, and persists at both ends."""
    free, point = [], failure.parameters
    for axis in looks.space.varied:
        if failure.died or looks.space.offset(axis, point):
            continue
        ends = [end for end in (axis.ends[0], axis.ends[-1]) if end != point[axis.name]]
        seen = looks.many(replace(failure.look, parameters=point | {axis.name: x}) for x in ends)
        verdicts = {each.verdict for each in seen}
        if "fail" in verdicts and "pass" not in verdicts:
            free.append(axis)
    return free


def _passes_in_line(looks: Looks, axis: Axis, failure: Seen, outward: bool) -> list[Seen]:
    """The passes that differ from a failure on this axis alone, on one side, nearest first."""
    space, point = looks.space, failure.parameters
    if not (offset := space.offset(axis, point)):
        return []
    line = [
        (share, seen)
        for seen in looks.having("pass")
        if seen.parameters | {axis.name: point[axis.name]} == point
        and (share := space.offset(axis, seen.parameters) / offset) >= 0
        and (share > 1) == outward
    ]
    return [seen for _, seen in sorted(line, key=lambda pair: abs(pair[0] - 1))]


def _beside(looks: Looks, axis: Axis, failure: Seen, outward: bool) -> Parameters | None:
    """The nearest such pass that is as good evidence as the failure."""
    line = _passes_in_line(looks, axis, failure, outward)
    return next((s.parameters for s in line if s.look.plain or failure.died), None)


def _covers(looks: Looks, region: Region, other: Seen) -> bool:
    """Whether a failure lies the same way from home as the region, with no pass between them."""
    space = looks.space
    away = [axis for axis in space.varied if space.offset(axis, region.parameters)]
    if other.died != region.failure.died:
        return False
    ratios = [space.offset(a, other.parameters) / space.offset(a, region.parameters) for a in away]
    if any(ratio <= 0 for ratio in ratios):
        return False
    if len(away) != 1:
        return True
    (axis,) = away
    low, high = sorted(axis.place(each.parameters[axis.name]) for each in (region, other))
    between = [
        seen
        for seen in looks.having("pass")
        if low < axis.place(seen.parameters[axis.name]) < high
        and _answers(seen, other.look)
        and seen.parameters | {axis.name: region.parameters[axis.name]} == region.parameters
    ]
    # A faint fault, or one of rounding, lets a point here and there pass.
    return len(between) < 2
