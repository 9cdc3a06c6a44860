"""The `flow` check."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.kernels.common.context import Block, Kernels
from rngcheck.checks.kernels.common.figures import before_and_after, net_flow
from rngcheck.checks.states.scale import Scale
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import plural
from rngcheck.numerics.bounds import binomial_at_least, binomial_deviance
from rngcheck.numerics.power import MISS


class Flow(Check):
    """Do as many runs enter each range as leave it?

    A kernel keeps a law if and only if they do, whether or not it is reversible. So of the runs
    that cross into or out of a range, the number that enter is binomial with probability 1/2
    (McNemar's test), and its exact tail is multiplied by the number of ranges. These lie between
    the quantiles of each column, and of sums, differences and distances. With a model, the
    statistics pair the parameters with the data, and a run's second move is compared with its
    first. Rounding counts in the kernel's favour. An ensemble's runs are not independent of each
    other, so only their ends are judged.
    """

    name = "flow"
    weight = 4.0
    context: Kernels

    def __init__(self, context: Kernels) -> None:
        super().__init__(context)
        if not context.setting.traits.apart:
            raise Skip("the states of a batch are not stepped apart, so only their ends are judged")

    def observe(self, block: Block) -> Tally:
        return {"tables": block.tables}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally:
            raise Skip("there are no runs")
        context, tables = self.context, tally["tables"]
        found = [self._worst(scale, tables[i]) for i, scale in enumerate(context.scales)]
        tests = sum(scale.ranges()[0].size for scale in context.scales)
        p_values = [min(1.0, 2 * tests * each.tail) for each in found]
        deviances = np.array([each.deviance for each in found])
        at, question = context.statistics.blame(deviances, np.less_equal(p_values, threshold))
        worst, scale = found[at], context.scales[at]
        shown = at if p_values[at] <= threshold else next(iter(context.statistics.live), 0)
        plots = [before_and_after(context.scales[shown], tables[shown], context.steps)]
        margin = math.sqrt(2 * math.log(2 * tests / threshold))
        plots.append(net_flow(context.scales[shown], tables[shown], margin))
        runs, where = int(tables[0].sum()), scale.where(worst.first, worst.stop)
        change = f"{worst.before:.3g} to {worst.before + (worst.entered - worst.left) / runs:.3g}"
        fault = (
            f"in {plural(context.steps, 'step')} the share of runs with {scale.name} {where} went "
            f"from {change}: {worst.entered:,} entered and {worst.left:,} left"
        )
        if at in context.moves:
            fault = (
                "the runs are still changing: from their first "
                f"{plural(context.setting.steps, 'step')} to the next, the share with "
                f"{scale.name} {where} went from {change}"
            )
        return self.decide(
            p_values[at],
            threshold,
            fine=f"as many runs enter as leave each of {tests:,} ranges",
            fault=fault,
            hint=question,
            statistic=math.sqrt(2 * worst.deviance),
            plots=plots,
            of=scale.name,
            exposed=self._exposed(tables, margin + math.sqrt(2 * math.log(1 / MISS))),
        )

    def _worst(self, scale: Scale, table: np.ndarray) -> Crossings:
        runs, (first, stop) = table.sum(), scale.ranges()
        summed = np.pad(table.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        stayed = (
            summed[stop, stop] - summed[first, stop] - summed[stop, first] + summed[first, first]
        )
        left = summed[stop, -1] - summed[first, -1] - stayed
        entered = summed[-1, stop] - summed[-1, first] - stayed
        blur = scale.range_blur(first, stop) + 2 * self.context.allowed
        crossed, most = left + entered, np.maximum(left, entered)
        chance = np.minimum(0.5 + runs * blur / (2 * np.maximum(crossed, 1)), 1.0)
        deviance = np.where(most > crossed * chance, binomial_deviance(most, crossed, chance), 0.0)
        i = int(np.argmax(deviance))
        tail = float(binomial_at_least(most[i], crossed[i], chance[i]))
        counts = int(first[i]), int(stop[i]), int(entered[i]), int(left[i])
        return Crossings(*counts, (left[i] + stayed[i]) / runs, float(deviance[i]), tail)

    def _exposed(self, tables: dict[int, np.ndarray], margin: float) -> float:
        """The net flow across a quantile of a column that is found, by Hoeffding's bound."""
        statistics, runs = self.context.statistics, tables[0].sum()
        crossing = max(1 - np.trace(tables[j]) / runs for j in range(statistics.width))
        blur = max(scale.usual_blur for scale in statistics.columns) + 2 * self.context.allowed
        return float(margin * math.sqrt(min(crossing, 0.5) / runs) + margin**2 / runs + blur)


@dataclass(frozen=True)
class Crossings:
    """The runs that crossed the bounds of the cells from `first` up to `stop`."""

    first: int
    stop: int
    entered: int
    left: int
    before: float
    deviance: float
    tail: float
