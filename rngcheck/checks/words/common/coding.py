"""How the values of a file, pipe or array become words."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.words.common.grid import Grid, find_grid
from rngcheck.core.errors import InputError

# Decimals of a generator's own coarse grid are uneven in their last digits, which are left out.
_DECIMAL_MARGIN = 6
_PROBED = 2**16


@dataclass(frozen=True)
class Coding:
    """A map that takes a sound generator's values to uniform words of `bits` bits.

    Floats are first counted in steps of their `grid`. Whole numbers from `low` up that fill `bits`
    bits are the words. Others are taken to be the `span` numbers from `low` up.
    """

    bits: int
    grid: Grid | None = None
    low: int = 0
    span: int | None = None

    @property
    def plain(self) -> bool:
        """Whether the values are the words. Other codings fill out their words with noise."""
        return self.grid is None and self.span is None

    @property
    def integers(self) -> range | None:
        """The range that integers were taken to have, where they fill no width."""
        if self.span is None or self.grid is not None:
            return None
        return range(self.low, self.low + self.span)

    def words(self, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Convert one block. `rng` supplies noise for the bits that the values leave open."""
        whole = _whole(values) if self.grid is None else _steps(values, self.grid, rng)
        if self.span is not None:
            return self._spread(whole, self.span, rng)
        if self.grid is None and self.bits < 8 * whole.itemsize:
            self._require_in_range(whole)
        unsigned = whole.view(f"u{whole.itemsize}")
        words = unsigned.astype(np.uint32 if self.bits <= 32 else np.uint64, copy=False)
        return words if self.bits == 8 * whole.itemsize else words & 2**self.bits - 1

    def describe(self) -> str:
        """How the values were read, where the format does not say."""
        if self.grid is not None:
            steps = self.grid.steps
            spacing = f"2^-{steps.bit_length() - 1}" if steps.bit_count() == 1 else f"1/{steps:,}"
            return f"floats {spacing} apart were judged on {self.bits} bits"
        if self.span is not None:
            return (
                f"the values were judged as uniform from {self.low} to {self.low + self.span - 1}"
            )
        return f"the values were judged as {self.bits}-bit words"

    def _require_in_range(self, whole: np.ndarray) -> None:
        outside = (whole < self.low) | (whole > self.low + 2**self.bits - 1)
        if outside.any():
            raise InputError(
                f"{whole[outside.argmax()]} stands among values of {self.bits} bits. "
                "Correct or remove it."
            )

    def _spread(self, whole: np.ndarray, span: int, rng: np.random.Generator) -> np.ndarray:
        """Spread each number over its share of the words, which leaves them exactly uniform."""
        places = whole.astype(np.uint64) - np.uint64(self.low % 2**64)
        noise, outside = rng.random(whole.size), places >= span
        uniforms = (places + noise) / span
        # A few values may pass the range that the first block showed, and the two ends of a grid
        # may be half as likely as the rest, or barred. Noise stands in, unless they abound.
        if np.count_nonzero(outside) <= 64 + (4 * whole.size / span if self.grid else 0):
            uniforms[outside] = noise[outside]
        return np.minimum(uniforms * 2**self.bits, 2**self.bits - 1).astype(np.uint32)


def _holds_fractions(values: np.ndarray) -> bool:
    """Whether these are floats to be read as uniforms, and not whole numbers stored as floats."""
    if values.dtype.kind != "f":
        return False
    return not (_is_whole(values).all() and np.any(values > 1))


def find_coding(head: np.ndarray, stated_bits: int | None) -> Coding:
    """Work out the coding from the first values. A width that the format states is believed."""
    if stated_bits or not head.size:
        return Coding(stated_bits or 32)
    if _holds_fractions(head):
        return _float_coding(find_grid(head))
    whole = _whole(head)
    low, high = int(whole.min()), int(whole.max())
    bits = max(1, max(high, -low - 1).bit_length() + (low < 0))
    covered = (high - low + 1) / 2**bits
    filled = head.size * covered ** (head.size - 1) > 1e-4
    if low == high or filled or (bits >= 16 and _low_bits_biased(whole)):
        return Coding(bits, low=-(2 ** (bits - 1)) if low < 0 else 0)
    return Coding(min((high - low).bit_length(), 32), low=low, span=high - low + 1)


def _low_bits_biased(whole: np.ndarray) -> bool:
    """Words of unfair bits fall short of an end of their range, but no wide range does this."""
    head = whole[:_PROBED]
    shares = np.array([np.count_nonzero(head & 1 << bit) for bit in range(4)]) / head.size
    return bool(np.all((abs(shares - 0.5) > 3 / head.size**0.5) & (shares % 1 > 0)))


def _float_coding(grid: Grid) -> Coding:
    bits = round(math.log2(grid.steps))
    if abs(grid.steps - 2**bits) <= 2**bits >> 26:
        return Coding(bits, grid)
    if grid.rounded:
        bits = max(1, bits // 2, bits - _DECIMAL_MARGIN)
    return Coding(min(bits, 32), grid, low=1, span=grid.steps - 1)


def _steps(values: np.ndarray, grid: Grid, rng: np.random.Generator) -> np.ndarray:
    scaled = np.fmin(np.fmax(values, 0), 1, dtype=float)
    scaled *= grid.steps
    scaled -= grid.offset
    steps = np.rint(scaled)
    if grid.rounded and not np.array_equal(steps, scaled):
        # Small values lie on a finer grid, and rounding their ties to even would bias the last bit.
        steps = np.floor(scaled)
        steps += rng.random(scaled.size) < scaled - steps
    return steps.astype(np.int64)


def _is_whole(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return (np.floor(values) == values) & (np.abs(values) <= np.float64(2**53))


def _whole(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind in "iu":
        return values
    if values.dtype.kind == "b":
        return values.view(np.uint8)
    if values.dtype.kind != "f":
        raise InputError(f"a generator gives integers or floats, not {values.dtype}.")
    wrong = ~_is_whole(values)
    if wrong.any():
        raise InputError(
            f"{values[wrong.argmax()]} stands among whole numbers. Correct or remove it."
        )
    return values.astype(np.int64)
