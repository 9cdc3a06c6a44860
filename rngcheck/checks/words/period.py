"""The `period` check."""

from __future__ import annotations

import math
import zlib
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.tally import Least, Tally
from rngcheck.checks.words.common.context import Block, Context
from rngcheck.core.records import Finding
from rngcheck.core.wording import plural
from rngcheck.generators.base import comparable
from rngcheck.generators.congruence import Congruence

_WINDOW_BITS = 256
_RUN = 1024
_LANDMARKS = 256


class Period(Check):
    """Does the generator repeat itself within the draws asked of it?

    For x = (a x + c) mod m the period and pre-period from the seed are exact, by factoring m, and
    a period short of the longest comes with the Hull-Dobell or primitive-root condition that fails.

    Any other stream is searched for a window of 256 bits that comes round again: the first window
    of the stream, the last of each block, and the least of each block, which marks the same place
    on every lap of a cycle wherever the stream entered it. A repeated value is not enough, and a
    sound generator repeats a window less than once in 2^128 audits, so there is no p-value. A
    cycle found is a failure. Otherwise the outputs read bound the period from below.
    """

    name = "period"
    weight = 0.0

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        # Bits that never change, as in narrow values stored wide, tell no window from another.
        words = context.head.words[:_RUN]
        changing = int(np.bitwise_or.reduce(words ^ words[:1])).bit_count()
        self.width = math.ceil(_WINDOW_BITS / (changing or context.bits))
        self.head = comparable(context.head.outputs)
        if context.congruence is None and (short := self.width + 1 - self.head.size) > 0:
            raise Skip(f"needs {self.width + 1} outputs, {short} more than there are")

    def observe(self, block: Block) -> Tally | None:
        if self.context.congruence is not None or block.size <= self.width:
            return None
        values = comparable(block.outputs)
        tally: Tally = {"seen": block.size, "landmarks": _landmark(values, self.width, block.start)}
        if cycle := self._cycle_within(values, block.start) or self._return(values, block.start):
            tally["cycle"] = Least(cycle)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if self.context.congruence is not None:
            return self._exact(self.context.congruence)
        if not tally:
            raise Skip("no outputs were read")
        period, lead = tally["cycle"].value if "cycle" in tally else (math.inf, math.inf)
        period = min(period, tally["landmarks"].shortest)
        if period == math.inf:
            bound = tally["seen"] - self.width
            message = f"no cycle was found: the stream runs for at least {bound:,} outputs"
            return self.finding("pass", message, period=None, lower_bound=bound)
        period, pre_period = int(period), None if lead == math.inf else int(lead)
        after = f"after the first {plural(pre_period, 'output')}, " if pre_period else ""
        fate = f"repeats itself every {period:,} outputs" if period > 1 else "is stuck at one value"
        message = f"{after}the stream {fate}."
        return self.finding("fail", message, period=period, pre_period=pre_period)

    def _exact(self, congruence: Congruence) -> Finding:
        period, pre_period, draws = congruence.period, congruence.pre_period, self.context.draws
        condition = congruence.failing_condition()
        message = f"the period is exactly {period:,}"
        if pre_period:
            message += f", after a pre-period of {pre_period}"
        short = pre_period + period < draws
        if short:
            message += f", too short for the {draws:,} draws asked for"
        longest = f"that is the most for this modulus{'' if congruence.c else ' with c = 0'}"
        message += f"; {condition or longest}"
        return self.finding(
            "fail" if short else "pass",
            f"{message}." if short else message,
            period=period,
            pre_period=pre_period,
            condition=condition,
        )

    def _cycle_within(self, values: np.ndarray, start: int) -> tuple[int, float] | None:
        """The period and pre-period (infinite if unknown) of a cycle that this block ends in."""
        places = _occurrences(values[:-1], values[-self.width :])
        if not places.size:
            return None
        period = values.size - self.width - int(places[-1])
        differing = np.flatnonzero(values[period:] != values[:-period])
        if differing.size:
            return period, start + int(differing[-1]) + 1
        return period, math.inf if start else 0

    def _return(self, values: np.ndarray, start: int) -> tuple[int, float] | None:
        """The period, if the stream comes back to its beginning here and then follows it."""
        places = _occurrences(values, self.head[: self.width])
        for place in places[places + start > 0][:1].tolist():
            length = min(values.size - place, self.head.size)
            if np.array_equal(values[place : place + length], self.head[:length]):
                return start + place, 0
        return None


@dataclass(frozen=True)
class Landmarks:
    """Where some windows were last seen, and the shortest distance at which one came again.

    The least windows are kept for long cycles, and the latest for short ones entered late.
    """

    places: dict[tuple[float, ...], int]
    shortest: float = math.inf

    def __add__(self, later: Landmarks) -> Landmarks:
        again = [later.places[w] - self.places[w] for w in later.places.keys() & self.places.keys()]
        places = self.places | later.places
        if len(places) > 4 * _LANDMARKS:
            kept = (
                sorted(places)[:_LANDMARKS] + sorted(places, key=places.__getitem__)[-_LANDMARKS:]
            )
            places = {window: places[window] for window in kept}
        return Landmarks(places, min(self.shortest, later.shortest, *again))


def _occurrences(values: np.ndarray, window: np.ndarray) -> np.ndarray:
    """Each offset at which the window stands in full."""
    places = np.flatnonzero(values[: values.size - window.size + 1] == window[0])
    for i in range(1, window.size):
        if not places.size:
            break
        places = places[values[places + i] == window[i]]
    return places


def _landmark(values: np.ndarray, width: int, start: int) -> Landmarks:
    """The window that comes first in dictionary order, known by the long run that it begins."""
    if values.size < _RUN:
        return Landmarks({})
    starts = values[: values.size - _RUN + 1]
    places = np.flatnonzero(starts == starts.min())
    for i in range(1, width):
        if places.size == 1:
            break
        following = values[places + i]
        places = places[following == following.min()]
    place = int(places[0])
    run = values[place : place + _RUN]
    # Stretches of zeros would be the least in every block that has one, and mark no one place.
    if np.all(run == run[0]):
        return Landmarks({})
    return Landmarks({(*run[:width].tolist(), zlib.crc32(run.tobytes())): start + place})
