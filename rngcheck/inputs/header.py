"""Where the data starts in a table that may have titles, comments and a header above it."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rngcheck.inputs.cells import holds_draw, is_number, meant_as_number
from rngcheck.inputs.columns import Rows, counts_up
from rngcheck.inputs.limits import MAX_COLUMNS
from rngcheck.inputs.reading import Reading, quoted

SAMPLE = 1000
"""The rows that a layout is judged from."""

_NAME = re.compile(r"[\w.]+")
_UNIT = (
    r"(?:[fpnu\xb5\u03bcmcdhkMGT]?(?:[smglLAKNJWVBT\u03a9]|mol|Hz|Pa|eV|bar|rad|bits?|bytes?)"
    r"|\xb0[CF]?|deg(?:rees)?|min|h|sec|(?:second|minute|hour|day|year|count)s?|ppm|dB|ft|lb|in"
    r"|[%$\xa3\u20ac]|USD|EUR)(?:\^?-?\d|[\xb2\xb3])?"
)
_UNITS = re.compile(rf"\s*(?:\[.*\]|\(.*\)|-|(?:1/)?{_UNIT}(?:[ /*\xb7]{_UNIT})*)?\s*")
_FRACTION = re.compile(r"\s*[-+]?\d*[.,]\d+([eE][-+]?\d+)?\s*")


@dataclass(frozen=True)
class Header:
    """`start` indexes the first row of data, whose rows have `count` cells."""

    start: int
    count: int
    names: list[str] | None


def find_header(
    rows: Rows, numbers: Sequence[int], reading: Reading, *, from_pandas: bool = False
) -> Header:
    """Find the header among the first rows that are not empty, which stand on lines `numbers`.

    `from_pandas` allows that a first row of 0, 1, 2 is the names that pandas gives by default.
    """
    marked = _draws_as_numbers(rows, reading)
    rows = marked or rows
    body = rows[len(rows) // 2 :]
    count = Counter(map(len, body)).most_common(1)[0][0]
    body = [row for row in body if len(row) == count]
    judged = range(min(count, MAX_COLUMNS))
    numeric = [i for i in judged if 2 * sum(is_number(row[i]) for row in body) >= len(body)]
    if reading.labels and not (reading.counted or marked):
        start = _first_labels(rows, count, reading)
    else:
        start = next((i for i, row in enumerate(rows) if _is_data(row, count, numeric)), len(rows))
    if start == len(rows):
        return Header(start, count, None)
    if _default_names(rows[start], rows[start + 1 :], reading, from_pandas):
        reading.remark(f"took the row {quoted(','.join(rows[start]))} for the names pandas gives")
        at: int | None = start
    else:
        at = _header_row(rows[:start], body, numeric, reading)
    units = False
    if at is not None:
        at -= bool(at and _are_units(rows[at - 1], rows[at], count, numeric, reading))
        units = at + 1 < start and _are_units(rows[at], rows[at + 1], count, numeric, reading)
    if at is not None and units:
        reading.remark(f"skipped the units {quoted(' '.join(rows[at + 1]).strip())}")
    elif (
        at
        and not reading.wanted
        and numbers[at - 1] + 1 == numbers[at]
        and len(rows[at - 1]) == count
    ):
        _refuse_second_header(rows[at - 1], rows[at], numbers[at], reading)
    if at is None and count == 1:
        start = 0  # only empty cells can stand above, and those are missing draws
    if titles := rows[: start if at is None else at]:
        more = f" and {len(titles) - 1} more" if len(titles) > 1 else ""
        reading.remark(f"skipped the title {quoted(' '.join(titles[0]).strip())}{more}")
    if at is None:
        return Header(start, count, None)
    names = [name.strip() for name in rows[at]]
    if count == 1:
        names = [" ".join(names).strip()]
    elif len(names) < count:
        names = ["", *names] if any(row[-1].strip() for row in body) else [*names, ""]
    return Header(at + 1 + units, count, names[:count])


def _draws_as_numbers(rows: Rows, reading: Reading) -> Rows | None:
    """The rows with a number for each label or whole draw in a cell, if most of them have one."""
    is_draw: Callable[[str], bool] = reading.is_label
    if reading.width and not reading.labels:
        is_draw = functools.partial(holds_draw, reading=reading)
    some = rows[len(rows) // 2 :][:20]
    if 2 * sum(any(map(is_draw, row)) for row in some) <= len(some):
        return None
    # A column may be named as one of the labels is.
    named = reading.wanted in rows[0] or (len(rows[0]) > 1 and not rows[0][0])
    marked = [["1.0" if is_draw(cell) else cell for cell in row] for row in rows[named:]]
    return [*rows[:named], *marked]


def _is_data(row: Sequence[str], count: int, numeric: list[int]) -> bool:
    """A damaged first row must be refused with the others, not skipped as a title."""
    if _FRACTION.fullmatch(row[0]):
        return True
    if len(row) != count or not numeric:
        return any(row) and all(meant_as_number(cell) for cell in row if cell)
    return all(meant_as_number(row[i]) for i in numeric) or any(
        _FRACTION.fullmatch(row[i]) for i in numeric
    )


def _header_row(above: Rows, body: Rows, numeric: list[int], reading: Reading) -> int | None:
    """The row with the wanted name, or the last row of names, or the last of the right length."""
    count = len(body[0])
    fitting = [
        i
        for i, row in enumerate(above)
        if any(row) and (count == 1 or (len(row) >= count and not any(row[count:])))
    ]
    named = [i for i in fitting if reading.wanted in above[i]] or [
        i for i in fitting if count == 1 or not any(is_number(above[i][j]) for j in numeric)
    ]
    if named:
        return named[-1]
    # R's row names have no name, and nor has the empty cell after a last comma.
    unnamed = not body[0][-1].strip() or not any(_FRACTION.fullmatch(row[0]) for row in body)
    if above and len(above[-1]) == count - 1 and unnamed:
        return len(above) - 1
    return fitting[-1] if fitting else None


def _are_units(
    names: Sequence[str], row: Sequence[str], count: int, numeric: list[int], reading: Reading
) -> bool:
    """Whether a row of text gives the units of the names above it."""
    if len(names) != count or len(row) > count or not all(names[1:]) or reading.wanted in row:
        return False
    if all(map(_UNITS.fullmatch, row)):
        return any(map(str.strip, row))
    # One draw is not damaged in every column at once.
    text = len(row) == count and not any(meant_as_number(row[i]) for i in numeric)
    return text and len(numeric) > 1 and all(map(_NAME.fullmatch, names))


def _refuse_second_header(
    first: Sequence[str], second: Sequence[str], line: int, reading: Reading
) -> None:
    """Right under a row of plain names, a row of text may as well be a damaged first draw."""
    if all(map(_NAME.fullmatch, first)):
        raise reading.error(
            f"{quoted(' '.join(second))} is not a number. Correct or remove it; or if it is the "
            f"header and {quoted(' '.join(first))} is a title, give its name with --column.",
            f"line {line}",
        )


def _default_names(row: Sequence[str], below: Rows, reading: Reading, from_pandas: bool) -> bool:
    """A stray 0 would fail a law that cannot give it. Where 0 recurs, one more does no harm."""
    if reading.counted or list(row) != [str(i) for i in range(len(row))]:
        return False
    if reading.wanted == "0":
        return True
    firsts = [later[0] for later in below]
    return from_pandas and len(below) >= 20 and "0" not in firsts and not counts_up(["0", *firsts])


def _first_labels(rows: Rows, count: int, reading: Reading) -> int:
    """Labels recur, and the names above them do not."""
    seen = Counter((i, cell) for row in rows for i, cell in enumerate(row))
    for start, row in enumerate(rows):
        recurs = any(cell and seen[i, cell] > 1 for i, cell in enumerate(row))
        unnamed_index = start == 0 and count > 1 and not row[0]
        if recurs and reading.wanted not in row and not unnamed_index:
            return min(start, 1) if len(rows[0]) in (count, count - 1) else start
    return int(reading.wanted in rows[0])
