"""The `combs` check."""

from __future__ import annotations

import numpy as np
from scipy import fft

from rngcheck.checks.base import Skip, lazy
from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.integers import as_integers, given_range, is_wide, require_exact
from rngcheck.checks.draws.common.kinds import DrawCheck, against, require_draws, worst_count
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import number
from rngcheck.numerics.bounds import bennett, bonferroni
from rngcheck.targets.integers import UniformIntegers
from rngcheck.targets.verified import probabilities

_WIDEST = 2**20
_SOURCE_BITS = (15, 16, 24, 31, 32, 53, 63, 64)
_SCALED_DRAWS = 2**18
# A vector's length is judged by its projections on this many directions.
_DIRECTIONS = 12
_SHADOW = np.cos(np.pi / _DIRECTIONS)


class Combs(DrawCheck):
    """Are single integers, or those at any regular spacing, favoured over their neighbours?

    Scaling a uniform of few bits gives some integers one more chance than their neighbours, in a
    pattern whose period need not be whole. The counts of up to 2^20 consecutive integers at the
    median, less their expectation, are Fourier transformed, and the strongest wave is judged by
    Bennett's inequality; the worst single count, by its binomial tail. For a uniform target of any
    size, all draws are also tested at the periods that a source of 15 to 64 bits would leave.
    """

    name = "combs"

    def __init__(self, context: DrawContext) -> None:
        super().__init__(context)
        require_exact(context)
        grid = context.grid
        low, middle, high = grid.quantile(np.array([0.001, 0.5, 0.999]))
        if not context.holds_exactly(np.array([low, high])).all():
            raise Skip("the draws' type cannot hold these integers exactly")
        widest = min(_WIDEST, 16 * grid.budget, (context.setting.draws or _WIDEST * 4) // 4)
        self.width = 2 ** int(np.log2(np.clip(2 * (high - low), 16, max(widest, 16))))
        self.start = int(max(middle - self.width // 2, context.law.support[0]))

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        return is_wide(context.grid, 64)

    def observe(self, block: DrawBlock) -> Tally | None:
        if not block.studied:
            return None
        tally: Tally = {"n": block.ordered.size}
        if abs(self.start) < 2**52:
            first, stop = np.searchsorted(block.ordered, [self.start, self.start + self.width])
            offsets = (block.ordered[first:stop] - float(self.start)).astype(np.int64)
            tally["counts"] = np.bincount(offsets, minlength=self.width).astype(np.int32)
        law = self.context.law
        if isinstance(law, UniformIntegers) and block.calls.start < 4 * _SCALED_DRAWS:
            x = block.values[:_SCALED_DRAWS]
            x = as_integers(x[np.isfinite(x)]).astype(np.uint64)
            x -= np.uint64(law.low % 2**64)
            steps = {bits: 2**bits % law.size for bits in _SOURCE_BITS}
            waves = {bits: _wave(x, step, law.size) for bits, step in steps.items() if step}
            tally["scaled"] = {"n": x.size, "waves": waves}
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally, 100)
        tests = self._listed(tally["counts"]) if "counts" in tally else []
        for bits, wave in tally.get("scaled", {}).get("waves", {}).items():
            n = tally["scaled"]["n"]
            p_value = _DIRECTIONS * float(bennett(abs(wave) * _SHADOW - 1e-5 * n, n, 1))
            fault = f"the integers' chances ripple by {200 * abs(wave) / max(n, 1):.2g}%, as they"
            tests.append((p_value, f"{fault} would if scaled from {bits} random bits"))
        if not tests:
            raise Skip("the integers are too large to list even in part")
        p_value, worst = bonferroni([p for p, _ in tests])
        return self.decide(
            p_value,
            threshold,
            fine="no regular spacing is favoured",
            fault=tests[worst][1],
            hint="Is a float or a short integer scaled to the range without rejection?",
        )

    def _listed(self, counts: np.ndarray) -> list[tuple[float, str]]:
        n = int(counts.sum())
        if n < 20 or not self._bounds[0].sum() > 0:
            return [(1.0, "")]
        low, high = given_range(*self._bounds)
        p_value, at = worst_count(counts, n, low, high)
        where = f"equal to {self.start + at}"
        single = against(int(counts[at]), n * low[at], where, n * high[at])
        masses, doubt = (low + high) / 2, float((high - low).sum()) / 2
        return [(p_value, single), self._strongest(counts, masses, n * doubt)]

    @lazy
    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        x = np.arange(self.start, self.start + self.width, dtype=float)
        return probabilities(self.context.law, self.context.grid.survey, x)

    def _strongest(self, counts: np.ndarray, masses: np.ndarray, doubt: float) -> tuple[float, str]:
        n = int(counts.sum())
        shape = fft.fft(masses)
        waves = abs(fft.rfft(counts) - n * shape[: self.width // 2 + 1])[1:]
        variance = (n * (1 + abs(np.roll(shape[::2], -1))) + doubt) / 2
        p_value, at = bonferroni(_DIRECTIONS * bennett(waves * _SHADOW - doubt, variance, 2))
        at = int(np.argmax(waves)) if p_value == 0 else at
        period = number(self.width / (at + 1), 10 * self.width / (at + 1) ** 2)
        return p_value, (
            f"near {self.start + self.width // 2:,}, the integers' chances ripple by "
            f"{min(100, 200 * waves[at] / n):.2g}% with a period of {period}"
        )


def _wave(x: np.ndarray, step: int, size: int) -> complex:
    """The sum of exp(2 pi i x step / size), whose mean is zero when x is uniform below `size`."""
    # A frequency of 64 bits, and what it leaves over, which matters once x has 50 bits or so.
    frequency, rest = divmod(step << 64, size)
    phases = x * np.uint64(frequency) + (x * (rest / size / 2)).astype(np.uint64) * np.uint64(2)
    angles = (phases >> 40).astype(np.float32) * np.float32(2 * np.pi / 2**24)
    return complex(np.cos(angles).sum(dtype=float), np.sin(angles).sum(dtype=float))
