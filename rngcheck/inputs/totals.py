"""The total, the mean and the like, which people put under a column of draws."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rngcheck.inputs.cells import is_number
from rngcheck.inputs.columns import Rows, counts_up
from rngcheck.inputs.reading import Reading, quoted

_WORDS = (
    "total, totals, grand total, subtotal, sum, mean, average, avg, median, std, stdev, std dev, "
    "standard deviation, variance, min, max, minimum, maximum, count"
)
SUMMARY_WORDS = frozenset(
    spell(word) + end
    for word in _WORDS.split(", ")
    for spell in (str.lower, str.upper, str.title, str.capitalize)
    for end in ("", ":")
)
_FOOT = 10
"""The last rows, which may be summaries."""
_LABELLED = 8
"""A summary's label stands in one of this many first columns."""
_MOST_UNNUMBERED = 20
_NAMED = 3


class Totals:
    """Tells a table's rows of summary by their label, or by their lack of a row number."""

    def __init__(self, sample: Rows, reading: Reading) -> None:
        above = sample[: max(len(sample) - _FOOT, len(sample) // 2)]
        self.count = self._unnumbered = 0
        self._reading, self._chosen = reading, list[int]()
        self._watched = [] if reading.counted else list(range(min(len(sample[0]), _LABELLED)))
        self._numbered = len(self._watched) > 1 and counts_up([row[0] for row in above])
        # A word that stands beside the draws too is a label of the data.
        self._words = SUMMARY_WORDS - {cell.strip() for row in above for cell in row[:_LABELLED]}

    def of(self, chosen: list[int]) -> Totals | None:
        """Heed only the columns that are not read. None if there is none."""
        self._chosen, self._watched = chosen, [i for i in self._watched if i not in chosen]
        self._numbered = self._numbered and 0 not in chosen
        return self if self._watched else None

    def marks(self, row: Sequence[str]) -> bool:
        """Whether the row is a summary."""
        return self._labelled(row) or self._lacks_number(row)

    def skips(self, row: Sequence[str], where: str) -> bool:
        """The same, and tell the user of it."""
        if not self.marks(row):
            return False
        self.count += 1
        self._unnumbered += not self._labelled(row)
        if self._unnumbered > _MOST_UNNUMBERED:
            raise self._reading.error(
                "this row and many others have no row number. Number them, or remove that column.",
                where,
            )
        shown = f"{where}, {quoted(' '.join(row).strip())}, as a summary and no draw"
        self._reading.remark(f"skipped {shown if self.count <= _NAMED else 'further summaries'}")
        return True

    def may_be_in(self, frame: Any) -> bool:
        """Whether any row of a pandas frame could be one."""
        texts = [i for i in self._watched if i in frame and frame[i].dtype.kind not in "iufb"]
        return (self._numbered and 0 in texts) or any(
            frame[i].isin(self._words).any() for i in texts
        )

    def _labelled(self, row: Sequence[str]) -> bool:
        return any(row[i].strip() in self._words for i in self._watched if i < len(row))

    def _lacks_number(self, row: Sequence[str]) -> bool:
        if not self._numbered or row[0].isdigit() or is_number(row[0]):
            return False
        return all(i < len(row) and is_number(row[i]) for i in self._chosen)


def without_sum(pieces: Iterator[np.ndarray], reading: Reading) -> Iterator[np.ndarray]:
    """Leave out an unlabelled sum at the foot of a column, with the summaries under it.

    It is told by being larger than any draw, so a sum that is left in does no harm.
    """
    count, total, largest = 0, 0.0, 0.0
    piece = next(pieces, None)
    while piece is not None and (reading.printed or reading.column) and piece.dtype != object:
        body = max(0, len(piece) - _FOOT)
        with np.errstate(all="ignore"):
            count, total = count + body, total + float(piece[:body].sum(dtype=float))
        if body:
            largest = max(largest, -float(piece[:body].min()), float(piece[:body].max()))
        found = None
        for at, value in enumerate(piece[body:].astype(float).tolist(), body):
            if count >= 20 and abs(value) > 2 * largest and abs(value - total) < 1e-3 * abs(value):
                found = at if found is None else found
            count, total, largest = count + 1, total + value, max(largest, abs(value))
        if found is None:
            yield piece
            piece = next(pieces, None)
            continue
        following = next(pieces, None)
        if following is None:
            under = ", and what stands under it" if found + 1 < len(piece) else ""
            reading.remark(f"skipped {piece[found]:g}, which is the sum of the draws{under}")
        yield piece[:found] if following is None else piece
        piece = following
    if piece is not None:
        yield piece
        yield from pieces
