"""The stages of an exploration."""

from __future__ import annotations

import itertools
import json
import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from rngcheck.checks.batteries import BATTERIES
from rngcheck.core.errors import RngcheckError
from rngcheck.core.records import SubjectResult
from rngcheck.engine.exploring.looks import Look, Looks, Seen
from rngcheck.engine.exploring.outcome import conclude
from rngcheck.engine.exploring.regions import Region, find_regions
from rngcheck.engine.runner import Runner
from rngcheck.engine.schedule import Advance
from rngcheck.engine.verdict import blamed
from rngcheck.engine.workers.deaths import SubjectDied
from rngcheck.subjects.base import Card
from rngcheck.subjects.exploring.axes import Axis
from rngcheck.subjects.exploring.binding import Parameters
from rngcheck.subjects.exploring.space import EFFORTS, Space, distinct, key
from rngcheck.subjects.exploring.subject import Exploration
from rngcheck.subjects.exploring.switches import Scan, Switch, scan
from rngcheck.subjects.sampler import SamplerSubject

_LEAST_LOOK = 2**14
_ODD = 3e-3
_MOST_ODD = 8
_SAME_SWITCH = 2


@dataclass(frozen=True)
class Chart:
    """Where to look first. There are no `lines` for a sampler whose use of outputs is not seen."""

    space: Space
    corners: list[Parameters]
    design: list[Parameters]
    lines: list[tuple[Axis, Parameters]]


def explore(
    exploration: Exploration, card: Card, runner: Runner, advance: Advance | None = None
) -> SubjectResult:
    """Look briefly everywhere, spend the draws where a fault is likely, and shrink what fails."""
    options = exploration.options
    full = options.draws or BATTERIES[options.battery].draws
    brief = max(full // 64, min(full, _LEAST_LOOK))
    try:
        chart = runner.ask(_chart, exploration, here=True)
    except SubjectDied as death:
        looks = Looks(exploration, runner.ask(Exploration.space, exploration, here=True), runner)
        home = looks.record_death(Look(looks.space.home, None), death)
        return conclude(looks, card, home, [Region(home)], [])
    looks = Looks(exploration, chart.space, runner)
    if advance:
        # How many audits will follow the first looks is not known.
        count, first = itertools.count(1), len(chart.design + chart.corners) + 1
        looks.done = lambda: advance(-math.expm1(-next(count) / first))

    home = looks.one(Look(chart.space.home, None, plain=True))
    looks.many(
        [Look(point, min(2 * brief, full)) for point in chart.corners]
        + [Look(point, brief, brief=True) for point in chart.design]
    )
    switches = _switches(looks, chart, brief)
    sides = distinct(side for switch in switches for side in (switch.below, switch.above))
    if sides:
        size = int(np.clip(2 ** int(np.log2(4 * full / len(sides))), brief, max(full // 2, brief)))
        looks.many(
            Look(side, size, brief=True) for side in sides if not _settled(looks, side, size)
        )
    _follow_up(looks, full)
    _follow_up(looks, 4 * full)
    regions = find_regions(looks, full)
    for region in regions:
        region.failure = _with_blame(looks, region.failure)
    return conclude(looks, card, home, regions, switches)


def _chart(exploration: Exploration) -> Chart:
    options, space = exploration.options, exploration.space()
    streams, single = _habits(exploration, space.home)
    if single:
        space = space.in_single_precision()
    effort = EFFORTS[options.battery]
    rng = np.random.default_rng([options.seed, 2**31])

    def valid(point: Parameters) -> bool:
        return exploration.objection(point) is None

    corners = [p for p in distinct(space.corners(rng)) if p != space.home and valid(p)]
    taken = {key(point) for point in (space.home, *corners)}
    design = [p for p in distinct(space.design(effort, rng, valid)) if key(p) not in taken]
    return Chart(space, corners, design, space.lines(effort, rng) if streams else [])


def _habits(exploration: Exploration, home: Parameters) -> tuple[bool, bool]:
    """Whether the sampler draws on our stream, and whether it computes in single precision."""
    plain = exploration.at(home, exploration.options)
    if not isinstance(plain, SamplerSubject):
        return False, False
    try:
        bench = plain.bench()
        values, way = bench.draw(1, 0), bench.way
    except RngcheckError:
        return True, False
    narrow = values.dtype.kind == "f" and values.dtype.itemsize < 8
    return bool(way.kind and way.kind.streams and not way.globals), narrow or not way.plain


def _switches(looks: Looks, chart: Chart, size: int) -> list[Switch]:
    """The changes of method. A point at which the counting went wrong is audited."""
    exploration, switches, odd = looks.exploration, list[Switch](), list[Parameters]()
    if any(seen.died for seen in looks.seen.values()):
        return []
    steps = EFFORTS[exploration.options.battery].scan * (3 if len(chart.lines) == 1 else 1)
    alike = Counter[tuple[str, object]]()

    def along(line: tuple[Axis, Parameters]) -> Scan:
        return looks.ask(scan, exploration, *line, steps)

    try:
        for found in looks.in_parallel(along, chart.lines):
            odd += found.odd
            for switch in found.switches:
                alike[where := (switch.name, switch.above[switch.name])] += 1
                switches += [switch] * (alike[where] <= _SAME_SWITCH)
    except SubjectDied as death:
        looks.record_death(Look(json.loads(death.what), size), death)
    except RngcheckError:
        # The search goes on without the rest of the lines.
        pass
    looks.many(Look(point, size, brief=True) for point in distinct(odd) if not looks.known(point))
    return switches


def _follow_up(looks: Looks, most: int) -> None:
    """Give more draws, though at `most` these, to the points that look oddest."""
    odd = [seen for seen in looks.having("pass") if seen.p_value < _ODD and not seen.look.plain]
    odd = sorted((seen for seen in odd if (seen.look.size or 0) < most), key=lambda s: s.p_value)
    looks.many(
        replace(seen.look, size=min(16 * (seen.look.size or 0), most)) for seen in odd[:_MOST_ODD]
    )


def _settled(looks: Looks, point: Parameters, size: int) -> bool:
    seen = looks.known(point)
    return seen is not None and (seen.verdict != "pass" or seen.draws >= size)


def _with_blame(looks: Looks, failure: Seen) -> Seen:
    """Try a failure on a sound generator too, if it was on one that is not known to be."""
    exploration, result = looks.exploration, failure.result
    if exploration.generator is None or result is None or not result.draws:
        return failure
    point = looks.point(failure.look, looks.audits)
    try:
        if (control := looks.runner.control(point, result.draws)) is None:
            return failure
        return replace(failure, result=blamed(result, looks.runner.run(control, 1)))
    except RngcheckError:
        return failure
