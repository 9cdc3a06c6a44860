"""A table of counts, as a source of draws."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.core.wording import plural
from rngcheck.inputs.cells import EXACT, is_count, number, to_array
from rngcheck.inputs.limits import MAX_COUNTED
from rngcheck.inputs.pieces import Numbers
from rngcheck.inputs.reading import Reading, quoted
from rngcheck.inputs.separators import decimal_mark
from rngcheck.inputs.source import Source
from rngcheck.inputs.totals import SUMMARY_WORDS

_DEALT = 2**16
_SHOWN = 5


class Counts(Source):
    """Deals the draws in a random order.

    Independent draws are as likely in one order as in any other. So if they were independent draws
    from the target, they are again, and so is any number of the first that are dealt.
    """

    def __init__(self, pieces: Iterator[np.ndarray], table: Reading, labels: bool, seed: int):
        """`pieces` hold the table's cells as text: in each row the value, and then its count."""
        rows = _without_total(_rows(pieces, table), table)
        self._reading = dataclasses.replace(table, labels=labels, counted=False, printed=not labels)
        self.left = _counts(rows, table)
        """How many draws of each of `values` are still to be dealt."""
        rows, self.left = rows[self.left > 0], self.left[self.left > 0]
        self.values = _values(rows[:, :-1], self._reading)
        self.total = int(self.left.sum())
        self.printed = self._reading.printed
        written = iter(self._reading.written)
        self.cells = list(zip(*[written] * (table.width or 1), strict=False))
        self._rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(2**31 + 2,)))

    def read(self, n: int) -> np.ndarray:
        n = min(n, int(self.left.sum()))
        dealt = [self._deal(min(_DEALT, n - done)) for done in range(0, n, _DEALT)]
        return self.values[np.concatenate(dealt)] if dealt else self.values[:0]

    def describe(self) -> dict[str, Any]:
        table = f"a table of {plural(len(self.values), 'different value')}"
        return {
            "format": "counts",
            "column": self._reading.column,
            "count": self.total,
            "first": self.values[:_SHOWN].tolist(),
            "remarks": [*self._reading.all_remarks(), f"it is {table} and their counts"],
        }

    def _deal(self, n: int) -> np.ndarray:
        ends = np.cumsum(self.left)
        rows = np.searchsorted(ends, self._rng.choice(ends[-1], n, replace=False), side="right")
        self.left -= np.bincount(rows, minlength=len(ends))
        return rows


def _rows(pieces: Iterator[np.ndarray], reading: Reading) -> np.ndarray:
    cells: list[str] = []
    for piece in pieces:
        cells += piece.tolist()
        if len(cells) > MAX_COUNTED:
            raise reading.error(
                f"a table of counts may have {MAX_COUNTED:,} cells. Give the draws."
            )
    if cells and not reading.chosen:
        raise reading.error("this is one run of values, and no table. Leave out --format counts.")
    return np.array(cells, dtype=object).reshape(-1, reading.chosen or 2)


def _without_total(rows: np.ndarray, reading: Reading) -> np.ndarray:
    """A label may be called Total too, so the count must be the sum."""
    if len(rows) > 2 and rows[-1, 0] in SUMMARY_WORDS | {"All"}:
        counts = _counts(rows, reading)
        if counts[-1] == counts[:-1].sum():
            reading.remark(f"skipped the row {quoted(' '.join(rows[-1]))}, which adds up the rest")
            return rows[:-1]
    return rows


def _counts(rows: np.ndarray, reading: Reading) -> np.ndarray:
    for index, cell in enumerate(rows[:, -1]):
        if not is_count(cell):
            raise reading.error(
                f"{quoted(cell)} is not a count. Write how many times the value was drawn, as a "
                "plain whole number.",
                _where(index),
            )
    counts = [int(number(cell) or 0) for cell in rows[:, -1]]
    if sum(counts) > EXACT:
        raise reading.error("its counts add up to more than 2**53, which is the limit.")
    return np.array(counts, dtype=np.int64)


def _values(cells: np.ndarray, reading: Reading) -> np.ndarray:
    columns, flat = cells.shape[1], cells.ravel().tolist()
    reading.packed = columns < (reading.width or 1)
    decimal = decimal_mark(flat[:1000], None, reading)
    values = to_array(flat, lambda i: _where(i // columns), reading, decimal)
    values = values.astype(str) if reading.labels else Numbers(reading).settle([values])[0]
    return values.reshape(len(cells), *reading.shape)


def _where(index: int) -> str:
    return f"row {index + 1:,} of the table"
