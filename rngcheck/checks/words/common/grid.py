"""Which of a float's digits came from the generator."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

_SAMPLE = 2**10
_REDUCED = 16


@dataclass(frozen=True)
class Grid:
    """Uniforms that lie at (k + `offset`) / `steps`, for whole k.

    A `rounded` grid is the float type's or the printer's, and the generator's own may be finer.
    """

    steps: int
    offset: float = 0.0
    rounded: bool = False


def find_grid(uniforms: np.ndarray) -> Grid:
    """The coarsest grid that holds these floats from [0, 1], to within their own rounding."""
    # Floats and significant digits are coarsest in the upper half.
    upper = uniforms[(uniforms >= 0.5) & (uniforms <= 1)][:_SAMPLE].astype(float)
    if np.unique(upper).size < 8:
        upper = uniforms[(uniforms >= 0) & (uniforms <= 1)][:_SAMPLE].astype(float)
    if np.unique(upper).size < 2:
        return Grid(2)
    written = _written(upper)
    if written.steps == 10**8 and np.array_equal(
        upper.astype("f4").astype(str).astype(float), upper
    ):
        return Grid(2**24)  # The shortest text that reads back as each float32.
    powers = [2**k for k in range(1, written.steps.bit_length())]
    for steps in (*powers, _denominator(upper, written.steps)):
        # The written digits, and the rounding of the generator's division and of this product.
        noise = steps * (1.01 / written.steps + 2.0**-51)
        scaled = (upper - upper[0]) * steps
        fits = 0 < noise < 0.25 and np.abs(scaled - np.rint(scaled)).max() <= noise
        # With few values, a grid nearly as fine as the rounding can fit them by chance.
        if fits and (2 * noise) ** (np.unique(upper).size - 1) * steps < 1e-9:
            offset = upper[0] * steps % 1
            return Grid(steps, offset if noise < offset < 1 - noise else 0.0)
    # The usual denominators, with no offset, can be told even when nearly as fine as the rounding.
    for steps in (power - less for power in powers[1:] for less in (0, 1)):
        noise, scaled = 1.01 * steps / written.steps, upper * steps
        fits = noise < 0.95 and np.abs(scaled - np.rint(scaled)).max() <= noise / 2
        if written.rounded and fits and noise ** np.unique(upper).size < 1e-9:
            return Grid(steps)
    return written


def _written(values: np.ndarray) -> Grid:
    """The grid of binary or decimal digits that the values are written with."""
    ticks = (values * 2.0**53).astype(np.int64)
    spread = int(np.bitwise_or.reduce(ticks - ticks[0]))
    step = spread & -spread or 1
    if step == 1 or values.size < 64:
        for digits in range(1, 16):
            if 10**digits < 2**53 // step and np.array_equal(np.round(values, digits), values):
                return Grid(10**digits, rounded=True)
    offset = int(ticks[0]) % step / step
    return Grid(max(2, 2**53 // step), offset, rounded=not offset)


def _denominator(values: np.ndarray, precision: int) -> int:
    """A small q that brings q times each difference near a whole number, found by LLL."""
    import flint

    scale = 2**64
    differences = [round(float(d) * scale) for d in np.diff(values[: _REDUCED + 1])]
    unit = np.eye(len(differences) + 1, dtype=int).tolist()
    weight = scale // precision
    basis = [[weight, *differences], *([entry * scale for entry in row] for row in unit[1:])]
    return abs(int(flint.fmpz_mat(basis).lll()[0, 0])) // weight
