"""What the engine needs of a file, pipe, program or array."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from rngcheck.numerics.precision import Precision


class Source(ABC):
    """Values that are read once, in order, in bounded memory."""

    printed: bool = False
    """Whether the values were written as decimal text, and so may have been rounded."""
    cells: Sequence[Sequence[str]] = ()
    """Some of the first printed draws as they were written: a row for each, a cell a column."""
    precision: Precision | None = None
    """The type of values that had to be widened: bfloat16, or the coarsest of pooled columns."""
    precisions: Sequence[Precision | None] = ()
    """That of each column, where they differ. `precision` is then None."""
    endless: bool = False
    """Whether it is a pipe, device or program, which may never end. Others are read whole."""
    bits: int | None = None
    """The width of a word, where the format or the user states one."""
    first_row_number: float | None = None
    """Where a column was skipped because it counts up, its first value."""

    @abstractmethod
    def read(self, n: int) -> np.ndarray:
        """Return the next n values (draws, when opened with a width); fewer only at the end.

        Binary data and arrays keep their dtype, in this machine's byte order. The dtype of
        `printed` numbers depends only on the values returned so far, this read's included:
        int64 while all are whole (3, 3.0 and 3e0 alike), uint64 once one is 2**63 or more, and
        float64 from the first read that holds a fraction, a NaN, an infinity, or a number above
        2**53 written as a float. So it can widen between reads, and never narrows. Each float is
        the one that Python's `float` gives. Opened with `labels`, every printed cell is a string.
        """

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """What has been read: `format`, `column`, `count`, `first` (values) and `remarks`."""

    def close(self) -> None:  # noqa: B027 (an array holds nothing)
        """Release the file, or stop the program."""
