"""The `support` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.kinds import DrawCheck
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding
from rngcheck.core.support import Interval
from rngcheck.core.wording import number
from rngcheck.targets.grid import Grid
from rngcheck.targets.verified import ruled_out

_MOST_LISTED = 4096


class Support(DrawCheck):
    """Is every draw a value that the target can take?

    One NaN, infinity, value out of range, fraction where integers belong or value of probability
    zero is enough, so there is no p-value. A bound may be overstepped by rounding, and infinity is
    right where the law has mass beyond the largest number of the draws' type. A `support` that the
    user states is held exactly.
    """

    name = "support"
    takes_counts = True
    weight = 0.0

    def observe(self, block: DrawBlock) -> Tally:
        faults = impossible(block.ordered, self.context.grid, self.context.setting.support)
        if nans := block.size - block.numbers:
            faults["NaN"] = np.full(nans, np.nan)
        tally: Tally = {"n": block.size, "faults": {}}
        for kind, values in faults.items():
            value = values[0]
            at = np.argmax(block.values == value if value == value else np.isnan(block.values))
            first = First(((value.item(), block.calls.start + int(at)),))
            counts = block.calls.counts
            count = values.size if counts is None else counts[np.isin(block.values, values)].sum()
            tally["faults"][kind] = {"count": int(count), "first": first}
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, faults = tally.get("n", 0), tally.get("faults", {})
        if not faults:
            return self.finding("pass", f"all {n:,} draws are possible values", statistic=0)
        parts = []
        for kind, fault in faults.items():
            value, position = fault["first"].items[0]
            example = "" if kind == "NaN" else f" is {value!r}"
            verb = "is" if fault["count"] == 1 else "are"
            which = "one" if self.context.setting.counted else f"draw {position + 1:,}"
            parts.append(f"{fault['count']:,} of {n:,} draws {verb} {kind} ({which}{example})")
        counts = {kind: fault["count"] for kind, fault in faults.items()}
        total = sum(counts.values())
        return self.finding("fail", "; ".join(parts) + ".", statistic=total, impossible=counts)


def impossible(
    ordered: np.ndarray, grid: Grid, stated: Interval | None = None
) -> dict[str, np.ndarray]:
    """The impossible ones among sorted values, by what is wrong with them."""
    law = grid.law
    x = ordered.astype(float, copy=False)
    start, stop = np.searchsorted(x, [-np.inf, np.inf], side="right")[0], np.searchsorted(x, np.inf)
    faults = {} if stated is None else {f"outside the support {stated}": stated.outside(ordered)}
    if start or stop < x.size:
        below, above = (grid.rounded.overflow(sign) for sign in (-1, 1))
        faults["infinite"] = np.concatenate(
            [x[: start * int(not below > 1e-18)], x[stop:][: x.size * int(not above > 1e-18)]]
        )
    ordered, x = ordered[start:stop], x[start:stop]
    low, high = law.support
    if law.discrete:
        margin = grid.rounded.reach(np.array(law.support))
    else:
        # A draw near a bound is often a difference of values as large as the law's typical ones.
        ends = np.nan_to_num(np.abs(law.support))
        typical = max(abs(float(grid.quantile(np.array(0.5)))), abs(law.magnitude))
        margin = 2 * grid.precision.error(ends, typical, law.spread)
    start, stop = np.searchsorted(x, low - margin[0]), np.searchsorted(x, high + margin[1], "right")
    faults[f"below the least possible value, {_exactly(low)}"] = ordered[:start]
    faults[f"above the greatest possible value, {_exactly(high)}"] = ordered[stop:][::-1]
    if law.discrete and stop > start:
        faults |= _off_the_lattice(ordered[start:stop], grid)
    return {kind: values for kind, values in faults.items() if values.size}


def _exactly(bound: float) -> str:
    """A bound with digits enough that no draw beyond it reads the same."""
    return f"{bound:.15g}" if abs(bound) < 2.0**53 or abs(bound) > 2.0**64 else str(int(bound))


def _off_the_lattice(ordered: np.ndarray, grid: Grid) -> dict[str, np.ndarray]:
    law = grid.law
    first = np.append(True, ordered[1:] != ordered[:-1])
    x = ordered[first].astype(float)
    if law.atoms is None:
        nearest = np.rint(x - law.offset) + law.offset
        kind = f"not {number(law.offset)} plus a whole number" if law.offset else "not whole"
    else:
        nearest = law.atoms[np.searchsorted(law.atoms[:-1] / 2 + law.atoms[1:] / 2, x)]
        kind = "not in the table, or of weight zero"
    wrong = {kind: abs(x - nearest) > grid.rounded.reach(nearest)}
    if law.atoms is None and x.size <= _MOST_LISTED:
        exact = grid.tolerance(nearest) == 0
        wrong["of probability zero"] = ruled_out(law, grid.survey, nearest) & exact
    return {kind: ordered[mask[np.cumsum(first) - 1]] for kind, mask in wrong.items() if mask.any()}
