"""What separates the cells of a text, and what marks its decimals."""

from __future__ import annotations

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from rngcheck.inputs.cells import GROUPED, holds_draw, is_number, number
from rngcheck.inputs.columns import counts_up
from rngcheck.inputs.reading import ALL, Reading, quoted

TABULAR = ("csv", "csv2", "tsv")

_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')
_SPACE_BETWEEN_FRACTIONS = re.compile(r"[.,]\d+ +[-+.\d]")
_COMMA_NUMBER = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")
_NOT_TWO_INTEGERS = re.compile(r"^-0,|,0\d|,\d+[eE]-")
_JUDGED = 4096
"""The characters of a long line that are looked at."""


def split_rows(
    lines: Sequence[str], first: int, delimiter: str | None, reading: Reading
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with its line's number. No delimiter means runs of spaces."""
    if delimiter is None:
        for at, line in enumerate(lines, first):
            cells = [a or b for a, b in _SPACED_CELL.findall(line)] if '"' in line else line.split()
            if cells:
                yield at, cells
        return
    index = 0
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            # pandas writes a NaN that is alone in its row as "".
            if any(map(str.strip, cells)) or (cells == [""] and '"' in lines[index]):
                yield first + index, cells
            index = reader.line_num
    except csv.Error as error:
        raise reading.error(f"{error}. Is a quote left open?", f"line {first + index:,}") from None


def find_delimiter(lines: list[str], reading: Reading) -> str | None:
    """The delimiter that most lines hold outside quotes."""
    body = [
        re.sub(r'"[^"]*"|^\s*\[\d+,\]', "", line[:_JUDGED]) for line in lines[len(lines) // 2 :]
    ]
    if reading.width and _commas_beside_draws(lines, reading):
        return ","
    for delimiter in ";\t|,":
        if 2 * sum(delimiter in line.strip(" ") for line in body) < len(body):
            continue
        if (
            delimiter == "\t"
            and all(map(is_number, body[0].split()))
            and _SPACE_BETWEEN_FRACTIONS.search(body[0])
        ):
            return None
        if delimiter != "," or not _commas_inside_numbers(lines, reading):
            return delimiter
    one_label = reading.labels and not (reading.counted or reading.width or reading.wanted == ALL)
    if one_label and len(lines) > 1 and '"' not in lines[-1]:
        return "\t"  # a label may hold spaces
    if reading.format in TABULAR and all(is_number(line) for line in body):
        return "\t"  # and so may a number, between its thousands
    return None


def _commas_beside_draws(lines: list[str], reading: Reading) -> bool:
    """Whether a line such as `7,01 15 23` is a row number and a cell that holds a draw."""
    rows = [line[:_JUDGED].split(",") for line in lines[len(lines) // 2 :][:20]]
    if reading.stated_format == "csv2" or not all(
        len(row) > 1 and sum(holds_draw(cell, reading) for cell in row) == 1 for row in rows
    ):
        return False
    firsts = [row[0] for row in rows]
    named = len(re.findall(r",[^\W\d]", lines[0])) == len(rows[0]) - 1
    if named or counts_up(firsts) or counts_up(firsts[::-1]) or reading.stated_format == "csv":
        return True
    if len(rows[0]) == 2 and (reading.width or 0) > 2 and is_number(lines[0].split()[0]):
        raise reading.error(
            f"in {quoted(lines[0].strip())}, the comma may end a cell or be a decimal mark. "
            "Give --format csv if it ends a cell, and else csv2."
        )
    return False


def _commas_inside_numbers(lines: list[str], reading: Reading) -> bool:
    """Whether 1,234 is one number rather than two."""
    if reading.stated_format in ("csv", "csv2"):
        return reading.stated_format == "csv2"
    if reading.counted:  # its lines have two cells, so only spaces could part them instead
        return not reading.width and bool(re.search(r"\d +[-+]?\d", lines[len(lines) // 2]))
    cells = [cell for line in lines for cell in line[:_JUDGED].split()]
    numbers = [c for c in cells if _COMMA_NUMBER.fullmatch(c) or GROUPED[","].fullmatch(c)]
    later = cells[len(cells) // 2 :]
    if len(set(later) - set(numbers)) > 0.1 * len(set(later)):
        return False
    plain = set(numbers)
    above = list(itertools.takewhile(lambda line: plain.isdisjoint(line.split()[-1:]), lines))
    two_names = above and re.fullmatch(r"[^\s,]*,\S+", above[-1].strip())
    if two_names or counts_up([cell.partition(",")[0] for cell in numbers]):
        return False
    if any(map(_NOT_TWO_INTEGERS.search, numbers)) or sum("," not in c for c in numbers) > 2:
        return True
    if above:
        return "," not in above[-1]
    examples = [cell for cell in numbers if "," in cell]
    if reading.width or reading.wanted or not examples:
        return False
    raise reading.error(
        f"{quoted(examples[0])} may be one number or two. Give --format csv2 if the comma is a "
        f"decimal mark, or --column (1, 2 or {ALL}) if it separates values. If it sets off "
        "thousands, save without it."
    )


def decimal_mark(cells: list[str], delimiter: str | None, reading: Reading) -> str:
    """Decide by the cells that can be read only one way."""
    if reading.labels or reading.packed:
        return "."
    if reading.stated_format == "csv2":
        return ","
    cells = [cell for cell in cells if "." in cell or "," in cell or cell.strip().isdecimal()]
    read = Counter((number(cell) is not None, number(cell, ",") is not None) for cell in cells)
    points, commas = read[True, False], read[False, True]
    doubtful = [cell for cell in cells if GROUPED[","].fullmatch(cell.strip().replace(".", ","))]
    if not (points or commas) and doubtful and reading.stated_format != "csv":
        mark = "," if "," in doubtful[0] else "."
        # Values printed to three decimals all have the mark. Counts below 1,000 do not.
        if (mark == ",") != (delimiter == ";") and (mark == "," or len(doubtful) < len(cells)):
            raise reading.error(
                f"in {quoted(doubtful[0].strip())}, the {mark!r} may be a decimal mark or set off "
                "thousands. Give --format csv for decimal points, or csv2 for decimal commas."
            )
        commas = mark == ","
    if commas > points:
        reading.remark("commas were read as decimal marks")
        return ","
    return "."
