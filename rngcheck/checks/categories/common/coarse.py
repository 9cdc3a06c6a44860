"""Recognises rare tokens that are lost to rounding, in a uniform or in a running sum."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.draws.common.census import Census
from rngcheck.checks.draws.common.kinds import worst_count
from rngcheck.targets.chances import Chances
from rngcheck.targets.table import Categories

_FITS = 2e-4
_THROUGH = 0.2
_BITS = range(24, 5, -1)


def in_single_precision(law: Categories, counts: np.ndarray) -> Iterator[tuple[Chances, str]]:
    """The chances that a running sum in float32 leaves, in the ids' order and in the ranks'."""
    right = law.chances
    for order in (np.arange(law.listed.size), law.order):
        p = np.empty(order.size)
        p[order] = np.diff(np.cumsum(right.p[order], dtype=np.float32).astype(float), prepend=0)
        lost = (p == 0) & (right.p > 0)
        mass = right.p[lost].sum()
        # A few get through: roundings may differ, or calls for one draw go another way.
        if lost.any() and (through := counts[:-1][lost].sum() / (counts.sum() * mass)) < _THROUGH:
            p[lost] = through * right.p[lost]
            words = (
                f"The draws fit a running sum in float32, too coarse to give {lost.sum():,} rare "
                f"tokens any chance. They hold {mass:.2g} of the law. Sum in float64, or state a "
                "tolerance."
            )
            yield Chances(p / p.sum(), right.doubtful, right.least), words


def coarse_bits(law: Categories, counts: np.ndarray) -> str:
    """Say so if no token is off by more than 2^-b, and too few of those rarer are ever drawn."""
    census = Census.of(law, law.chances, counts, 0.0)
    p, seen, n = census.p, census.counts, census.n
    for bits in _BITS if n else ():
        step = 2.0**-bits
        common, rare = p > 4 * step, p < step
        if not seen[common].any():
            return ""
        # What the rare ones lose, the others may gain in proportion.
        scaled = p * seen[common].sum() / (n * p[common].sum())
        if worst_count(seen, n, scaled - step, scaled + step)[0] < _FITS:
            continue
        drawn, due = np.count_nonzero(seen[rare]), float(-np.expm1(-n * p[rare]).sum())
        # One that is drawn at all has at most the chance `step`. Else the steps are larger.
        if seen[rare].sum() > 1.2 * drawn * n * step / -np.expm1(-n * step):
            continue
        if drawn < min(0.8 * due, due - 6 * np.sqrt(due)):
            return (
                f"Only {drawn:,} of the tokens rarer than 2^-{bits} were ever drawn, where "
                f"{due:,.0f} should have been, and the likelier ones fit. Are the uniforms too "
                f"coarse, of about {bits} bits?"
            )
        if drawn > due / 2 and due > 100:
            return ""
    return ""
