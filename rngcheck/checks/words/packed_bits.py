"""The highest or lowest bits of successive outputs, looked at deep into rare prefixes."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, FoldCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import Field
from rngcheck.checks.words.common.folds import Histogram, lowest, name_packed, name_stream, whole
from rngcheck.checks.words.common.tables import cells_plot, equal_cells
from rngcheck.core.records import Finding
from rngcheck.core.wording import listed

_MOST = 2**18
"""The values of a block that go to a table, or are searched for a common prefix."""
_LEAST_VALUES = 2**6


class PackedBits(FoldCheck):
    """Packed together, are the lowest or highest bits of outputs uniform, even after many zeros?

    The lowest 1, 4 and 8 bits of each output make a stream, as do the highest 4 and 8, and all of
    them. Its 16-bit values are counted, and again where the 4, 8 or 12 bits before them are 0. That
    is a serial test in up to 28 dimensions, and what the frequencies of values read as floats would
    show. No bit is both a prefix and counted after one, so each table is multinomial, and is judged
    as those of `chi-square` are. Zeros switch off carries and products, and so bare a structure.
    """

    name = "packed-bits"

    def count(self, block: Block) -> Tally:
        tally = {}
        for field in self._fields():
            stream = block.packed(field)
            # `chi-square` counts the values of whole outputs.
            if field != whole(self.bits):
                tally[field, 0] = Histogram.of(stream.view("<u2")[:_MOST])
            # Blocks take turns at which half of a pair is the prefix.
            pairs = (stream[2:-2] if block.index % 2 else stream).view("<u4")
            rare = _after_zeros(pairs, 8)
            for zeros, among in ((4, pairs[:_MOST]), (8, rare), (12, rare)):
                tally[field, zeros] = Histogram.of(_after_zeros(among, zeros) >> 16)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence, plots = strongest(self._tests(tally)), []
        if evidence.p_value <= threshold:
            (low, high), zeros = evidence.details["bits"], evidence.details["zeros"]
            field = Field(low, high + 1 - low)
            after = f" after {zeros} zeros" * bool(zeros)
            what = f"16 bits{after} in {name_stream(field, self.bits)}"
            plots = [cells_plot(tally[field, zeros].counts, what)]
        fine = "the lowest and highest bits of successive outputs are uniform together"
        return self.weigh(evidence, threshold, fine=fine, plots=plots)

    def _fields(self) -> list[Field]:
        highest = [Field(self.bits - width, width) for width in (8, 4) if width < self.bits]
        return lowest(self.bits) + highest

    def _tests(self, tally: Tally) -> Iterator[Evidence]:
        rng = self.context.rng(7)
        for (field, zeros), values in tally.items():
            if (counts := values.counts).sum() >= _LEAST_VALUES:
                yield self._test(counts, field, zeros, rng)

    def _test(
        self, counts: np.ndarray, field: Field, zeros: int, rng: np.random.Generator
    ) -> Evidence:
        def named(mask: int) -> str:
            positions = [at for at in range(16) if mask >> at & 1]
            if zeros:
                return (
                    f"bit{'s' * (len(positions) > 1)} {listed(map(str, positions))} of the next 16"
                )
            return name_packed(positions, field, self.bits)

        stream = name_stream(field, self.bits)
        found = equal_cells(
            counts, "the next 16 bits" if zeros else f"{stream}, 16 bits at a time,", named, rng
        )
        fault = f"after {zeros} zeros in {stream}, " * bool(zeros) + found.fault
        details = found.details | {"bits": [field.low, field.low + field.width - 1], "zeros": zeros}
        return dataclasses.replace(found, fault=fault, details=details)


def _after_zeros(pairs: np.ndarray, zeros: int) -> np.ndarray:
    """The pairs whose lower half ends in that many zeros."""
    return pairs.compress(pairs.astype(np.uint16) < 2 ** (16 - zeros))
