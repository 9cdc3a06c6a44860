"""The `repeats` check."""

from __future__ import annotations

from typing import Any

import numpy as np

from rngcheck.checks.base import Skip
from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.grain import GROUPS, expected_repeats
from rngcheck.checks.draws.common.kinds import DrawCheck
from rngcheck.checks.draws.common.window import Window
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import chance, count
from rngcheck.numerics.bounds import bonferroni, poisson_at_least, poisson_at_most

LEAST_BITS = 22
# Arithmetic on a 53-bit uniform may well lose a few bits.
_FULL_BITS = 44
# Single precision has none to spare above LEAST_BITS, and its arithmetic may lose this many.
_LOST_BITS = 2
AT_LEAST_BITS, AT_FULL_BITS, AT_EVERY_INTEGER = range(3)


class Repeats(DrawCheck):
    """Do values repeat more often than their type and the target explain?

    Repeats are counted in each block, and across blocks in one narrow range. Their number is at
    most Poisson, with a mean that follows from the spacing of the draws' type. The excess gives the
    effective bits: the draws repeat as if there were 2^bits equally likely values. Under 22 bits
    fails, or 20 in single precision, and a smaller loss is a note. For integers any excess fails,
    since some values are then out of reach, and so do too few repeats.
    """

    name = "repeats"

    def __init__(self, context: DrawContext) -> None:
        super().__init__(context)
        self.window = Window(context)
        if context.setting.tolerance:
            raise Skip("a tolerance excuses a coarse resolution")
        if not context.grain.usable:
            raise Skip(f"the target has too few values in {context.precision} for repeats to tell")
        self.discrete = context.law.discrete

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        return not context.law.discrete or context.grain.usable

    def observe(self, block: DrawBlock) -> Tally:
        grain, ties = self.context.grain, block.ties
        draws = np.bincount(grain.group[1:-1], np.diff(block.below), GROUPS)
        return {
            "draws": draws,
            "pairs": draws * (draws - 1) / 2,
            "repeats": np.bincount(ties.groups, ties.counts - 1, GROUPS),
            "expected": self._expected(draws, grain.mass, grain.fewest, grain.most),
            "examples": First(tuple(ties.values[:: max(1, ties.values.size // 16)].tolist()), 16),
            "window": self.window.observe(block),
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally or tally["pairs"][1:].sum() < 1:
            raise Skip("there are too few draws for any to repeat")
        repeats, expected = self._counts(tally)
        self._require_no_atoms(tally["examples"].items)
        bits, seen = self._bits(tally), int(tally["repeats"].sum())
        coarse, at = bonferroni(poisson_at_least(repeats, expected[AT_LEAST_BITS]))
        lossy, at_lossy = bonferroni(poisson_at_least(repeats, expected[AT_FULL_BITS]))
        least_expected = expected[AT_EVERY_INTEGER, 0]
        scarce = float(poisson_at_most(repeats[0], least_expected)) if self.discrete else 1.0
        p_value = min(1.0, 2 * min(lossy, scarce) if self.discrete else lossy)
        rest: dict[str, Any] = {
            "statistic": seen,
            "p_value": p_value,
            "repeats": seen,
            "effective_bits": bits,
        }
        if p_value > threshold:
            kind = "the target" if self.discrete else self.context.precision
            fine = f"{seen:,} repeats, as is right for {kind}"
            none = f"no repeats: about {bits:.0f} effective bits or more"
            return self.finding("pass", fine if seen else none, **rest)
        if scarce < lossy:
            message = f"{seen:,} draws repeat an earlier one, too few: {count(least_expected)} were"
            message += f" expected ({chance(p_value)}). Are they drawn without replacement?"
            return self.finding("fail", message, **rest)
        fails = self.discrete or coarse <= threshold
        at = at if fails and not self.discrete else at_lossy
        explained = count(expected[AT_FULL_BITS, at])
        places = ", and fewer in places" * bool(fails and not self.discrete and bits >= LEAST_BITS)
        message = (
            f"the draws have {bits:.1f} effective bits{places}: {repeats[at]:,.0f} repeat an "
            f"earlier one, where the target and the type explain {explained} ({chance(p_value)})."
        )
        if fails:
            message += " Is a uniform too coarse, or the same stream used again?"
        return self.finding("fail" if fails else "note", message, **rest)

    def _expected(
        self, draws: np.ndarray, mass: np.ndarray, fewest: np.ndarray, most: np.ndarray
    ) -> np.ndarray:
        """Rows `AT_LEAST_BITS`, `AT_FULL_BITS` and `AT_EVERY_INTEGER`: the mean number of repeats.

        A range of probability `mass` holds mass * 2^bits values of a uniform with that many bits,
        and no more than the `fewest` that its type is sure to offer. Fewer values repeat more, so
        the first two rows are upper bounds. No range has over `most` integers: a lower bound.
        """
        full = min(_FULL_BITS, self.context.precision.bits - 2)
        least, whole = (np.minimum(fewest, mass * 2.0**b) for b in (min(LEAST_BITS, full), full))
        if full <= LEAST_BITS and not self.discrete:
            least = least / 2**_LOST_BITS
        return np.array([expected_repeats(draws, each) for each in (least, whole, most)])

    def _counts(self, tally: Tally) -> tuple[np.ndarray, np.ndarray]:
        """Repeats and their expected numbers: in all, in the window, and in each group."""
        grain, window = self.context.grain, self.window
        expected = tally["expected"]
        if not self.context.in_order:
            # Sorting has put all the copies of a value into the same block.
            expected = self._expected(tally["draws"], grain.mass, grain.fewest, grain.most)
        pooled = window.values(tally["window"])
        sizes = (np.array([each]) for each in (pooled.size, window.mass, window.fewest, np.inf))
        present = np.flatnonzero(grain.mass[1:]) + 1
        repeats, expected = tally["repeats"][present], expected[:, present]
        return (
            np.concatenate([[repeats.sum(), pooled.size - np.unique(pooled).size], repeats]),
            np.hstack([expected.sum(axis=1, keepdims=True), self._expected(*sizes), expected]),
        )

    def _bits(self, tally: Tally) -> float:
        """The resolution that would give this many repeats; without any, a lower bound.

        It inverts `expected_repeats`, which is the occupancy problem's mean (Knuth, TAOCP vol. 2,
        3.3.2 I), over a ladder of resolutions.
        """
        pooled, by_group = self.window.values(tally["window"]), tally["draws"][1:]
        draws, repeats = by_group.sum(), tally["repeats"].sum()
        # Repeats are sought within a block, and pairs are counted within a group of a block.
        partners_in_group = 1 + 2 * tally["pairs"][1:].sum() / draws
        chance_of_same_group = by_group @ by_group / draws**2
        block_size = partners_in_group / chance_of_same_group if self.context.in_order else draws
        ladder = np.arange(0, 64, 0.05)
        values = self.context.grain.mass[1:].sum() * 2**ladder
        in_blocks = expected_repeats(np.array(block_size), values) * draws / block_size
        estimate = ladder[np.argmin(abs(np.log(in_blocks / max(repeats, 1) + 1e-300)))]
        # A stream that is used again repeats across blocks, which only the window sees.
        if (across_blocks := pooled.size - np.unique(pooled).size) > 100:
            in_window = expected_repeats(np.array(pooled.size), self.window.mass * 2**ladder)
            estimate = min(estimate, ladder[np.argmin(abs(in_window - across_blocks))])
        return round(float(estimate), 2)

    def _require_no_atoms(self, examples: tuple[float, ...]) -> None:
        """A user's CDF may have jumps too small for the grid to find. Repeats are then right."""
        if examples and not self.discrete:
            x, grid = np.array(examples, float), self.context.grid
            single = self.context.grain.single[np.searchsorted(grid.cuts, x)]
            if np.median(np.diff(grid.around(x), axis=0)[0] - 100 * single) > 1e-13 + grid.error:
                raise Skip("the target's CDF jumps at the values that repeat")
