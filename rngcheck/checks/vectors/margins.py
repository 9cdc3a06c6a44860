"""The `margins` check."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from rngcheck.checks.rows import constant_text
from rngcheck.checks.tally import Tally
from rngcheck.checks.vectors.common.context import Block
from rngcheck.checks.vectors.common.counts import Counts
from rngcheck.checks.vectors.common.fit import GAP, Fit
from rngcheck.core.records import Finding
from rngcheck.numerics.power import exposed_error
from rngcheck.targets.vectors.readings import Reading

# With fewer draws than this expected outside a lump of an independent column, a constant
# could pass.
_TELLING = 25


class Margins(Fit):
    """Does each column follow its own law?

    Every column is counted in up to 65,536 cells, and in every range between about 100 quantiles
    that reach 2^-24 in each tail. Each count is binomial and is judged by its exact tails. The
    largest gap between the CDFs is held to the Dvoretzky-Kiefer-Wolfowitz bound, which gives the
    stated power, and the mean and variance of the normal scores to Chernoff's. Draws that rounding
    leaves in doubt count in the law's favour. The first column must not fit too well either, by an
    exact chi-square.
    """

    name = "margins"
    weight = 2.0
    fine = "each column follows its own law"
    overview = True

    @staticmethod
    def readings(block: Block) -> Iterable[Reading]:
        return block.context.target.margins(block.rows, block.context.cells)

    def observe(self, block: Block) -> Tally:
        unchanged = block.rows.x == self.context.pilot.rows.x[:, :1]
        return super().observe(block) | {"unchanged": (unchanged & ~block.rows.nan).sum(axis=1)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        found, counted = super().judge(tally, threshold), self.counted(tally)
        if found.verdict == "fail":
            return self._constant(tally, counted, threshold) or found
        return dataclasses.replace(
            found, details={**found.details, **self._power(counted, threshold)}
        )

    def _constant(self, tally: Tally, counted: list[Counts], threshold: float) -> Finding | None:
        """The finding for a column that fails and never changes, if there is one."""
        context, first = self.context, self.context.pilot.rows.x[:, 0]
        stuck = np.flatnonzero(tally["unchanged"] == tally["draws"])
        names = {context.target.entry(j): first[j] for j in stuck.tolist()}
        for counts in counted:
            if counts.name not in names and stuck.size < first.size:
                continue
            p_value, fault = self.worst(counts)
            if p_value <= threshold:
                name = counts.name if counts.name in names else next(iter(names))
                others = f", and so are {stuck.size - 1:,} more" * (stuck.size > 1)
                return self.decide(
                    p_value,
                    threshold,
                    fine=self.fine,
                    fault=f"{constant_text(name, names[name])}{others}; {fault}",
                    plots=counts.plots(len(counted), self.overview),
                    reading=counts.name,
                    constant=True,
                )
        return None

    def _power(self, counted: list[Counts], threshold: float) -> dict[str, Any]:
        """The CDF error that chance can hide from the gap, and the most that the allowances can."""
        draws = counted[0].draws

        def hidden(counts: Counts) -> float:
            ruler = counts.ruler
            outside = (1 - ruler.lumped) * draws
            swallowed = self.context.separate and ruler.lumped > 0.5 and outside < _TELLING
            allowed = counts.doubt + ruler.error + 1 / draws
            return ruler.gap + counts.blur + allowed + ruler.lumped * swallowed

        weakest = max(counted, key=hidden)
        power = {
            "sampling": exposed_error(draws, threshold * GAP / len(counted)),
            "hidden": float(hidden(weakest)),
            "lumped": float(max(counts.ruler.lumped for counts in counted)),
        }
        return {"power": power} | ({"doubt": self._doubt(weakest)} if power["hidden"] > 0.5 else {})

    def _doubt(self, weakest: Counts) -> str:
        unresolved = self.context.target.unresolved(self.context.pilot.rows)
        if weakest.ruler.error + unresolved.mean() > 0.1:
            return (
                "the target's own probabilities could not be worked out closely enough to judge "
                "by. Give a trusted sampler as the reference."
            )
        return (
            f"the values of {weakest.name.rstrip(',')} are too coarse for the target's scale. "
            "Give more digits, or use a wider type."
        )
