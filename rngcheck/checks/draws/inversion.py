"""The `inversion` check."""

from __future__ import annotations

import numpy as np

from rngcheck.adapters.feeding import Feeder, Script
from rngcheck.checks.base import Skip
from rngcheck.checks.draws.common.kinds import FeedingCheck
from rngcheck.checks.draws.repeats import LEAST_BITS
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import number

NOTED = 3e-11
_NOT_INVERSION = "the sampler is not a monotone map of one uniform"
_TAIL = 2.0 ** -np.arange(8, 40, 0.5)


class Inversion(FeedingCheck):
    """If each draw is a monotone map x(u) of one uniform, how far is F(x(u)) from u?

    The sampler is fed chosen uniforms: random ones, a ladder into each tail, and for a discrete law
    those on either side of each step. The largest gap is its CDF error, measured and not estimated,
    less what rounding and the target's own error explain. Above 2^-22 it fails, once many more
    uniforms have confirmed that the map is monotone; above 3e-11 it is a note.
    """

    name = "inversion"

    def examine(self, feeder: Feeder) -> Finding:
        grid, draws = self.context.grid, self.context.setting.draws or 2**18
        rng = self.context.setting.rng(5)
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
        error = max(float(abs(gaps[worst])) - grid.error - 4 * grid.precision.eps, 0.0)
        if error <= NOTED:
            message = f"the sampler inverts the CDF to within {max(abs(gaps[worst]), 1e-16):.1g}"
            return self.finding("pass", message, statistic=error)
        nearby = u[worst] + 8 * error * (rng.random(512) - 0.5)
        more = rng.random(min(draws // 2, 2**17))
        self._map(
            feeder, np.concatenate([u, nearby[(nearby > 2**-40) & (nearby < 1 - 2**-40)], more])
        )
        return self.finding(
            "fail" if error > 2.0**-LEAST_BITS else "note",
            f"the inverse CDF is off by up to {error:.2g} in probability: u = "
            f"{number(u[worst], error)} gives x = {x[worst]:.10g}, which belongs to u = "
            f"{number(u[worst] + np.sign(x[-1] - x[0]) * gaps[worst], error)}. "
            "Is it approximated or tabulated?",
            statistic=error,
            plots=[_plot(level, gaps)],
            u=float(u[worst]),
            x=float(x[worst]),
        )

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
        rising = x if x[0] <= x[-1] else -x
        back = np.flatnonzero(
            rising < np.maximum.accumulate(rising) - self.context.grid.tolerance(x)
        )
        if back.size:
            raise Skip(_NOT_INVERSION)
        return u, x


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
