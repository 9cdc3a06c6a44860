"""Infers from a sample which values a generator can give, where it does not say."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rngcheck.generators.base import output_type

SAMPLE = 2**16

_MOST_STEPS = 1024
_UNKNOWN_GRID_BITS = 32


def shortfall(integers: np.ndarray) -> float:
    """How many uniform integers of their width would be expected above the largest of these."""
    largest = int(integers.max())
    power = 2 ** largest.bit_length()
    return (power - 1 - largest) * integers.size / power


@dataclass(frozen=True)
class Grid:
    """Floats that stand for the integers floor(u * scale + shift), below `modulus`."""

    modulus: int
    scale: float
    shift: float = 0.0

    @classmethod
    def of(cls, modulus: int) -> Grid:
        """The grid of x / modulus. Only a power of two divides without rounding."""
        return cls(modulus, float(modulus), 0.25 if modulus & modulus - 1 else 0.0)

    def integers(self, floats: np.ndarray) -> np.ndarray:
        steps = (floats * self.scale + self.shift).astype(np.int64)
        # A 1.0 comes from rounding up or from counting from 1, and either way 0 is short of it.
        steps[steps >= self.modulus] = 0
        return steps.astype(output_type(self.modulus))


def float_grid(floats: np.ndarray) -> Grid:
    """The finest grid on which these floats in [0, 1] are uniform if their generator is sound.

    Bits that come from rounding, or from dividing by a number that is no power of two, are not
    random, and are left out.
    """
    values = np.unique(floats)
    steps = (values * 2.0**53).astype(np.int64)
    upper = steps[(values >= 0.5) & (values < 1)]
    precision = 53 - _trailing_zeros(upper) if upper.size else 53
    exact = not np.any(values * 2.0**precision % 1)
    if (not exact or precision > 50) and (grid := _even_spacing(values, 2.0**-precision)):
        return grid
    if not exact:
        return Grid.of(2 ** max(min(precision - 1, _UNKNOWN_GRID_BITS), 1))
    bits = 53 - _trailing_zeros(steps - steps[0])
    # Sums and differences of uniforms round to even, which tilts their last few bits.
    while bits > 50 and abs((steps >> 53 - bits & 1).mean() - 0.5) > 3 / np.sqrt(steps.size):
        bits -= 1
    return Grid.of(2 ** max(bits, 1))


def _trailing_zeros(integers: np.ndarray) -> int:
    union = int(np.bitwise_or.reduce(integers))
    return (union & -union).bit_length() - 1 if union else 0


def _even_spacing(values: np.ndarray, ulp: float) -> Grid | None:
    """The grid of (x + offset) / m that holds these sorted values, if it is coarse enough to see.

    The smallest gap is a few steps. Each guess at how many is sharpened on ever longer distances,
    each of which must be a whole number of steps.
    """
    offsets = values - values[0]
    distances = np.unique(np.concatenate([np.diff(values), offsets[1:]]))
    if not distances.size:
        return None
    steps = distances[0] / np.arange(1, _MOST_STEPS + 1)
    steps = steps[steps > 16 * ulp]
    rungs = np.searchsorted(distances, distances[0] * 2.0 ** np.arange(1, 54))
    for distance in distances[np.unique(np.minimum(rungs, distances.size - 1))]:
        steps = distance / np.rint(distance / steps)

    def holds(step: float, sample: np.ndarray) -> bool:
        return bool(np.abs(sample - np.rint(sample / step) * step).max() <= 4 * ulp)

    few = offsets[:: max(offsets.size // 64, 1)]
    step = next((step for step in steps if holds(step, few) and holds(step, offsets)), None)
    if step is None or step > 0.5:
        return None
    scale = float(1 / step)
    modulus, power = round(scale), 2 ** round(np.log2(scale))
    # Both x / (2^k - 1) and x times a rounded 2^-k come from all 2^k integers.
    if modulus == power - 1 or (abs(scale - modulus) > 0.01 and abs(scale / power - 1) < 1e-6):
        modulus = power
    return Grid(modulus, scale, float(0.75 - (values[0] * scale + 0.25) % 1))
