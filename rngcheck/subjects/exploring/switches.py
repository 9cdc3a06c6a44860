"""Finds where a sampler changes method: where the generator's outputs used per draw jump."""

from __future__ import annotations

import itertools
import json
import math
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rngcheck.adapters.bench import Bench
from rngcheck.adapters.plugins import resolve
from rngcheck.adapters.samplers import load_sampler
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.guard import SUBJECT, watchdog
from rngcheck.generators.engines import Engine
from rngcheck.subjects.common.draw_plan import SOUND_GENERATOR
from rngcheck.subjects.exploring import binding
from rngcheck.subjects.exploring.axes import Axis
from rngcheck.subjects.exploring.binding import Parameters
from rngcheck.subjects.exploring.subject import Exploration
from rngcheck.targets.base import Target

JUMP = math.log(1.1)
_DRAWS = 2048
_SCALAR_DRAWS = 512
_SHARP = 3e-4
_MOST_USED = 1000
_SLOW = 0.25
_MOST_ON_A_LINE = 8


@dataclass(frozen=True)
class Switch:
    """The method at `below` is not the one at `above`. The two differ in the parameter `name`."""

    name: str
    below: Parameters
    above: Parameters

    @property
    def edge(self) -> Parameters:
        """The rounder side, which is likely the number in the code."""
        return min(
            self.above, self.below, key=lambda side: len(f"{side[self.name]:.15g}".strip("0"))
        )


@dataclass
class Scan:
    """What a line showed. At the `odd` points, the sampler raised or gave NaN."""

    switches: list[Switch] = field(default_factory=list)
    odd: list[Parameters] = field(default_factory=list)


def scan(exploration: Exploration, axis: Axis, base: Parameters, steps: int) -> Scan:
    """Count along a line, outward from `base` while that is quick, and bisect each jump."""
    line = _Line(exploration, axis, base)
    values = sorted({*axis.ladder(steps), *axis.specials(key=True), base[axis.name]})
    start = values.index(base[axis.name])
    for way in (values[start:], values[:start][::-1]):
        for value in way:
            clock = time.process_time()
            if line.used(value) > math.log(_MOST_USED):
                break
            if time.process_time() - clock > _SLOW and value != base[axis.name]:
                break
    for low, high in itertools.pairwise(sorted(line.counts)):
        line.bisect(low, high)
    del line.found.odd[1:]
    return line.found


class _Line:
    def __init__(self, exploration: Exploration, axis: Axis, base: Parameters) -> None:
        self.exploration, self.axis, self.base = exploration, axis, base
        self.recipe, self.found = resolve(SOUND_GENERATOR), Scan()
        self.counts: dict[Any, float] = {}

    def used(self, value: Any) -> float:
        """The logarithm of the outputs per draw, or NaN."""
        if value not in self.counts:
            self.counts[value] = self._count(self.base | {self.axis.name: value})
        return self.counts[value]

    def bisect(self, low: Any, high: Any) -> None:
        """A smooth change falls below `JUMP` as the interval shrinks, and a jump does not."""
        if len(self.found.switches) >= _MOST_ON_A_LINE:
            return
        if not abs(self.used(high) - self.used(low)) > JUMP:
            return
        axis, middle = self.axis, self.axis.between(low, high)
        if middle is not None and axis.place(high) - axis.place(low) > _SHARP:
            self.bisect(low, middle)
            self.bisect(middle, high)
        elif not self._is_trend(low, high):
            sides = (self.base | {axis.name: value} for value in (low, high))
            self.found.switches.append(Switch(axis.name, *sides))

    def _is_trend(self, low: Any, high: Any) -> bool:
        """Whether this is a step like its neighbour, as for a sum of n uniforms."""
        if not isinstance(low, int) or high + 1 > self.axis.ends[-1]:
            return False
        step, next_step = self.used(high) - self.used(low), self.used(high + 1) - self.used(high)
        return 0.5 < next_step / step < 2

    def _count(self, point: Parameters) -> float:
        exploration = self.exploration
        # Every value gets the same stream, so chance makes no jumps. Philox counts its outputs.
        engine = np.random.Philox(0)
        try:
            if exploration.objection(point) is not None:
                return math.nan
            # If it hangs, this note says where.
            with watchdog.running(SUBJECT, json.dumps(point)):
                function = load_sampler(binding.sampler_at(exploration.sampler, point))
                kind, batch = exploration.options.rng, exploration.options.batch or _DRAWS
                bench = Bench(function, self.recipe, _Anything(), 0, rng=kind, batch=batch)
                n = _SCALAR_DRAWS if bench.scalar else _DRAWS
                if np.isnan(bench.run(Engine(engine), [n])).any():
                    self.found.odd.append(point)
        except SubjectError:
            self.found.odd.append(point)
            return math.nan
        except InputError:
            return math.nan
        used = 4 * int(engine.state["state"]["counter"][0])
        return math.log(used / n + 1 / 64)


class _Anything(Target):
    """Takes draws of any shape and kind, and keeps of each only whether it is NaN."""

    def encode(self, values: Any) -> np.ndarray:
        if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
            return values.reshape(len(values), -1)[:, 0]
        return np.array([math.nan if type(x) is float and x != x else 0.0 for x in values])
