"""The `residues` check on categories."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.categories.common.context import CategoryContext
from rngcheck.checks.categories.common.kinds import CensusCheck
from rngcheck.checks.draws.common.census import Census
from rngcheck.checks.draws.common.kinds import against, worst_count
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_at_most, binomial_deviance

_MODULI = (2, 3, 4, 5, 7, 8, 9, 10, 16)
_CYCLE = 5040
_FEWEST = 16


class Residues(CensusCheck):
    """Is any class of ids, by remainder or by one bit, drawn too often or too seldom?

    An id that passes through a narrow type, or a lane of a vector that is skipped, loses such a
    class. Each is judged by its exact binomial tail, times their number. The class is named only
    if it explains the counts better than any run by rank does.
    """

    name = "residues"

    @classmethod
    def applies(cls, context: CategoryContext) -> bool:
        return context.law.atoms.size >= _FEWEST

    def examine(self, census: Census, threshold: float) -> Finding:
        ids = census.law.listed[census.places].astype(np.int64)
        bits = range(int(ids.max()).bit_length())
        classes = [(m, r) for m in _MODULI for r in range(m)] + [(0, bit) for bit in bits]
        seen, mass = (_by_class(ids, each, bits) for each in (census.counts, census.p))
        low, high = census.bounds(mass)
        p_value, at = worst_count(seen, census.n, low, high)
        # A class that is never drawn is a cause, unless the rarest are all lost as well.
        empty = np.where(seen == 0, low, 0.0)
        vanished = census.n * empty.max() > np.log(2 * seen.size / threshold)
        if vanished := vanished and census.rarest[0].p_value > threshold:
            at = int(np.argmax(empty))
            p_value = 2 * seen.size * float(binomial_at_most(0, census.n, low[at]))
        (modulus, which), fault, pattern = classes[at], "", ""
        if p_value <= threshold:
            members = np.flatnonzero(ids % modulus == which if modulus else ids >> which & 1)
            where = f"of {census.some(members)}"
            fault = against(int(seen[at]), census.n * low[at], where, census.n * high[at])
            if vanished or _explains(census, seen[at], mass[at]):
                has = f"remainder {which} modulo {modulus}" if modulus else f"bit {which} set"
                what = "place in the list" if census.law.noun == "label" else "id"
                pattern = f"They are those whose {what} has {has}."
        return self.decide(
            p_value,
            threshold,
            fine="no class of ids is favoured",
            fault=fault,
            hint=pattern,
            statistic=seen[at],
            pattern=pattern or None,
        )


def _by_class(ids: np.ndarray, weights: np.ndarray, bits: range) -> np.ndarray:
    cycle = np.bincount(ids % _CYCLE, weights, _CYCLE)
    octets = [np.bincount(ids >> bit & 255, weights, 256) for bit in bits[::8]]
    by_bit = [octets[bit // 8] @ (np.arange(256) >> bit % 8 & 1) for bit in bits]
    return np.concatenate([*(cycle.reshape(-1, m).sum(axis=0) for m in _MODULI), by_bit])


def _explains(census: Census, seen: float, mass: float) -> bool:
    """Whether a class is so much further off than any run by rank that it is no mere symptom."""
    run = census.runs
    by_rank = binomial_deviance(run.seen, census.n, census.p[run.first : run.stop].sum())
    return bool(binomial_deviance(seen, census.n, mass) > 2 * by_rank)
