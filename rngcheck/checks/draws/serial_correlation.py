"""The `serial-correlation` check."""

from __future__ import annotations

import itertools

import numpy as np
from scipy import fft

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DependenceCheck, require_draws
from rngcheck.checks.draws.common.ranks import SERIES
from rngcheck.checks.tally import Greatest, Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bennett, bonferroni

_LONGEST = 2**18


class SerialCorrelation(DependenceCheck):
    """Is any draw correlated with an earlier one, at any lag up to 131,071?

    Draws are replaced by bounded normal scores of their ranks, so heavy tails and ties do no harm.
    One FFT gives the sum of products at every lag, for the scores and for their squares. Each sum
    is a martingale and is judged by Freedman's form of Bennett's inequality. Lag k gets a share of
    the threshold in proportion to 1/k.
    """

    name = "serial-correlation"

    def __init__(self, context: DrawContext) -> None:
        super().__init__(context)
        draws = context.setting.draws or _LONGEST
        self.length = min(_LONGEST, 2 ** max(draws - 1, 7).bit_length())

    def observe(self, block: DrawBlock) -> Tally | None:
        if not block.studied:
            return None
        tally: Tally = {"n": block.size}
        for name, scores in zip(SERIES, block.scores, strict=True):
            rows = np.pad(scores.series, (0, -block.size % self.length)).reshape(-1, self.length)
            spectrum = fft.rfft(rows)
            tally[name] = {
                "power": (spectrum.real**2 + spectrum.imag**2).sum(axis=0, dtype=float),
                "variance": block.size * scores.variance**2,
                "step": Greatest(scores.largest**2),
            }
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally, 8)
        lags = np.arange(1, self.length // 2)
        shares = 1 / lags / (1 / lags).sum() / (2 * len(SERIES))
        tests, plots = [], []
        for name in SERIES:
            each = tally[name]
            sums = fft.irfft(each["power"])[: self.length // 2]
            p_values = bennett(abs(sums[1:]), each["variance"], each["step"].value) / shares
            at, energy = int(np.argmin(p_values)), max(sums[0], 1e-30)
            # Many lags may underflow to zero together; the largest correlation is the one to name.
            at = int(np.argmax(abs(sums[1:]))) if p_values[at] == 0 else at
            tests.append((p_values[at], name, at + 1, sums[at + 1] / energy))
            if name == SERIES[0] or p_values[at] <= threshold:
                limits = _limits(threshold * shares, each["variance"], each["step"].value)
                plots.append(_plot(name, sums[1:] / energy, limits / energy))
        p_value, name, lag, correlation = tests[bonferroni([test[0] for test in tests])[1]]
        return self.decide(
            p_value,
            threshold,
            fine=f"no correlation of values or squared values at any of {lags.size:,} lags",
            fault=f"{name} at lag {lag:,} have a correlation of {correlation:+.2g}",
            hint="Does one draw feed into a later one?",
            statistic=correlation,
            plots=plots,
            lag=lag,
            series=name,
        )


def _limits(thresholds: np.ndarray, variance: float, step: float) -> np.ndarray:
    """The sums at which Bernstein's bound, a shade above Bennett's, reaches each threshold."""
    depth = -np.log(thresholds)
    return depth * step / 3 + np.sqrt((depth * step / 3) ** 2 + 2 * depth * variance)


def _plot(name: str, correlations: np.ndarray, limits: np.ndarray) -> Plot:
    starts = np.unique(np.geomspace(1, correlations.size + 1, 80).astype(np.int64)) - 1
    size = abs(correlations)
    at = np.array([a + np.argmax(size[a:b]) for a, b in itertools.pairwise(starts)])
    beyond = at[size[at] > limits[at]]
    layers = [
        layer("band", "expected", "limit", at + 1, -limits[at], limits[at]),
        layer("points", "seen", "correlation", at + 1, correlations[at]),
    ]
    if beyond.size:
        layers.append(layer("points", "fault", "beyond it", beyond + 1, correlations[beyond]))
    caption = "Where lags crowd together, the largest correlation among them is shown."
    return Plot(f"Autocorrelation of {name}", "lag", "correlation", tuple(layers), caption, "log")
