"""Runs of bits within a word, and points made of the same run in successive words."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Field:
    """`width` bits of a word, from bit `low` up. Bit 0 is the least significant."""

    low: int
    width: int

    def of(self, words: np.ndarray) -> np.ndarray:
        """The field of each word, shifted down."""
        if self.low + self.width == 8 * words.itemsize:
            return words >> self.low
        return (words >> self.low if self.low else words) & 2**self.width - 1

    def points(self, words: np.ndarray, dimensions: int) -> np.ndarray:
        """Number the cell of each tuple of successive fields. No two tuples share a word."""
        dtype = np.uint32 if self.width * dimensions <= 32 else np.uint64
        values = self.of(words[: words.size // dimensions * dimensions]).astype(dtype, copy=False)
        cells: np.ndarray = values[::dimensions].copy()
        for place in range(1, dimensions):
            cells <<= self.width
            cells |= values[place::dimensions]
        return cells

    def tuples(self, dimensions: int) -> str:
        """Name those tuples, as in `bits 0 to 7 of 4 successive words`."""
        return f"{self} of " + ("a word" if dimensions == 1 else f"{dimensions} successive words")

    def __str__(self) -> str:
        top = self.low + self.width - 1
        return f"bit {top}" if self.width == 1 else f"bits {self.low} to {top}"


def ends(bits: int, width: int) -> list[Field]:
    """The top and the bottom `width` bits of a word: one field, if that is the whole of it."""
    return [Field(bits - width, width), Field(0, width)] if width < bits else [Field(0, bits)]


def corners(bits: int, width: int) -> list[Field]:
    """The ends of a word and, where it is 64 bits wide, those of each half."""
    inner = [Field(32 - width, width), Field(32, width)] if bits == 64 and width < 32 else []
    return ends(bits, width) + inner


def windows(bits: int) -> list[Field]:
    """16-bit fields that cover a word, lowest first. The top one may overlap its neighbour."""
    return [Field(low, 16) for low in (*range(0, bits - 16, 16), bits - 16)]
