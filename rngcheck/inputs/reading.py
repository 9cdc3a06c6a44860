"""What a reader is asked for, and what it learns on the way."""

from __future__ import annotations

import functools
import math
import unicodedata
from dataclasses import dataclass, field

from rngcheck.core.errors import InputError
from rngcheck.core.wording import plural
from rngcheck.inputs.limits import MIB
from rngcheck.numerics.precision import Precision

ALL = "all"
"""The `--column` that takes every data column, row by row."""

_WRITTEN_DRAWS = 300
_WRITTEN_CELLS = 2**17


@dataclass
class Reading:
    """Shared by a reader, which yields flat arrays of values, and the source that serves them."""

    name: str
    stated_format: str | None = None
    wanted: str | None = None
    """The `--column` that was asked for."""
    shape: tuple[int, ...] = ()
    """That of one draw."""
    labels: bool = False
    spellings: frozenset[str] = frozenset()
    """The target's labels, where those are known and a cell is one draw."""
    known: frozenset[str] = frozenset()
    """The same in any layout."""
    words: bool = False
    stated_bits: int | None = None
    counted: bool = False
    """Whether the rows are values with their counts. All their cells are then read as labels."""

    format: str = ""
    column: str | None = None
    printed: bool = False
    bits: int | None = None
    packed: bool = False
    """Whether each cell holds all the values of a draw."""
    chosen: int = 0
    """How many columns are read."""
    first_row_number: float | None = None
    """Where a column was skipped because it counts up, its first value."""
    written: list[str] = field(default_factory=list)
    """The first numbers as they were printed."""
    types: list[Precision | None] = field(default_factory=list)
    """The type of each column that is read, where the values' dtype may not show it."""
    empty_rows: int = 0
    remarks: list[str] = field(default_factory=list)

    @property
    def width(self) -> int | None:
        """How many values a draw has, unless it is one number."""
        return math.prod(self.shape) if self.shape else None

    @property
    def unwritten(self) -> int:
        """How many more numbers `written` takes."""
        wanted = min(_WRITTEN_DRAWS * (self.width or 1), _WRITTEN_CELLS)
        return 0 if self.labels else wanted - len(self.written)

    def is_label(self, cell: str) -> bool:
        """Whether the cell is known to be one of the target's labels."""
        cell = unicodedata.normalize("NFKC", cell.strip())
        return cell in self.spellings or (len(cell) >= 8 and self.is_run(cell))

    def is_run(self, cell: str) -> bool:
        """Whether the cell is labels of one letter with nothing between them, as in HTTH."""
        return self._only_letters and self.spellings.issuperset(cell)

    @functools.cached_property
    def _only_letters(self) -> bool:
        return max(map(len, self.spellings), default=0) == 1

    def remark(self, text: str) -> None:
        """Tell the user, once, of something that was decided for them."""
        if text not in self.remarks:
            self.remarks.append(text)

    def all_remarks(self) -> list[str]:
        """The remarks, with the empty rows counted so far."""
        empty = [f"skipped {plural(self.empty_rows, 'empty row')}"] if self.empty_rows else []
        return self.remarks + empty

    def error(self, message: str, where: str = "") -> InputError:
        """An error that names the input and the place in it."""
        return InputError(f"{self.name}{', ' if where else ''}{where}: {message}")

    def too_large(self, what: str, limit: int, remedy: str, where: str = "") -> InputError:
        """The error for input past a limit in bytes."""
        return self.error(f"{what} is over the limit of {limit // MIB} MiB. {remedy}", where)

    def refuse_column(self) -> None:
        """Refuse `--column` for data that has no columns."""
        if self.wanted not in (None, ALL, "1"):
            raise self.error("this is one run of values, with no columns. Leave out --column.")


def quoted(text: str) -> str:
    """Users' text for a message: short, with control characters escaped."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
