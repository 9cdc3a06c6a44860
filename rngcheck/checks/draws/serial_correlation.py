"""The `serial-correlation` check."""

from __future__ import annotations

import itertools

import numpy as np
from scipy import fft

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DependenceCheck, require_draws
from rngcheck.checks.draws.common.ranks import SERIES
from rngcheck.checks.tally import First, Greatest, Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import percent
from rngcheck.numerics.bounds import bennett, bonferroni

_LONGEST = 2**18
_FIRST_LAG = 0.25


class SerialCorrelation(DependenceCheck):
    """Is any draw correlated with an earlier one, at any lag up to 131,071?

    Draws are replaced by bounded normal scores of their ranks, so heavy tails and ties do no harm.
    One FFT gives the sum of products at every lag, for the scores and for their squares. Each sum
    is a martingale and is judged by Freedman's form of Bennett's inequality, or by the sub-Gaussian
    bound where that is smaller. Lag k gets a share of the threshold in proportion to 1/k, and lag 1
    a quarter more.
    """

    name = "serial-correlation"
    apart = True

    def __init__(self, context: DrawContext) -> None:
        super().__init__(context)
        draws = context.setting.draws or _LONGEST
        self.length = min(_LONGEST, 2 ** max(draws - 1, 7).bit_length())

    def observe(self, block: DrawBlock) -> Tally | None:
        if not block.studied:
            return None
        tally: Tally = {"n": block.size}
        short = -block.size % self.length
        for name, scores in zip(SERIES, (block.wide_scores, block.scores[1]), strict=True):
            rows = np.pad(scores.series, (0, short)) if short else scores.series
            spectrum = fft.rfft(rows.reshape(-1, self.length))
            tally[name] = {
                "power": (spectrum.real**2 + spectrum.imag**2).sum(axis=0, dtype=float),
                "variance": block.size * scores.variance**2,
                "step": Greatest(scores.largest**2),
                "proxy": block.size * scores.variance * scores.proxy,
            }
        if block.index == 0:
            tally["codes"] = First((block.codes,))
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally, 8)
        lags = np.arange(1, self.length // 2)
        harmonic, tests, plots = 1 / lags / (1 / lags).sum(), [], []
        for name in SERIES:
            each = tally[name]
            # Half of each share goes to either sign.
            shares = harmonic * (1 - _FIRST_LAG) / (2 * len(SERIES))
            shares[0] += _FIRST_LAG / 2 * (name == SERIES[0])
            sums = fft.irfft(each["power"])[: self.length // 2]
            sizes, energy = abs(sums[1:]), max(sums[0], 1e-30)
            # Shares fall with the lag, so the worst lag has a larger sum than any before it.
            records = np.flatnonzero(sizes == np.maximum.accumulate(sizes))
            p_values = _tail(sizes[records], each) / shares[records]
            # Many lags may underflow to zero together; the largest correlation is the one to name.
            at = int(records[np.argmin(p_values)] if p_values.min() else np.argmax(sizes))
            tests.append((p_values.min(), name, at + 1, sums[at + 1] / energy))
            if name == SERIES[0] or p_values.min() <= threshold:
                shown = _largest(sizes)
                limits = _limits(threshold * shares[shown], each)
                plots.append(_plot(name, shown + 1, sums[shown + 1] / energy, limits / energy))
        p_value, name, lag, correlation = tests[bonferroni([test[0] for test in tests])[1]]
        cause, hint = "", "Does one draw feed into a later one?"
        if p_value <= threshold and "codes" in tally:
            cause, hint = self._cause(tally["codes"].items[0], lag) or (cause, hint)
        return self.decide(
            p_value,
            threshold,
            fine=f"no correlation of values or squared values at any of {lags.size:,} lags",
            fault=f"{name} at lag {lag:,} have a correlation of {correlation:+.2g}",
            hint=hint,
            statistic=correlation,
            plots=plots,
            lag=lag,
            series=name,
            cause=cause,
        )

    def _cause(self, codes: np.ndarray, lag: int) -> tuple[str, str] | None:
        """A Markov chain or a copied batch, if the first block looks like one, with the hint."""
        if codes.size < max(2 * lag, 100) or codes.min() == codes.max():
            return None
        x = (codes - codes.mean()) / codes.std()
        one, two, at_lag = (float(x[k:] @ x[:-k]) / (x.size - k) for k in (1, 2, lag))
        if lag == 1 and one > 0.1 and two > max(one**2 / 2, 4 / np.sqrt(x.size)):
            if self.context.setting.bench is None:
                return "chain", "It fades as a Markov chain's does. If this is one, give --chain."
            return "chain", "It fades as a Markov chain's does. Audit a chain's step with --kernel."
        # A share c of copies adds c to the correlation, and as much to the chance of a match.
        shares = np.bincount(codes) / codes.size
        chance = shares @ shares
        copies = (np.mean(codes[lag:] == codes[:-lag]) - chance) / (1 - chance)
        if at_lag > 0.05 and copies > 0.8 * at_lag and (chance < 0.3 or copies > 0.95):
            return "copies", (
                f"{percent(copies)} of the draws are copies of the one {lag:,} before them. "
                "Is a batch copied, or the same seed used again?"
            )
        return None


def _tail(sums: np.ndarray, series: Tally) -> np.ndarray:
    gaussian = np.exp(-(sums**2) / (2 * max(series["proxy"], 1e-30)))
    return np.minimum(bennett(sums, series["variance"], series["step"].value), gaussian)


def _limits(thresholds: np.ndarray, series: Tally) -> np.ndarray:
    """The sums at which `_tail` reaches each threshold, with Bernstein's bound for Bennett's."""
    depth = -np.log(thresholds)
    linear = depth * series["step"].value / 3
    bernstein = linear + np.sqrt(linear**2 + 2 * depth * series["variance"])
    return np.minimum(bernstein, np.sqrt(2 * depth * series["proxy"]))


def _largest(sizes: np.ndarray) -> np.ndarray:
    """Where the largest is, in each of about 80 ranges that grow geometrically."""
    starts = np.unique(np.geomspace(1, sizes.size + 1, 80).astype(np.int64)) - 1
    return np.array([a + np.argmax(sizes[a:b]) for a, b in itertools.pairwise(starts)])


def _plot(name: str, lags: np.ndarray, correlations: np.ndarray, limits: np.ndarray) -> Plot:
    beyond = abs(correlations) > limits
    layers = [
        layer("band", "expected", "limit", lags, -limits, limits),
        layer("points", "seen", "correlation", lags, correlations),
    ]
    if beyond.any():
        layers.append(layer("points", "fault", "beyond it", lags[beyond], correlations[beyond]))
    caption = "Where lags crowd together, the largest correlation among them is shown."
    return Plot(f"Autocorrelation of {name}", "lag", "correlation", tuple(layers), caption, "log")
