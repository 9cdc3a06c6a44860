"""The `inversion` check."""

from __future__ import annotations

import math

import numpy as np

from rngcheck.adapters.feeding import Feeder, Script
from rngcheck.checks.base import Skip
from rngcheck.checks.draws.common.kinds import FeedingCheck
from rngcheck.checks.draws.repeats import LEAST_BITS
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import number

NOTED = 3e-11
_NOT_INVERSION = "the sampler is not a monotone map of one uniform"
_SWEEP = 2**17
_MOST_FED = 2**25
_TAIL = 2.0 ** -np.arange(8, 40, 0.5)


class Inversion(FeedingCheck):
    """If each draw is a monotone map x(u) of one uniform, how far is F(x(u)) from u?

    The sampler is fed chosen uniforms: random ones, a ladder into each tail, and for a discrete law
    those on either side of each step. The largest gap is its CDF error, measured and not estimated,
    less what rounding, the target's own error and any tolerance explain. Above 2^-22 it fails;
    above 3e-11 it is a note.

    A correct sampler that redraws a rare value has such a gap too. Where its gap changes with slope
    s, it redraws at least s of the uniforms, and m stratified ones miss those with probability at
    most exp(-ms). So it fails only once enough have been fed with no redraw. Where that would take
    too many, a continuous law gets a note, and a discrete one the benefit of the doubt.
    """

    name = "inversion"
    weight = 0.05

    def judge(self, tally: Tally, threshold: float) -> Finding:
        self._threshold = threshold
        return super().judge(tally, threshold)

    def examine(self, feeder: Feeder) -> Finding:
        grid, draws = self.context.grid, self.context.setting.draws or 2**18
        rng, tolerance = self.context.setting.rng(5), self.context.setting.tolerance
        if feeder.used != 1:
            raise Skip(_NOT_INVERSION)
        # Ordinary uniforms first: most samplers stop here, and they need no isolation.
        u = rng.random(min(2048, grid.budget, max(draws // 16, 64)))
        self._map(feeder, u, isolated=False)
        u, x = self._map(feeder, np.concatenate([u, _TAIL, 1 - _TAIL, self._steps()]))
        if x[0] == x[-1]:
            raise Skip("the sampler returns one value for every uniform tried")
        least, most = grid.around(x)
        level = u if x[0] < x[-1] else 1 - u
        gaps = np.clip(level, least, np.maximum(least, most)) - level
        worst = int(np.argmax(abs(gaps)))
        rounding = grid.error + 4 * grid.precision.eps
        error = max(float(abs(gaps[worst])) - rounding, 0.0)
        within = f"the sampler inverts the CDF to within {max(abs(gaps[worst]), 1e-16):.1g}"
        if error <= tolerance + NOTED:
            return self.finding("pass", within, statistic=error)
        nearby = u[worst] + 8 * error * (rng.random(512) - 0.5)
        more = rng.random(min(draws // 2, 2**17))
        self._map(
            feeder, np.concatenate([u, nearby[(nearby > 2**-40) & (nearby < 1 - 2**-40)], more])
        )
        slack = rounding + tolerance + 2.0**-LEAST_BITS
        slope, window = _steepest(level, least - level - slack, most - level + slack)
        needed = -math.log(self._threshold) / slope if slope > 0 else math.inf
        proven = needed <= min(draws * (4 if feeder.bench.scalar else 64), _MOST_FED)
        if proven:
            self._sweep(feeder, window if x[0] < x[-1] else 1 - window[::-1], math.ceil(needed))
        elif grid.law.discrete:
            message = f"{within}, and a gap so small may come from redrawing a rare value"
            return self.finding("pass", message, statistic=error)
        return self.finding(
            "fail" if proven else "note",
            f"the inverse CDF is off by up to {error:.2g} in probability: u = "
            f"{number(u[worst], error)} gives x = {x[worst]:.10g}, which belongs to u = "
            f"{number(u[worst] + np.sign(x[-1] - x[0]) * gaps[worst], error)}. "
            "Is it approximated or tabulated?",
            statistic=error,
            plots=[_plot(level, gaps)],
            u=float(u[worst]),
            x=float(x[worst]),
        )

    def _sweep(self, feeder: Feeder, window: np.ndarray, count: int) -> None:
        """Feed at least `count` uniforms spread over the window, and `Skip` if one is redrawn."""
        rng, size = self.context.setting.rng(7), min(max(count, 64), _SWEEP)
        low, high = window.clip(_TAIL[-1], 1 - _TAIL[-1])
        for _ in range(-(-count // size)):
            u = low + (high - low) * (np.arange(size) + rng.random(size)) / size
            words = (u * 2.0**53).astype(np.uint64) << 11 | rng.integers(0, 2**11, size, np.uint64)
            outcome = feeder.feed([Script(words, size, 0)])[0]
            if outcome.values is None or outcome.used != size:
                raise Skip(_NOT_INVERSION)
            self._require_monotone(outcome.values.astype(float))

    def _steps(self) -> np.ndarray:
        """Uniforms just either side of a discrete law's steps, whichever way the map runs."""
        grid = self.context.grid
        if not grid.law.discrete:
            return np.zeros(0)
        steps = grid.cdf[grid.pooled(16)][:32, None]
        offsets = 8.0 ** -np.arange(3, 13)
        u = (steps + np.concatenate([offsets, -offsets])).ravel()
        u = u[(u > _TAIL[-1]) & (u < 1 - _TAIL[-1])]
        return np.concatenate([u, 1 - u])

    def _map(
        self, feeder: Feeder, u: np.ndarray, isolated: bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """The uniforms in order with their draws, or `Skip` if those are not monotone."""
        rng = self.context.setting.rng(6)
        steps = rng.permutation((u * 2.0**53).astype(np.uint64))
        # Low bits that a double drops are random, as they are for a sampler that takes integers.
        words = steps << 11 | rng.integers(0, 2**11, u.size, np.uint64)
        script = Script(words, u.size, 0)
        outcome = feeder.feed([script])[0] if isolated else feeder.call(script)
        if outcome.values is None:
            raise Skip(f"the sampler {outcome.trouble} when fed uniforms near 0 and 1")
        order = np.argsort(words)
        u, x = steps[order] * 2.0**-53, outcome.values[order].astype(float)
        u, x = u[np.isfinite(x)], x[np.isfinite(x)]
        if outcome.used != words.size or x.size < 2:
            raise Skip(_NOT_INVERSION)
        self._require_monotone(x)
        return u, x

    def _require_monotone(self, x: np.ndarray) -> None:
        rising = x if x[0] <= x[-1] else -x
        highest = np.maximum.accumulate(rising)
        back = np.flatnonzero(rising < highest)
        if (rising[back] < highest[back] - self.context.grid.tolerance(x[back])).any():
            raise Skip(_NOT_INVERSION)


def _steepest(level: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[float, np.ndarray]:
    """The least share of redraws that could explain gaps within these bounds, and where they are.

    If a correct sampler redraws a share r of all uniforms, its gap rises with slope r / (1 - r) at
    most, and falls with slope s only across a window of which s is redrawn. It is 0 at 0 and at 1.
    """
    order = np.argsort(level)
    level = np.concatenate([[0], level[order], [1]])
    low, high = np.pad(low[order], 1), np.pad(high[order], 1)
    every = np.arange(level.size)
    lags = 2 ** np.arange(level.size.bit_length() + 1)[:, None]
    first = np.concatenate([(every - lags).clip(0).ravel(), every])
    second = np.append(np.tile(every, lags.size), np.full(level.size, level.size - 1))
    width = np.maximum(level[second] - level[first], 2.0**-53)
    rise = float(np.max((low[second] - high[first]) / width))
    falls = (low[first] - high[second]) / width
    at = int(np.argmax(falls))
    if falls[at] > rise:
        return min(float(falls[at]), 1.0), level[[first[at], second[at]]]
    return rise / (1 + abs(rise)), np.array([0.0, 1.0])


def _plot(level: np.ndarray, gaps: np.ndarray) -> Plot:
    order = np.argsort(level)
    shown = [
        part[np.argmax(abs(gaps[part]))] for part in np.array_split(order, min(order.size, 240))
    ]
    layers = (
        layer("hline", "expected", "exact inversion", y=[0]),
        layer("points", "seen", "F(x(u)) - u", level[shown], gaps[shown]),
    )
    return Plot("Error of the inverse CDF", "u", "F(x(u)) - u", layers)
