"""The `pairs` check."""

from __future__ import annotations

import functools

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.kinds import DependenceCheck, require_draws, worst_count
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import chi_squared, count
from rngcheck.numerics.bounds import bonferroni
from rngcheck.numerics.multinomial import fit_by_scale, worst_fit

# What is counted: its name, the offsets of its members, and the step to the next one.
_TUPLES = (
    ("draws 1 and 2, 3 and 4, and so on", (0, 1), 2),
    ("draws 2 and 3, 4 and 5, and so on", (1, 2), 2),
    ("draws two apart", (0, 2), 3),
    ("three successive draws", (0, 1, 2), 3),
)
_BITS = 12
_PER_CELL = 16


class Pairs(DependenceCheck):
    """Are two or three successive draws independent, in every way and not just uncorrelated?

    Disjoint pairs are counted in a table of up to 64 by 64 ranks, and triples in one of 16 by 16 by
    16. Each table is compared with the product of its margins, at every scale, by the exact
    chi-square of the `chi-square` check, and its worst cell by a binomial tail. Taking the margins
    as known makes both conservative.
    """

    name = "pairs"
    apart = True

    def observe(self, block: DrawBlock) -> Tally | None:
        if not block.studied:
            return None
        tally: Tally = {"n": block.size}
        for name, offsets, step in _TUPLES:
            bits, tuples = _BITS // len(offsets), max(0, (block.size - offsets[-1]) // step)
            cells = np.zeros(tuples, np.uint16)
            for offset in offsets:
                cells <<= bits
                cells |= block.codes[offset::step][:tuples] >> 8 - bits
            tally[name] = np.bincount(cells, minlength=2**_BITS).reshape([2**bits] * len(offsets))
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        require_draws(tally, 100)
        rng, tests = self.context.setting.rng(2), []
        for name, _, _ in _TUPLES:
            tests += [(*_overall(tally[name], rng), name), (*_worst_cell(tally[name]), name)]
        p_value, worst = bonferroni([test[0] for test in tests])
        _, statistic, evidence, name = tests[worst]
        return self.decide(
            p_value,
            threshold,
            fine="successive pairs and triples are independent",
            fault=f"{name} depend on each other: {evidence}",
            hint="Do they share a uniform, or come from a generator with a coarse lattice?",
            statistic=statistic,
            plots=[_plot(tally[name], name)] if p_value <= threshold else [],
        )


def _overall(table: np.ndarray, rng: np.random.Generator) -> tuple[float, float, str]:
    counts, masses = _interleaved(table), _interleaved(_independent(table))
    counts, masses = counts[masses > 0], masses[masses > 0]
    run = 2 ** max(0, int(np.ceil(np.log2(_PER_CELL * counts.size / counts.sum()))))
    starts = np.arange(0, counts.size, run if counts.size > 16 else 1)
    counts, masses = np.add.reduceat(counts, starts), np.add.reduceat(masses, starts)
    p_value, fit = worst_fit(fit_by_scale(counts, masses, rng, two_sided=False))
    return p_value, fit.statistic, chi_squared(fit.statistic, fit.freedom)


def _worst_cell(table: np.ndarray) -> tuple[float, float, str]:
    n, masses = int(table.sum()), _independent(table).ravel()
    cells = np.flatnonzero(masses)
    p_value, at = worst_count(table.ravel()[cells], n, masses[cells], masses[cells])
    seen, ranks = int(table.flat[cells[at]]), np.unravel_index(cells[at], table.shape)
    places = ", ".join(f"{(rank + 0.5) / table.shape[0]:.0%}" for rank in ranks)
    evidence = (
        f"{seen:,} lie near the quantiles {places}; {count(n * masses[cells[at]])} were expected"
    )
    return p_value, seen, evidence


def _independent(table: np.ndarray) -> np.ndarray:
    axes = range(table.ndim)
    margins = (table.sum(axis=tuple(a for a in axes if a != axis)) / table.sum() for axis in axes)
    return functools.reduce(np.multiply.outer, margins)


def _interleaved(table: np.ndarray) -> np.ndarray:
    """The cells in Morton's order, in which halving the list halves each axis in turn."""
    bits = _BITS // table.ndim
    order = np.arange(_BITS).reshape(table.ndim, bits).T.ravel()
    return table.reshape([2] * _BITS).transpose(order).ravel()


def _plot(table: np.ndarray, name: str) -> Plot:
    expected = _independent(table) * table.sum()
    if table.ndim == 3:
        table, expected = table[:, :, 8], expected[:, :, 8]
        name += ", the third near the median"
    else:
        table, expected = (t.reshape(32, 2, 32, 2).sum(axis=(1, 3)) for t in (table, expected))
    ratio = np.where(expected > 0, table / expected.clip(1e-300), 1.0).T[::-1]
    image = layer("image", "seen", "seen / expected", ratio.shape, ratio.round(3))
    caption = f"Seen over expected for {name}. Independent draws give no pattern."
    return Plot("Successive draws", "rank of the first", "rank of the second", (image,), caption)
