"""A law as it looks once its draws are rounded to some precision."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from rngcheck.numerics.precision import FLOAT32, FLOAT64, ULPS, Precision
from rngcheck.targets.law import Law

_MOST_LUMPS = 1024


@dataclass(frozen=True)
class Lump:
    """A `mass` that the type cannot tell from `centre`: an atom, an underflow or a pile-up.

    Its draws lie from `start` to `stop`. It is no `atom` if the law itself spreads it out.
    """

    centre: float
    start: float
    stop: float
    mass: float
    atom: bool = False


@dataclass(frozen=True)
class Rounded:
    law: Law
    precision: Precision

    @functools.cached_property
    def _terms(self) -> float:
        """A value near 0 may be a difference of others, as 3 * 0.1 - 0.3 is."""
        atoms = self.law.atoms
        if atoms is None:
            return abs(self.law.magnitude)
        return float(min(abs(atoms).max(), 16 * np.diff(atoms).min(initial=np.inf)))

    @property
    def largest(self) -> float:
        """Greater magnitudes may overflow, since a draw is scaled only after it is made."""
        law, largest = self.law, self.precision.largest
        return min(largest, abs(law.magnitude) + largest * min(law.spread, 1.0))

    def error(self, x: np.ndarray) -> np.ndarray:
        """How far rounding may move a draw at x."""
        error = self.precision.error(x, self.law.magnitude, self.law.spread)
        if self.law.discrete or self.law.support != (0, np.inf):
            return error
        return np.maximum(error, self.precision.error_of_exp(x))

    def reach(self, values: np.ndarray) -> np.ndarray:
        """How far a draw may lie from each value of a discrete law.

        A whole number must be hit exactly, where the type and the printed digits can hold it.
        """
        values, precision = np.nan_to_num(values), self.precision
        if not self.law.whole:
            # A table's values may themselves have been worked out, or written, to 12 digits.
            terms = np.maximum(abs(values), self._terms)
            return precision.error(values, terms, self.law.spread) + 1e-12 * terms
        size = np.maximum(abs(values), abs(self.law.magnitude))
        ulp, digit = precision.ulp(size), precision.last_digit(values)
        held = (ulp <= 1) | (size <= 2.0**precision.bits)
        return np.where(held, 0.0, ULPS * ulp) + np.where(digit > 1, digit / 2, 0.0)

    def tolerance(self, x: np.ndarray) -> np.ndarray:
        """How far the law must be read beyond x, to take in every draw that is counted up to x."""
        if not self.law.discrete:
            return self.error(x)
        if self.law.whole and self.law.atoms is None:
            return self.reach(x)
        gap = np.maximum(self.cuts(x) - x, 0.0)
        reach = np.maximum(self.reach(x), self.reach(x + 2 * gap))
        return np.where(reach < gap, 0.0, reach + gap)

    def bounds(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The most that P(draw <= x) and P(draw > x) can be."""
        largest, tolerance = self.largest, self.tolerance(x)
        with np.errstate(over="ignore"):
            up, down = x + tolerance, x - tolerance
        # A value beyond the type's range overflows to infinity, or is held at the largest one.
        down, up = down.clip(max=largest), up.clip(min=-largest)
        below, above = self.law.tails(up)[0], self.law.tails(down)[1]
        return np.nan_to_num(below, nan=1.0), np.nan_to_num(above, nan=1.0)

    def cuts(self, x: np.ndarray) -> np.ndarray:
        """What draws are compared with: for a discrete law, points midway to the next value."""
        atoms = self.law.atoms
        if atoms is None:
            return x + 0.5 * (self.law.discrete & (abs(x) < 2.0**51))
        following = np.append(atoms, np.inf)[np.searchsorted(atoms, x, side="right")]
        with np.errstate(invalid="ignore"):
            half = np.where(np.isfinite(following), (following - x) / 2, 2 * self.reach(x) + 0.5)
        # Below the least value, the cut keeps clear of that value's rounding.
        clear = np.maximum(half, 2 * self.reach(following))
        return np.where(x < atoms[0], np.minimum(x + half, following - clear), x + half)

    def holds_one_value(self, x: np.ndarray) -> np.ndarray:
        """For each cell between these edges of a discrete law, whether it has at most one value."""
        law = self.law
        edges = np.concatenate([[law.support[0] - 1], x, [law.support[1]]])
        if law.atoms is None:
            return np.diff(edges) < 1.5
        return np.diff(np.searchsorted(law.atoms, x, "right"), prepend=0, append=law.atoms.size) < 2

    def lumps(self, x: np.ndarray, below: np.ndarray, heavy: float) -> list[Lump]:
        """Those of a continuous law whose CDF is `below` at x. `heavy` jumps may be atoms."""
        if self.law.discrete:
            return []
        rises = np.diff(below, prepend=below[0])
        jumps = np.flatnonzero(rises > heavy)
        jumps = jumps[np.argsort(-rises[jumps], kind="stable")[:_MOST_LUMPS]]
        # Of those that overlap, the first is kept.
        centres = np.array([*self.law.support, 0.0, *x[jumps]])
        centres = centres[abs(centres) < self.precision.largest / 2]
        unprinted = Rounded(self.law, replace(self.precision, decimals=None, digits=None))
        with np.errstate(all="ignore"):
            # An edge has an error of its own, except just outside the cell of underflow.
            room = np.where(centres == 0, 1.001, 2.0)
            radius, printed = (room * each.error(centres) for each in (unprinted, self))
            near, around = (self._mass(centres, factor * radius) for factor in (1, 3))
            atoms = self._mass(centres, 2 * FLOAT64.spacing(centres)) > 0.9999 * near
            atoms &= self.law.density(np.array([self.law.centre])) is None
            # Of a pile-up, only what would be stored as one number is beyond telling.
            same = np.where(centres == 0, near, self._mass(centres, self.precision.ulp(centres)))
        # A smooth density would put twice the mass of the inner third into the outer two.
        found: list[Lump] = []
        for i in np.flatnonzero((near > 2 * (around - near)) & (near > 1e-6)):
            centre, reach = float(centres[i]), float(printed[i]) * (1 + self.precision.printed)
            start, stop = centre - reach, centre + reach
            if all(stop < other.start or start > other.stop for other in found):
                found.append(Lump(centre, start, stop, float(same[i]), bool(atoms[i])))
        return found + self._overflows(x, below)

    def overflow(self, sign: int) -> float:
        """The mass beyond the type's range on one side.

        A CDF's own terms may overflow in float64, so there a tail is also taken as a power.
        """
        points = sign * self.largest ** np.array([0.2, 0.4, 1])
        near, far, last = self.law.tails(points.clip(max=self.law.reach))[sign > 0]
        as_a_power = far * (far / near) ** 3 if far > 0 and self.precision.type == FLOAT64 else 0.0
        return float(max(last, as_a_power))

    def _overflows(self, x: np.ndarray, cdf: np.ndarray) -> list[Lump]:
        largest = self.largest
        last = largest - 2 * float(self.error(np.array(largest)))
        below, above = self.law.tails(np.array([-largest, largest]))
        # A CDF that is integrated numerically may give anything that far out.
        lower = min(below[0], cdf[x >= -largest].min(initial=1.0))
        upper = min(above[1], 1 - cdf[x <= largest].max(initial=0.0))
        sides = Lump(-np.inf, -np.inf, -last, lower), Lump(np.inf, last, np.inf, upper)
        return [side for side in sides if side.mass > 1e-6]

    def _mass(self, centres: np.ndarray, radius: np.ndarray) -> np.ndarray:
        return self.law.tails(centres + radius)[0] - self.law.tails(centres - radius)[0]


def for_values(law: Law, precision: Precision, pilot: np.ndarray, text: bool) -> Precision:
    """Settle the precision of draws from a discrete law, whose few values say little by themselves.

    Values that printing would leave as they are need no allowance for it. And the table, or the
    draws, may have been through single precision, which is allowed where it confuses no two values.
    """
    if not law.discrete or (law.whole and law.atoms is None):
        return precision
    seen = np.unique(pilot[np.isfinite(pilot)].astype(float))
    values = law.floor(seen + 0.5) if law.atoms is None else law.atoms
    gaps = np.ones(values.size) if law.atoms is None else np.diff(values, append=np.inf)
    if precision.guessed and precision.printed:
        digit = precision.last_digit(values)
        unmoved = np.allclose(np.rint(values / digit) * digit, values, rtol=1e-12, atol=0)
        if unmoved or not (text or (digit < gaps).all()):
            assumed = precision.widened and precision.type == FLOAT32
            precision = Precision(FLOAT64 if assumed else precision.type)
    if precision.type != FLOAT64 or law.whole:
        return precision
    single = replace(precision, type=FLOAT32)
    through = any((FLOAT32.nearest(each) == each).all() for each in (seen, values))
    return (
        single if through and (4 * Rounded(law, single).error(values) < gaps).all() else precision
    )
