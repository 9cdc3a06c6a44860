"""The frequency of each byte and each 16-bit window."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.base import WordCheck, strongest
from rngcheck.checks.words.context import Block
from rngcheck.checks.words.fields import Field
from rngcheck.checks.words.tables import equal_cells, histogram
from rngcheck.results import Finding


class ChiSquare(WordCheck):
    """Does each byte and each 16-bit window of a word take all its values equally often?

    Every word is counted. Each table is tested three ways: by chi-square, which also fails a fit
    that is too good; by its fullest and emptiest cells; and by the bias of the XOR of every subset
    of its bits, which a Walsh-Hadamard transform gives at once. Cells and XORs have exact binomial
    tails. Chi-square uses Pearson's limit only where there are at least 4,096 cells of 32 counts,
    and an exact randomised form elsewhere.
    """

    name = "chi-square"

    def count(self, block: Block) -> Tally:
        return block.window_counts

    def judge(self, tally: Tally, threshold: float) -> Finding:
        tables = dict(_tables(tally))
        rng = self.context.rng(2)
        tests = {
            field: equal_cells(counts, str(field), partial(_masked, field), rng)
            for field, counts in tables.items()
        }
        worst = min(tests, key=lambda field: tests[field].p_value)
        evidence = strongest(tests.values())
        evidence.details["bits"] = [worst.low, worst.low + worst.width - 1]
        counts = tables[worst]
        plot = histogram(counts, 1 / counts.size, f"Values of {worst}", "value")
        fine = "every byte and 16-bit window takes its values evenly"
        return self.weigh(evidence, threshold, fine=fine, plots=[plot])


def _tables(tally: Tally) -> Iterator[tuple[Field, np.ndarray]]:
    for low, counts in tally.items():
        yield Field(low, 8), counts.reshape(256, 256).sum(axis=0)
        yield Field(low + 8, 8), counts.reshape(256, 256).sum(axis=1)
        yield Field(low, 16), counts


def _masked(field: Field, mask: int) -> str:
    bits = [str(field.low + bit) for bit in range(field.width) if mask >> bit & 1]
    return f"bit{'s' * (len(bits) > 1)} {', '.join(bits)}"
