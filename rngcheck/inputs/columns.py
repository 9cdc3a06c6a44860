"""Which columns of a table hold the draws."""

from __future__ import annotations

import itertools
import re
import shlex
from collections.abc import Sequence

from rngcheck.core.errors import unknown
from rngcheck.core.wording import plural
from rngcheck.inputs.cells import holds_draw, is_count, is_number, number
from rngcheck.inputs.limits import MAX_COLUMNS
from rngcheck.inputs.reading import ALL, Reading, quoted

Rows = Sequence[Sequence[str]]

_LISTED = 12
_RANGE = re.compile(r"\.\.|[:-]")
_COUNTS = re.compile(r"counts?|freq|frequency|occurrences|observed|tally|times", re.IGNORECASE)


def choose_columns(names: Sequence[str] | None, sample: Rows, reading: Reading) -> list[int]:
    """Pick the columns to read, given the header if there is one and the first rows as text."""
    count = len(names) if names is not None else len(sample[0])
    refuse_wide(count, reading)
    shown = [name or str(i + 1) for i, name in enumerate(names or [""] * count)]
    if reading.counted:
        chosen = _counted_columns(names, sample, shown, reading)
        reading.chosen, reading.column = len(chosen), ",".join(shown[i] for i in chosen)
        return chosen
    if reading.wanted is not None and (reading.wanted != ALL or ALL in shown):
        chosen = _asked_for(reading.wanted, names or [], shown, reading)
    else:
        chosen = _data_columns(names, sample, shown, reading)
        if reading.wanted == ALL:
            reading.column = ALL
            return chosen
        if len(chosen) > 1 and not reading.width:
            counts = len(chosen) == 2 and any(_all_counts(sample, i) for i in chosen)
            remedy = " If they are values and their counts, give --format counts."
            raise reading.error(_which(chosen, names, shown) + remedy * counts)
    reading.packed = len(chosen) == 1 and _holds_draws([row[chosen[0]] for row in sample], reading)
    if reading.width and len(chosen) != reading.width and not reading.packed:
        raise reading.error(
            f"a draw of this target has {reading.width} values, but it has "
            f"{plural(len(chosen), 'column')} to read: {listed([shown[i] for i in chosen])}. "
            f"Name them, as in --column a,b or 2-7, or give --column {ALL} to group the values."
        )
    if names is not None or count > 1:
        reading.column = ",".join(shown[i] for i in chosen)
    return chosen


def refuse_wide(count: int, reading: Reading) -> None:
    """Refuse a table with too many columns."""
    if count > MAX_COLUMNS:
        raise reading.error(
            f"it has {count:,} columns, and the limit is {MAX_COLUMNS:,}. Write one draw a row."
        )


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are consecutive integers, as row numbers are and draws are not."""
    if set(_steps(cells[:3])) != {1}:  # spares the rest of a wide table
        return False
    return set(_steps(cells)) == {1} and (len(cells) > 8 or number(cells[0]) in (0, 1))


def rises(cells: Sequence[str]) -> bool:
    """Whether the cells are integers, each greater than the last."""
    return min(_steps(cells), default=0) > 0


def listed(names: Sequence[str]) -> str:
    """Names for a message."""
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(map(quoted, names[:_LISTED])) + more


def _steps(cells: Sequence[str]) -> list[float]:
    values = [value for cell in cells if (value := number(cell)) is not None and value % 1 == 0]
    return [b - a for a, b in itertools.pairwise(values)] if len(values) == len(cells) else []


def _data_columns(
    names: Sequence[str] | None, sample: Rows, shown: list[str], reading: Reading
) -> list[int]:
    """Every column that may hold draws. If none does, those whose cells are to be refused."""
    columns = list(zip(*sample, strict=True)) or [()] * len(shown)
    present = [
        i for i, cells in enumerate(columns) if (names and names[i]) or "".join(cells).strip()
    ]
    indexes = [i for i in present if _is_index(names[i] if names else None, columns[i])]
    others = [i for i in present if i not in indexes]
    if not others:
        return present or [0]
    for i in indexes:
        reading.remark(f"skipped column {quoted(shown[i])}, which numbers the rows")
        reading.first_row_number = number(columns[i][0])
    numeric = [i for i in others if reading.labels or any(map(is_number, columns[i]))]
    if reading.spellings:
        labelled = [i for i in others if 2 * sum(map(reading.is_label, columns[i])) > len(sample)]
        once_each = len(labelled) == 1 and len(set(columns[labelled[0]])) == len(sample)
        counted = once_each and len(others) == 2 and any(_all_counts(sample, i) for i in others)
        if len(labelled) == 1 and not counted:
            return labelled
    packed = [i for i in others if _holds_draws(columns[i], reading)]
    if packed and not (len(numeric) == reading.width and set(numeric).isdisjoint(packed)):
        return packed
    if numeric and (text := [shown[i] for i in others if i not in numeric]):
        reading.remark(f"skipped {plural(len(text), 'column')} without numbers: {listed(text)}")
    return numeric or others


def _holds_draws(cells: Sequence[str], reading: Reading) -> bool:
    some = cells[:20] if reading.width else ()
    return 2 * sum(holds_draw(cell, reading) for cell in some) > len(some)


def _all_counts(sample: Rows, column: int) -> bool:
    return all(is_count(row[column]) for row in sample)


def _counted_columns(
    names: Sequence[str] | None, sample: Rows, shown: list[str], reading: Reading
) -> list[int]:
    """The columns of a table of counts: those of the value, and then that of its count."""
    present = [i for i in range(len(shown)) if any(row[i].strip() for row in sample)]
    if len(present) > 2 and names and names[present[0]] in ("", "Unnamed: 0"):
        present = present[1:]
    named = [i for i in present if _COUNTS.fullmatch(shown[i])]
    if reading.wanted is not None:
        named = _asked_for(reading.wanted, names or [], shown, reading)
        if len(named) > 1:
            present, named = named, named[-1:]
    if len(present) < 2:
        raise reading.error("a table of counts needs a column of values beside its counts. Add it.")
    if len(named) != 1:
        named = [i for i in (present[0], present[-1]) if _all_counts(sample, i)]
        # Values are listed in order, and counts rise only by chance.
        for in_order in (counts_up, rises):
            if len(named) > 1:
                named = [i for i in named if not in_order([row[i] for row in sample])] or named
        if len(named) != 1 and reading.width:
            named = present[-1:]
    if len(named) == 1:
        others = [i for i in present if i != named[0]]
        for values in (others, [i for i in others if i < named[0]]):
            if len(values) in (1, reading.width):
                return [*values, *named]
    raise reading.error(
        f"it is not clear which of its columns are the values and which the counts: "
        f"{listed([shown[i] for i in present])}. Name the values and then the counts, as in "
        "--column 1,2. Counts are whole numbers."
    )


def _is_index(name: str | None, cells: Sequence[str]) -> bool:
    """Without a name it need only rise, as what is left of a filtered table's index does."""
    return (name in ("", "Unnamed: 0") and rises(cells)) or counts_up(cells)


def _asked_for(wanted: str, names: Sequence[str], shown: list[str], reading: Reading) -> list[int]:
    """A name comes before a position, and a name with a comma or a dash before a list."""
    chosen = []
    for part in [wanted] if wanted in names else map(str.strip, wanted.split(",")):
        matches = _named(part, names, len(shown), reading)
        for mark in () if matches else _RANGE.finditer(part):
            ends = (part[: mark.start()].strip(), part[mark.end() :].strip())
            first, last = (_named(end, names, len(shown), reading) for end in ends)
            if all(ends) and first and last:
                step = 1 if first <= last else -1
                matches = list(range(first[0], last[0] + step, step))
        if not matches:
            remedy = f"Give a name, or a position from 1: {listed(shown)}."
            raise reading.error(str(unknown("column", part, names, remedy)))
        chosen += matches
    if len(set(chosen)) < len(chosen):
        raise reading.error(f"--column {quoted(wanted)} names a column twice. Name each once.")
    return chosen


def _named(part: str, names: Sequence[str], count: int, reading: Reading) -> list[int]:
    """The one column with this name or position, or none."""
    matches = [i for i, name in enumerate(names) if name == part] or [
        i for i, name in enumerate(names) if name.casefold() == part.casefold()
    ]
    if len(matches) > 1 and part:
        raise reading.error(
            f"columns {matches[0] + 1} and {matches[1] + 1} are both named {quoted(part)}. "
            "Give --column the position."
        )
    if not matches and part.isdecimal() and len(part) < 9 and 1 <= int(part) <= count:
        return [int(part) - 1]
    return matches[:1]


def _which(chosen: list[int], names: Sequence[str] | None, shown: list[str]) -> str:
    example = shown[chosen[-1]]
    example = shlex.quote(example) if example.isprintable() else str(chosen[-1] + 1)
    doubt = ""
    if names is not None and not names[chosen[0]]:
        doubt = " The first has no name, and may or may not be an index."
    return (
        f"it has {len(chosen):,} columns of data: {listed([shown[i] for i in chosen])}.{doubt} "
        f"Choose one, as in --column {example}, or give --column {ALL} to read them row by row."
    )
