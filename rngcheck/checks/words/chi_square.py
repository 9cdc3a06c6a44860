"""The frequency of each byte and each 16-bit window."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import WordCheck, strongest
from rngcheck.checks.words.common.context import BLOCK_WORDS, Block
from rngcheck.checks.words.common.fields import Field
from rngcheck.checks.words.common.tables import cells_plot, equal_cells
from rngcheck.core.records import Finding


class ChiSquare(WordCheck):
    """Does each byte and each 16-bit window of a word take all its values equally often?

    Every word is counted, and outputs of 16 bits or fewer get a table of their own. Each table is
    tested three ways: by chi-square, which also fails a fit that is too good; by its fullest and
    emptiest cells; and by the bias of the XOR of every subset of its bits, which a Walsh-Hadamard
    transform gives at once. Cells and XORs have exact binomial tails. Chi-square uses Pearson's
    limit only where there are at least 4,096 cells of 32 counts, and an exact randomised form
    elsewhere.
    """

    name = "chi-square"

    def observe(self, block: Block) -> Tally | None:
        tally = super().observe(block)
        if tally and self.joined > 1:
            tally["outputs"] = np.bincount(block.words[:BLOCK_WORDS], minlength=2**block.bits)
        return tally

    def count(self, block: Block) -> Tally:
        return {"windows": block.window_counts}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        rng, tables = self.context.rng(2), list(self._tables(tally))
        tests = [
            equal_cells(counts, what, partial(_masked, field), rng)
            for what, field, counts in tables
        ]
        what, field, counts = tables[int(np.argmin([test.p_value for test in tests]))]
        evidence = strongest(tests)
        evidence.details["bits"] = [field.low, field.low + field.width - 1]
        failed = evidence.p_value <= threshold
        plots = [cells_plot(counts, what)] if failed else []
        fine = "every byte and 16-bit window takes its values evenly"
        return self.weigh(evidence, threshold, fine=fine, plots=plots)

    def _tables(self, tally: Tally) -> Iterator[tuple[str, Field, np.ndarray]]:
        if "outputs" in tally:
            yield "single outputs", Field(0, self.context.bits), tally["outputs"]
        for low, counts in tally["windows"].items():
            by_byte = counts.reshape(256, 256)
            for field, table in (
                (Field(low, 8), by_byte.sum(axis=0)),
                (Field(low + 8, 8), by_byte.sum(axis=1)),
                (Field(low, 16), counts),
            ):
                yield str(field), field, table


def _masked(field: Field, mask: int) -> str:
    bits = [str(field.low + bit) for bit in range(field.width) if mask >> bit & 1]
    return f"bit{'s' * (len(bits) > 1)} {', '.join(bits)}"
