"""The same few bits of successive outputs, packed together into a stream of their own.

If the outputs are sound, so is each such stream. A weakness of the lowest bits, which the other
bits of a word would drown, there stands alone.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rngcheck.checks.words.common.fields import Field
from rngcheck.checks.words.common.xors import name_places

_FEW = 2**14


def whole(bits: int) -> Field:
    """As many low bits of an output as pack evenly."""
    return Field(0, 2 ** (bits.bit_length() - 1))


def lowest(bits: int) -> list[Field]:
    """The whole output, and then its lowest 8, 4 and 1 bits."""
    return [whole(bits)] + [Field(0, width) for width in (8, 4, 1) if width < whole(bits).width]


def packed(outputs: np.ndarray, field: Field) -> np.ndarray:
    """The bytes that the field of each output makes, the first lowest. They fill 32-bit words."""
    size = max(field.width // 8, 1)
    outputs = outputs[: outputs.size // 32 * 32]
    values = outputs >> field.low if field.low else outputs
    values = values.astype(f"<u{size}", order="C", copy=False).view(np.uint8)
    if field.width == 1:
        return np.packbits(values & 1, bitorder="little")
    width = field.width
    while width < 8:
        pairs = (values & 2**width - 1).view("<u2")
        values, width = (pairs | pairs >> 8 - width).astype(np.uint8), 2 * width
    return values


def name_stream(field: Field, bits: int) -> str:
    """`the stream`, or `the stream of bits 0 to 3 of each output`."""
    return "the stream" + f" of {field} of each output" * (field.width != bits)


def name_packed(positions: list[int], field: Field, bits: int) -> str:
    """Name some bits of a packed stream by the outputs that they came from."""
    places = [at // field.width * bits + field.low + at % field.width for at in positions]
    return name_places(places, bits, "output")


@dataclass(frozen=True)
class Histogram:
    """A tally of 16-bit values. While they are few, adding them costs less than a table would."""

    table: np.ndarray | int
    loose: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, table: np.ndarray | int = 0) -> Histogram:
        if values.size < _FEW:
            return cls(table, values.astype(np.uint16))
        counts = _counted(values, table)
        # A block's tables wait in line to be added, and its counts need no more room than this.
        return cls(counts if np.ndim(table) else counts.astype(np.int32), np.zeros(0, np.uint16))

    def __add__(self, other: Histogram) -> Histogram:
        table = np.add(self.table, other.table, dtype=int) if np.ndim(other.table) else self.table
        return Histogram.of(np.concatenate([self.loose, other.loose]), table)

    @property
    def counts(self) -> np.ndarray:
        return _counted(self.loose, self.table)


def _counted(values: np.ndarray, table: np.ndarray | int) -> np.ndarray:
    counts = np.bincount(values, minlength=2**16)
    return counts + table if np.ndim(table) else counts
