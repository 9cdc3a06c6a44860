"""The `tails` check."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.figures import spans_decades
from rngcheck.checks.draws.common.kinds import DrawCheck, against, require_draws, worst_count
from rngcheck.checks.tally import Greatest, Least, Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import count, number
from rngcheck.numerics.bounds import binomial_at_least, binomial_at_most, bonferroni

_TAIL = 1 / 8


@dataclass(frozen=True)
class _Side:
    """One tail, with its edges running outward: the draws beyond each, and bounds on its mass."""

    word: str
    x: np.ndarray
    seen: np.ndarray
    least: np.ndarray
    most: np.ndarray
    extreme: float


class Tails(DrawCheck):
    """Do both tails hold as many draws as they should, out to a probability of 1/n and beyond?

    The draws beyond each of a ladder of points, at which the tail shrinks by a factor of 1.4, are
    judged by exact binomial tails. So are the smallest and the largest draw: one that stops short
    shows a tail that was cut off, and one too far out is a fault by itself.
    """

    name = "tails"
    takes_counts = True

    def observe(self, block: DrawBlock) -> Tally | None:
        if not block.ordered.size:
            return None
        least, greatest = float(block.ordered[0]), float(block.ordered[-1])
        return block.counted() | {"least": Least(least), "greatest": Greatest(greatest)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, grid = require_draws(tally), self.context.grid
        edges, below = grid.ladder(), tally["below"]
        down, up = edges[grid.cdf[edges] < _TAIL][::-1], edges[grid.cdf[edges] > 1 - _TAIL]
        least, greatest = tally["least"].value, tally["greatest"].value
        apart = self.context.apart
        sides = (
            _Side("below", grid.x[down], below[down], grid.low[down], grid.most_below[down], least),
            _Side(
                "above", grid.x[up], n - below[up], 1 - grid.high[up], grid.most_above[up], greatest
            ),
        )
        tests = [self._cut_off(side, n) for side in sides]
        tests += [test(side, n) for test in (self._ladder, self._outlier) for side in sides]
        p_value, worst = bonferroni([test[0] for test in tests])
        # Where several are certain, the earlier one is the plainer statement.
        own, fault, hint = next((t for t in tests if t[0] * len(tests) <= threshold), tests[worst])
        p_value = max(p_value, min(own * len(tests), 1.0))
        plots = [
            _plot(side, n, min(test[0] for test in tests[i::2]) * len(tests) <= threshold)
            for i, side in enumerate(sides)
            if np.count_nonzero(n * side.most > 0.05) > 2
        ]
        return self.decide(
            p_value,
            threshold,
            fine=f"both tails fit, out to {number(least, apart)} and {number(greatest, apart)}",
            fault=fault,
            hint=hint,
            plots=plots,
            least=least,
            greatest=greatest,
        )

    def _cut_off(self, side: _Side, n: int) -> tuple[float, str, str]:
        grid, upper = self.context.grid, side.word == "above"
        if not grid.x[0] <= side.extreme <= grid.x[-1]:
            return 1.0, "", ""
        # The draw may itself have been rounded by a whole printed digit.
        x = np.array([side.extreme])
        x = x + (1 if upper else -1) * (
            grid.rounded.reach(x) + 0.01 if grid.law.discrete else grid.tolerance(x)
        )
        mass = 1 - float(grid.bounds(x)[0 if upper else 1][0])
        mass -= grid.error + grid.allowed + 2 * grid.precision.eps
        where = f"{side.word} {number(side.extreme, self.context.apart)}"
        p_value = float(binomial_at_most(0, n, max(mass, 0.0)))
        return p_value, against(0, n * mass, where), "Is the tail cut off?"

    def _ladder(self, side: _Side, n: int) -> tuple[float, str, str]:
        rungs = np.flatnonzero(n * side.most > 1e-4)
        if not rungs.size:
            return 1.0, "", ""
        p_value, at = worst_count(side.seen[rungs], n, side.least[rungs], side.most[rungs])
        at = rungs[at]
        seen, least, most = int(side.seen[at]), n * side.least[at], n * side.most[at]
        word = "at or below" if side.word == "below" and self.context.law.discrete else side.word
        tail = "upper" if side.word == "above" else "lower"
        hint = f"The {tail} tail is too {'heavy' if seen > most else 'light'}."
        return (
            p_value,
            against(seen, least, f"{word} {number(side.x[at], self.context.apart)}", most),
            hint,
        )

    def _outlier(self, side: _Side, n: int) -> tuple[float, str, str]:
        reached = np.flatnonzero(side.seen)
        if not reached.size:
            return 1.0, "", ""
        at = reached[-1]
        mass, seen = float(side.most[at]), int(side.seen[at])
        # Alone, the outermost draw is an exact test. Several are allowed for on each rung.
        p_value = 2 * min(n * mass, float(binomial_at_least(seen, n, mass)) * side.x.size)
        apart = min(abs(side.extreme - side.x[at]) or np.inf, self.context.apart)
        word = "at or below" if side.word == "below" else side.word
        fault = (
            f"a draw of {number(side.extreme, apart)} is too far out: {seen:,} "
            f"lie{'s' * (seen == 1)} {word} {number(side.x[at], apart)}, "
            f"where at most {count(n * mass)} were expected"
        )
        return min(1.0, p_value), fault, ""


def _plot(side: _Side, n: int, faulty: bool) -> Plot:
    expected = n * (side.least + side.most) / 2
    shown = np.flatnonzero((expected > 0.05) | (side.seen > 0))
    shown = shown[:: 1 + shown.size // 40]
    x, seen, extreme = side.x[shown], side.seen[shown], side.extreme
    sign = -1 if x.max() < 0 and spans_decades(-x) else 1
    layers = (
        layer("line", "expected", "target", sign * x, expected[shown]),
        layer("points", "seen", "draws", sign * x[seen > 0], seen[seen > 0]),
        layer("vline", "fault" if faulty else "seen", "outermost draw", [sign * extreme]),
    )
    return Plot(
        "Upper tail" if side.word == "above" else "Lower tail",
        "x" if sign > 0 else "-x",
        f"draws {side.word} x",
        layers,
        x_scale="log" if spans_decades(sign * x) else "linear",
        y_scale="log",
    )
