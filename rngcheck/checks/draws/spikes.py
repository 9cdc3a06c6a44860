"""The `spikes` check."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DrawCheck, require_draws
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_at_least, bonferroni

_KEPT = 64
_HARMLESS = 2.0**-21


@dataclass(frozen=True)
class Commonest:
    """The most frequent values. Dropping the others can only lower a count."""

    counts: Counter[float]

    def __add__(self, other: Commonest) -> Commonest:
        return Commonest(Counter(dict((self.counts + other.counts).most_common(4 * _KEPT))))


class Spikes(DrawCheck):
    """Is any single value drawn far more often than its neighbours?

    This finds a fallback constant or a clamp that is returned once in a million draws. The count of
    the commonest value is judged by its binomial tail, at the largest probability that the type,
    the target or the repeats among the other values would allow it, times the number of draws. A
    value rarer than 1 in 2^21 is a note.
    """

    name = "spikes"

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        return context.grain.usable

    def observe(self, block: DrawBlock) -> Tally:
        ties, n = block.ties, block.ordered.size
        top = np.argsort(-ties.counts, kind="stable")[:_KEPT]
        counts = Counter(
            dict(zip(ties.values[top].tolist(), ties.counts[top].tolist(), strict=True))
        )
        counts |= Counter(_round_values(block.ordered))
        fine = n * self.context.grain.mass[1:].sum()
        repeats = int((ties.counts - 1).sum())
        return {"n": n, "pairs": fine * fine / 2, "repeats": repeats, "top": Commonest(counts)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, grid = require_draws(tally, 2), self.context.grid
        top = [each for each in tally["top"].counts.most_common(16) if each[1] > 1]
        if not top:
            return self.finding("pass", "no value stands out", statistic=1, p_value=1.0)
        x, counts = np.array([value for value, _ in top], float), np.array([k for _, k in top])
        others = np.maximum(tally["repeats"] - counts / 2, 0)
        chances = np.maximum.reduce(
            [
                self.context.grain.single[np.searchsorted(grid.cuts, x)] * 2,
                np.diff(grid.around(x), axis=0)[0] + 4 * grid.precision.eps + 2 * grid.allowed,
                4 * (others + 20) / tally["pairs"],
            ]
        )
        # One copy makes a value a candidate; the others must then each hit it.
        p_value, at = bonferroni(n * binomial_at_least(counts - 1, n, chances))
        value, copies = top[at]
        return self.decide(
            p_value,
            threshold,
            fine=f"no value stands out; the commonest was drawn {counts[0]:,} times",
            fault=(
                f"the value {value!r} was drawn {copies:,} times or more, "
                f"once in {n / copies:,.0f} draws"
            ),
            hint="Is it a fallback, a clamp or an entry that is never filled?",
            severity="fail" if copies / n > _HARMLESS else "note",
            statistic=copies,
            plots=[_plot(x, counts, at)] if p_value <= threshold else [],
            value=value,
        )


def _round_values(ordered: np.ndarray) -> list[float]:
    """Values such as 0 and 0.5, if they are few. They are worth counting even once in a block."""
    if ordered.dtype.kind != "f":
        return []
    found = np.flatnonzero(ordered.view(np.uint64) << 24 == 0)
    return np.unique(ordered[found]).tolist() if found.size <= _KEPT else []


def _plot(x: np.ndarray, counts: np.ndarray, worst: int) -> Plot:
    layers = (
        layer("hline", "expected", "once", y=[1]),
        layer("points", "seen", "repeated values", x, counts),
        layer("points", "fault", "the spike", x[[worst]], counts[[worst]]),
    )
    return Plot("The commonest values", "x", "times drawn", layers, y_scale="log")
