"""The `residues` check."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.base import Skip, lazy
from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.integers import (
    as_integers,
    given_range,
    is_wide,
    peak_probabilities,
    require_exact,
)
from rngcheck.checks.draws.common.kinds import DrawCheck, against, require_draws, worst_count
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bonferroni
from rngcheck.targets.verified import probabilities

_REGIONS = 32
_MOST_LISTED = 2**13
_CYCLE = 5040
_MODULI = (2, 3, 4, 5, 7, 8, 9, 10, 16)
_BITS = (np.arange(256)[:, None] >> np.arange(8) & 1).astype(float)


class Residues(DrawCheck):
    """Are the remainders and the bits of integer draws as even as the target says?

    In each of 32 ranges, in 4 groups of those and overall, draws are counted by their remainder
    modulo 2 to 10, 16 and 256, and by each bit. A narrow range's probabilities are summed from the
    target. In a wide one, they are equal to within a bound set by the likeliest value, so the
    support may be far too large to list. The worst count is judged by its exact binomial tail.
    """

    name = "residues"

    def __init__(self, context: DrawContext) -> None:
        super().__init__(context)
        require_exact(context)
        grid = context.grid
        exact = context.holds_exactly(grid.x)
        ends = np.flatnonzero(exact & (grid.cdf > 1e-7) & (grid.cdf < 1 - 1e-7))
        if ends.size < 2:
            raise Skip("the draws' type cannot hold these integers exactly")
        inner = grid.pooled(_REGIONS)
        self.edges = np.union1d(ends[[0, -1]], inner[(inner > ends[0]) & (inner < ends[-1])])
        self.bytes = range(min(8, int(np.log2(np.ptp(grid.x[self.edges]))) // 8 + 1))

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        return is_wide(context.grid, 16)

    def observe(self, block: DrawBlock) -> Tally | None:
        if not block.studied:
            return None
        stops = block.below[self.edges]
        parts = np.split(as_integers(block.ordered[stops[0] : stops[-1]]), stops[1:-1] - stops[0])
        tables = [self._count(part) for part in parts]
        return {"n": block.ordered.size, "counts": np.array(tables)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally, 100)
        counts = tally["counts"]
        sizes = counts[:, :2].sum(axis=1)
        low, high = (bound * sizes[:, None] for bound in self._probabilities)
        tests = []
        for run in (len(counts), 8, 1):
            starts = np.arange(0, len(counts), run)
            seen, least, most, n = (np.add.reduceat(a, starts) for a in (counts, low, high, sizes))
            for columns, name in self._columns():
                size = np.repeat(n, columns.stop - columns.start)
                bounds = (each[:, columns].ravel() / size.clip(1) for each in (least, most))
                p_value, at = worst_count(seen[:, columns].ravel(), size, *bounds)
                row, column = divmod(at, columns.stop - columns.start)
                cell = row, columns.start + column
                first, last = self.edges[[starts[row], min(starts[row] + run, len(counts))]]
                span = f"{self.context.where(first + 1, last)} " if starts.size > 1 else ""
                where = span + name.format(column)
                tests.append((p_value, int(seen[cell]), least[cell], where, most[cell]))
        p_value, worst = bonferroni([test[0] for test in tests])
        _, count, at_least, where, at_most = tests[worst]
        return self.decide(
            p_value,
            threshold,
            fine=f"remainders and bits are even in each of {len(counts)} ranges",
            fault=against(count, at_least, where, at_most),
            hint="Do the integers pass through a float, or come from too few random bits?",
            statistic=count,
        )

    def _columns(self) -> Iterator[tuple[slice, str]]:
        start = 0
        for modulus in (*_MODULI, 256):
            yield slice(start, start + modulus), f"with remainder {{}} modulo {modulus}"
            start += modulus
        yield slice(start, start + 8 * len(self.bytes)), "with bit {} set"

    def _count(self, x: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """One row of counts, in the order of `_columns`."""
        cycle = np.bincount((x - x // _CYCLE * _CYCLE).astype(np.int64), weights, _CYCLE)
        octets = np.ascontiguousarray(x, x.dtype.newbyteorder("<")).view(np.uint8)
        bytes_ = [np.bincount(octets[k::8], weights, 256) for k in self.bytes]
        remainders = [cycle.reshape(-1, modulus).sum(axis=0) for modulus in _MODULI]
        return np.concatenate([*remainders, bytes_[0], *(byte @ _BITS for byte in bytes_)])

    @lazy
    def _probabilities(self) -> tuple[np.ndarray, np.ndarray]:
        """Bounds on the probability of each column, given the range."""
        grid, law = self.context.grid, self.context.law
        moduli, bits = (*_MODULI, 256), np.arange(8 * len(self.bytes))
        even = np.concatenate([*(np.full(m, 1 / m) for m in moduli), np.full(bits.size, 0.5)])
        # A class is made of runs this long. A unimodal law tilts it by at most one run's mass.
        runs = np.concatenate([np.ones(sum(moduli)), 2.0**bits])
        peaks, low, high = peak_probabilities(grid), [], []
        for first, last in zip(self.edges[:-1], self.edges[1:], strict=True):
            mass = max(grid.cdf[last] - grid.cdf[first], 1e-300)
            doubt = runs * peaks[first + 1 : last + 1].max() / mass
            least, most = even - doubt, even + doubt
            if grid.x[last] - grid.x[first] <= _MOST_LISTED and abs(grid.x[last]) < 2.0**53:
                x = np.arange(grid.x[first] + 1, grid.x[last] + 1)
                bounds = given_range(*probabilities(law, grid.survey, x))
                listed = [self._count(as_integers(x), bound) for bound in bounds]
                if (listed[1] - listed[0])[0] < max(2 * doubt[0], 1e-4):
                    least, most = listed
            low.append(least)
            high.append(most)
        return np.clip(low, 0, 1), np.clip(high, 0, 1)
