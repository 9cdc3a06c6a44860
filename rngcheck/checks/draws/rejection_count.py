"""The `rejection-count` check."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from rngcheck.checks.base import Check, Skip, lazy
from rngcheck.checks.draws.common.envelope import highest_ratio
from rngcheck.checks.tally import Least, Tally
from rngcheck.core.guard import guarded
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import number
from rngcheck.numerics.bounds import binomial_at_least, binomial_at_most
from rngcheck.numerics.multinomial import fit_by_scale, worst_fit
from rngcheck.samplers.base import Envelope

MOST_CONSTANTS = 8
# K may rest on a numerical integral, so it is trusted to this relative error and no further.
DOUBT = 1e-6
# A peak that was rounded down in its fifth digit cuts off too little mass to harm a simulation.
HARMLESS = 1e-4
SURVIVALS = np.concatenate([np.linspace(1, 0, 33)[:-1], 2.0 ** -np.arange(6, 32)])
PURPOSE = 1_550_303


@dataclass(frozen=True)
class Loop:
    """The trials of one rejection loop, against the K that it reported."""

    k: float
    draws: int
    mean: float
    interval: tuple[float, float]
    p_mean: float
    p_law: float
    plot: Plot

    def __str__(self) -> str:
        apart = (self.interval[1] - self.interval[0]) / 2
        mean, low, high, k = (number(x, apart) for x in (self.mean, *self.interval, self.k))
        return f"{mean} trials a draw (99% interval {low} to {high}) against K = {k}"


class RejectionCount(Check):
    """Does a rejection sampler take K trials a draw, and does K g cover f?

    When f <= K g, each trial is accepted with probability 1 / K. So the total number of trials is
    negative binomial, and is judged by its exact tails; and the count for each draw is geometric,
    which is judged by an exact chi-square. Where f and g are known, the support is also searched
    for the greatest f / g, which is the smallest valid K. A K that falls short of it fails, or is
    noted if by less than one part in 10,000. The trials come from `rngcheck.report_trials`.
    """

    name = "rejection-count"

    def __init__(self, context: Any) -> None:
        super().__init__(context)
        self.envelope: Envelope | None = getattr(context.setting.bench.function, "envelope", None)

    @classmethod
    def applies(cls, context: Any) -> bool:
        return context.setting.bench is not None

    def observe(self, block: Any) -> Tally | None:
        trials = block.calls.trials
        if not trials:
            return None
        if len(trials) > MOST_CONSTANTS:
            return {"varying": 1}
        loops = {
            k: {
                "total": int(counts.sum()),
                "least": Least(int(counts.min())),
                "cells": _histogram(counts, _edges(k)),
            }
            for k, counts in trials.items()
        }
        return {"loops": loops, "draws": block.size}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally:
            raise Skip(
                "the sampler reports no trials; a rejection loop can call rngcheck.report_trials"
            )
        if "varying" in tally:
            raise Skip(f"the sampler reports more than {MOST_CONSTANTS} different values of K")
        least = min(loop["least"].value for loop in tally["loops"].values())
        if least < 1:
            return self.finding(
                "fail",
                f"a draw is reported to have taken {least} trials. "
                "Are only the rejections counted? The accepted trial counts too.",
            )
        rng = self.context.setting.rng(PURPOSE)
        loops = [_measure(k, loop, rng) for k, loop in sorted(tally["loops"].items())]
        loop = min(loops, key=lambda each: min(each.p_mean, each.p_law))
        p_value = 2 * len(loops) * min(loop.p_mean, loop.p_law)
        evidence: dict[str, Any] = {
            "statistic": loop.mean,
            "plots": [loop.plot],
            "mean_trials": loop.mean,
            "interval": loop.interval,
            "k": loop.k,
            "accepted": loop.draws,
        }
        fine = str(loop)
        if self.envelope is not None:
            needed, where, plot = self.peak
            evidence["plots"].append(plot)
            evidence |= {"smallest_valid_k": needed / self.envelope.area, "tightest_at": where}
            excess = needed / self.envelope.k - 1
            if excess > HARMLESS or (excess > 1e-9 and p_value > threshold):
                message = f"{_uncovered(self.envelope, needed, where)}; {loop}."
                return self.finding("fail" if excess > HARMLESS else "note", message, **evidence)
            fine += f"; the smallest valid K is {number(needed / self.envelope.area)}"
        if 2 * len(loops) * loop.p_mean <= threshold:
            fault, hint = str(loop), _why(loop, tally["draws"])
        else:
            fault = f"{loop}, but the counts are not geometric"
            hint = "Are the trials capped or dependent, or is a random number reused between them?"
        return self.decide(p_value, threshold, fine=fine, fault=fault, hint=hint, **evidence)

    @lazy
    def peak(self) -> tuple[float, float, Plot]:
        """The greatest f / g, where it lies, and a plot of f under K g."""
        envelope, pilot = self.envelope, self.context.setting.pilot
        assert envelope is not None
        with guarded("sampler's density"):
            needed, where = highest_ratio(envelope, pilot)
            return needed, where, _envelope_plot(envelope, pilot, where, needed)


def _edges(k: float) -> np.ndarray:
    """Cell i holds the counts above edge i, up to the next edge. The last cell has no end."""
    return np.unique(np.ceil(np.log(SURVIVALS) / math.log1p(-1 / max(k, 1 + DOUBT))))


def _histogram(counts: np.ndarray, edges: np.ndarray) -> np.ndarray:
    return np.bincount(np.searchsorted(edges[1:], counts), minlength=edges.size)


def _measure(k: float, loop: Tally, rng: np.random.Generator) -> Loop:
    cells, total = loop["cells"], loop["total"]
    n, edges = int(cells.sum()), _edges(k)
    low, middle, high = np.minimum(1 / (k * np.array([1 + DOUBT, 1, 1 - DOUBT])), 1)
    too_many, too_few = binomial_at_most(n - 1, total - 1, low), binomial_at_least(n, total, high)
    p_mean = min(1.0, 2 * float(min(too_many, too_few)))
    slowest = special.betaincinv(n, total - n + 1, 0.005)
    fastest = special.betaincinv(n, total - n, 0.995) if total > n else 1.0
    probabilities = -np.diff((1 - middle) ** edges, append=0)
    slack = np.append((1 - low) ** edges - (1 - high) ** edges, 0)
    p_law, _ = worst_fit(fit_by_scale(cells, probabilities, rng, slack=slack))
    plot = _counts_plot(k, edges, cells / n, probabilities)
    return Loop(k, n, total / n, (1 / fastest, 1 / slowest), p_mean, p_law, plot)


def _why(loop: Loop, draws: int) -> str:
    if loop.draws * 8 < draws and loop.mean > 8 * loop.k:
        return "Is a call's total reported? Report one count for each accepted draw."
    if loop.mean > loop.k:
        return "Is K too small, so that f > K g somewhere? Or is f's area below 1?"
    return "Is the test of acceptance too lax, or f's area above 1?"


def _uncovered(envelope: Envelope, needed: float, where: float) -> str:
    if needed > 1e6 * envelope.k:
        return f"f / g is {needed:.3g} at x = {number(where)}: the proposal all but misses it"
    apart = needed - envelope.k
    text = (
        f"f is above K g at x = {number(where)}, so K = {number(envelope.k, apart)} is too small; "
        f"the smallest valid K is {number(needed, min(apart, needed / 1000))}"
    )
    if abs(envelope.area - 1) > DOUBT:
        text += f", or {number(needed / envelope.area)} once f is normalised"
    return text


def _counts_plot(k: float, edges: np.ndarray, seen: np.ndarray, expected: np.ndarray) -> Plot:
    shown = slice(0, min(int(np.flatnonzero(seen)[-1]) + 2, edges.size - 1))
    widths = np.diff(edges)[shown]
    x = edges[shown] + (widths + 1) / 2
    return Plot(
        title="Trials for each draw",
        x_label="trials",
        y_label="share of draws",
        y_scale="log",
        layers=(
            layer("line", "expected", "geometric", x, _blank_zeros(expected[shown] / widths)),
            layer("points", "seen", "seen", x, _blank_zeros(seen[shown] / widths)),
            layer("vline", "expected", f"K = {number(k)}", [k]),
        ),
    )


def _blank_zeros(y: np.ndarray) -> np.ndarray:
    return np.where(y > 0, y, np.nan)


def _envelope_plot(envelope: Envelope, pilot: np.ndarray, where: float, needed: float) -> Plot:
    uncovered = needed > envelope.k * (1 + 1e-9)
    ends = np.where(
        np.isfinite(envelope.support), envelope.support, np.nanquantile(pilot, [0.005, 0.995])
    )
    reach = [*ends, where] if uncovered else ends
    x = np.linspace(min(reach), max(reach), 202)[1:-1]
    layers = [
        layer("line", "expected", "K g", x, envelope.k * envelope.g(x)),
        layer("line", "seen", "f", x, envelope.f(x)),
    ]
    if uncovered:
        layers.append(layer("vline", "fault", "f / g is greatest", [where]))
    return Plot("The density under its envelope", "x", "density", tuple(layers))
