"""The `chain-law` check."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.chains.common.context import Saved
from rngcheck.checks.chains.common.worth import RARE, cautious_sizes, out_of_reach
from rngcheck.checks.states.scale import Scale
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import count, plural
from rngcheck.numerics.bounds import binomial_deviance
from rngcheck.numerics.power import exposed_error


class ChainLaw(Check):
    """Do the chains spend the right share of their time in each range?

    The ranges lie between the target's quantiles, in each column and in sums, differences and
    distances. The draws count as n independent ones, and each share is held to Chernoff's bound for
    a binomial of that size. n is the least effective size of any of the chains' own quantiles, by
    autocorrelations and by batch means, and is cut by half or more for its own uncertainty. Where
    the target's shares come from exact draws, their error is added. So is the mass of tails that
    are too far out for jumps of the chains' size. The bound rests on the chains having mixed: a
    region that they never found looks like a fault. One NaN fails.
    """

    name = "chain-law"
    context: Saved

    def judge(self, tally: Tally, threshold: float) -> Finding:
        context = self.context
        if (broken := np.isnan(context.draws)).any():
            chain, draw, column = np.argwhere(broken)[0]
            return self.finding(
                "fail",
                f"{context.names[column]} is NaN at step {draw + 1:,} of chain {chain + 1:,}, "
                f"and in {plural(int(broken[..., column].sum()), 'draw')} in all.",
            )
        if context.unmixed:
            raise Skip(context.unmixed)
        scales = context.statistics.scales
        series = context.statistics.of(context.draws)
        sizes = [cautious_sizes(x) for x in series]
        tests = sum(scale.ranges()[0].size for scale in scales)
        shares = context.shares(max(sizes)[0])
        unreached = max(
            out_of_reach(series[j], scales[j].edges, shares[j][0])
            for j in context.statistics.live or [0]
        )
        found = [
            _compared(*each, context.allowed + unreached / 2)
            for each in zip(scales, series, sizes, shares, strict=True)
        ]
        p_values = [min(1.0, 2 * tests * np.exp(-each.deviance)) for each in found]
        deviances = np.array([each.deviance for each in found])
        at, _ = context.statistics.blame(deviances, np.less_equal(p_values, threshold))
        worst, live = found[at], context.statistics.live or [0]
        shown = at if p_values[at] <= threshold else live[0]
        exposed = max(
            exposed_error(int(found[j].size) or 1, threshold / tests)
            + 2 * (scales[j].usual_blur + context.allowed)
            for j in live
        )
        return self.decide(
            p_values[at],
            threshold,
            fine=f"the chains spend the right share of their time in each of {tests:,} ranges",
            fault=(
                f"{scales[at].name} is {worst.where} in {100 * worst.seen:.3g}% of the draws, "
                f"where the target has {100 * worst.expected:.3g}%; the draws count as "
                f"{count(round(worst.range_size))} independent ones"
            ),
            hint=worst.shape,
            statistic=np.sqrt(2 * worst.deviance),
            plots=[_plot(scales[shown].name, found[shown], np.log(2 * tests / threshold))],
            of=scales[at].name,
            counted_as=min(found[j].size for j in live),
            exposed=float(exposed + unreached),
            out_of_reach=unreached,
        )


@dataclass(frozen=True)
class Compared:
    """One statistic's CDF beside the target's, and the range in which they differ most."""

    size: float
    range_size: float
    cdf: np.ndarray
    target: np.ndarray
    deviance: float
    where: str
    seen: float
    expected: float

    @property
    def shape(self) -> str:
        """What the difference amounts to, if it is plainly a shift or a change of spread."""
        gap, levels = self.cdf - self.target, self.target
        lower, upper = (np.interp(level, levels, gap) for level in (0.2, 0.8))
        if min(abs(lower), abs(upper)) < abs(gap).max() / 3:
            return ""
        if lower * upper > 0:
            return f"The draws are too {'low' if lower > 0 else 'high'}."
        return f"The draws are spread too {'widely' if lower > 0 else 'narrowly'}."


def _compared(
    scale: Scale,
    x: np.ndarray,
    sizes: tuple[float, float],
    shares: tuple[np.ndarray, float],
    allowed: float,
) -> Compared:
    target, exact_draws = shares
    cdf = np.bincount(scale.cell(x).ravel(), minlength=scale.cells).cumsum()[:-1] / x.size
    first, stop = scale.ranges()
    seen, expected = (
        np.append(0, each)[stop] - np.append(0, each)[first] for each in (cdf, target)
    )
    blur = scale.range_blur(first, stop) + 2 * allowed
    nearest = np.clip(seen, expected - blur, expected + blur).clip(0, 1)
    size = np.where(abs(expected - 0.5) <= 0.5 - RARE, *sizes)
    # Two samples are both held to the share that they have together.
    weight = size / (size + exact_draws)
    pooled = (nearest + weight * (seen - nearest)).clip(1e-12, 1 - 1e-12)
    deviance = binomial_deviance(seen * size, size, pooled)
    if exact_draws < np.inf:
        deviance += binomial_deviance(nearest * exact_draws, exact_draws, pooled)
    i = int(np.argmax(deviance))
    where = scale.where(first[i], stop[i])
    return Compared(
        1 / (1 / sizes[0] + 1 / exact_draws),
        size[i],
        cdf,
        target,
        max(deviance[i], 0),
        where,
        seen[i],
        expected[i],
    )


def _plot(name: str, found: Compared, deviance: float) -> Plot:
    x = found.target
    limit = np.sqrt(2 * deviance * (x * (1 - x)).clip(0) / found.size)
    layers = (
        layer("band", "expected", "within chance", x, -limit, limit),
        layer("line", "seen", "draws less target", x, found.cdf - x),
    )
    return Plot(f"The CDF of {name}", "quantile of the target", "CDF difference", layers)
