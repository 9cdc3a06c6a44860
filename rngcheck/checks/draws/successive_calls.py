"""The `calls` check."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import special

from rngcheck.checks.base import Skip
from rngcheck.checks.draws.common.balance import HALVES, scatter
from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DependenceCheck
from rngcheck.checks.draws.common.ranks import SERIES
from rngcheck.checks.tally import First, Greatest, Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bennett, bonferroni

_CLASSES = ((1, 1), (2, 8), (9, 128), (129, 2**62))
_KEPT = 4096
_EQUAL_POSITIONS = "at equal positions of successive"
_NORMAL_ENOUGH = 1000


class SuccessiveCalls(DependenceCheck):
    """Is each call independent of the one before, and free to vary as a whole?

    The scores at equal positions of successive calls, and the last of one call with the first of
    the next, are multiplied and judged by Bennett's inequality. The number of a call's draws in the
    upper and in the outer half of the law is binomial, and is judged by a two-sided chi-square: it
    scatters too much when a call shares one noise, and too little when a call is standardised. So
    do the mean scores of large calls, which are judged by the lower tail of a chi-square.
    """

    name = "calls"

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        bench = context.setting.bench
        return bench is not None and not bench.scalar

    def observe(self, block: DrawBlock) -> Tally | None:
        sizes = block.calls.sizes
        if not (block.studied and sizes.size):
            return None
        starts = np.cumsum(sizes) - sizes
        products: Tally = {}
        for name, scores in zip(SERIES, block.scores, strict=True):
            for link, first, second in _links(scores.series, starts, sizes):
                sums = np.array(
                    [(first * second).sum(dtype=float), first.size * scores.variance**2]
                )
                products[name, link] = products.get((name, link), 0) + sums
        counts: Tally = {}
        for half, mark in zip(HALVES, block.marked, strict=True):
            marked = np.add.reduceat(mark, starts, dtype=np.int64)
            for low, high in _CLASSES[1:]:
                chosen = np.flatnonzero((sizes >= low) & (sizes <= high))[:_KEPT]
                rows = zip(marked[chosen].tolist(), sizes[chosen].tolist(), strict=True)
                counts[half, _sized(low)] = First(tuple(rows), _KEPT)
        step = Greatest(max(scores.largest for scores in block.scores) ** 2)
        return {"products": products, "counts": counts, "step": step, "means": self._means(block)}

    def _means(self, block: DrawBlock) -> Tally:
        """The mean scores of large calls. Where one value is common, they are far from normal."""
        if block.histogram.max() > block.size / 3:
            return {}
        sizes, means = block.calls.sizes, {}
        large = sizes >= _NORMAL_ENOUGH
        for name, scores, table in zip(
            SERIES, block.scores, self.context.ranks.tables, strict=True
        ):
            sums = np.add.reduceat(scores.series, np.cumsum(sizes) - sizes, dtype=float)[large]
            centre = block.histogram @ table / block.size
            rows = np.column_stack([centre + sums / sizes[large], sizes[large] / scores.variance])
            means[name] = First(tuple(rows), _KEPT)
        return means

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("products"):
            raise Skip("the sampler was not asked for draws in batches")
        rng, tests, alike = self.context.setting.rng(4), [], []
        # Large calls are few, and may be alike by chance if each has a noise of its own.
        small_calls = [f"{_EQUAL_POSITIONS} {_sized(size)}" for size in (1, 2)]
        for (name, link), (total, variance) in tally["products"].items():
            p_value = 2 * float(bennett(abs(total), variance, tally["step"].value))
            sigmas = total / np.sqrt(max(variance, 1e-300))
            fault = f"{name} {link} are correlated, by {sigmas:+.1f} standard errors"
            tests.append((p_value, fault, "Is the generator seeded anew, or a buffer reused?"))
            if link in small_calls and sigmas > 0:
                alike.append(tests[-1])
        for (half, calls), rows in tally["counts"].items():
            counts, sizes = np.array(rows.items, np.int64).reshape(-1, 2).T
            p_value, ratio = scatter(counts, sizes, rng)
            fault = f"in {calls}, the count in the law's {half} has {ratio:.3g} times the variance"
            hint = "Does a call share one draw?" if ratio > 1 else "Is each call standardised?"
            tests.append((p_value, f"{fault} that it should", hint))
        for name, rows in tally["means"].items():
            tests.append(_too_steady(name, np.array(rows.items).reshape(-1, 2)))
        p_value, worst = bonferroni([test[0] for test in tests])
        # Calls that repeat each other upset every other test here.
        repeated = min(alike, key=lambda test: test[0], default=(1.0, "", ""))
        cause = "repeated calls" * bool(repeated[0] * len(tests) <= threshold)
        own, fault, hint = repeated if cause else tests[worst]
        fine = "calls of every size are independent of each other"
        p_value = max(p_value, min(own * len(tests), 1.0))
        return self.decide(p_value, threshold, fine=fine, fault=fault, hint=hint, cause=cause)


def _too_steady(name: str, rows: np.ndarray) -> tuple[float, str, str]:
    means, weights = rows[np.isfinite(rows[:, 1])].T
    if means.size < 8:
        return 1.0, "", ""
    total, freedom = weights @ (means - np.average(means, weights=weights)) ** 2, means.size - 1
    fault = f"the mean of a large call's {name} has {total / freedom:.2g} times the variance"
    # Only the centre of the normal law is relied on here, and with a margin.
    p_value = float(special.chdtr(freedom, 1.1 * total))
    return p_value, f"{fault} that it should", "Is each call standardised?"


def _sized(size: int) -> str:
    low, high = next(bounds for bounds in _CLASSES if size <= bounds[1])
    span = "1" if high == 1 else f"{low} or more" if high > 2**32 else f"{low} to {high}"
    return f"calls of size {span}"


def _links(
    series: np.ndarray, starts: np.ndarray, sizes: np.ndarray
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    yield (
        "at the end of one call and the start of the next",
        series[starts[1:] - 1],
        series[starts[1:]],
    )
    runs = np.flatnonzero(np.diff(sizes, prepend=0, append=0))
    for first, stop in zip(runs[:-1].tolist(), runs[1:].tolist(), strict=True):
        size = int(sizes[first])
        run = series[starts[first] : starts[stop - 1] + size]
        if stop - first > 1:
            yield f"{_EQUAL_POSITIONS} {_sized(size)}", run[:-size], run[size:]
