"""The `same-law` check."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.checks.references.common.comparison import Comparison
from rngcheck.checks.references.common.context import Block
from rngcheck.checks.references.common.counts import Counts, Test
from rngcheck.checks.rows import constant_text
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.power import exposed_error

_GAP_SHARE = 0.25


class SameLaw(Comparison):
    """Does the subject fall in each range as often as the reference does?

    As many draws of each are counted in cells that are cut at the quantiles of a separate
    pilot. Given both counts together, the subject's count in a range is hypergeometric and is held
    to Bennett's and Chernoff's bounds. The chi-square sum at each scale has a moment generating
    function below that of its limit, and is held to Chernoff's bound. The largest gap between the
    CDFs is held to Hoeffding's, which gives the stated power; with a tolerance, only that is
    judged. Draws that rounding leaves in doubt count in the subject's favour. Arrays are compared
    entry by entry, lists by their length, and whole numbers by their remainders modulo 120 too.
    """

    name = "same-law"
    weight = 2.0
    fine = "the draws fall in each range as often as the reference's do"
    overview = True

    def names(self) -> list[str]:
        context = self.context
        return context.columns if context.target.shape else list(context.scales)

    def tests(self, counts: Counts) -> Iterator[Test]:
        tolerance = self.context.setting.tolerance
        if not tolerance:
            yield from counts.body(1 - _GAP_SHARE)
        yield counts.gap(tolerance, _GAP_SHARE)

    def observe(self, block: Block) -> Tally:
        columns = len(self.context.columns)
        unchanged = block.values[:, :columns] == self.context.pilot.values[:1, :columns]
        return super().observe(block) | {"unchanged": unchanged.sum(axis=0)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        found, counted = super().judge(tally, threshold), self.counted(tally)
        if found.verdict == "fail":
            return self._constant(tally, counted, threshold) or found
        return dataclasses.replace(
            found, details={**found.details, **self._power(counted, threshold)}
        )

    def _constant(self, tally: Tally, counted: list[Counts], threshold: float) -> Finding | None:
        """The finding for a column that fails and never changes, if there is one."""
        for j in np.flatnonzero(tally["unchanged"] == counted[0].draws):
            counts, value = counted[j], self.context.pilot.values[0, j]
            p_value, test = self.worst(counts, len(counted))
            if p_value <= threshold:
                text = constant_text(counts.name, float(value))
                if counts.labels:
                    text = (
                        f"the label is constant: it is {counts.labels[value]!r:.40} in every draw"
                    )
                return self.decide(
                    p_value,
                    threshold,
                    fine=self.fine,
                    fault=f"{text}; {test.fault()}",
                    plots=self.plots(counts),
                    measure=counts.name,
                    constant=True,
                    likely_bug="a constant",
                )
        return None

    def _power(self, counted: list[Counts], threshold: float) -> dict[str, Any]:
        """In the weakest column, the gap that chance and cells can hide, and that rounding can."""
        context, found = self.context, []
        for counts in counted[: len(context.columns)]:
            scale, cells = context.scales[counts.name], np.diff(counts.theirs)
            cells[scale.whole] = 0
            widest = (cells.max() + 3 * cells.max() ** 0.5) / counts.draws
            each = threshold * _GAP_SHARE / len(counted) / counts.edges.size
            sampling = math.sqrt(2) * exposed_error(counts.draws, each) + widest
            found.append((sampling, scale.blur + context.beyond[counts.name], counts.name))
        sampling, rounding, name = max(found, key=lambda each: each[0] + each[1])
        details: dict[str, Any] = {
            "power": {"sampling": float(sampling), "rounding": float(rounding)}
        }
        if rounding > 0.5:
            details["doubt"] = (
                f"{name} is stored too coarsely for the reference's scale. "
                "Give more digits, or use a wider type."
            )
        return details
