"""Excel workbooks."""

from __future__ import annotations

import itertools
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.inputs.cells import is_number, to_array
from rngcheck.inputs.columns import choose_columns, listed
from rngcheck.inputs.header import SAMPLE, find_header
from rngcheck.inputs.limits import MAX_SHEET_ROWS, MAX_WHOLE
from rngcheck.inputs.reading import ALL, Reading
from rngcheck.inputs.separators import decimal_mark
from rngcheck.inputs.totals import Totals

Row = tuple[int, list[str]]


def read_workbook(
    file: IO[bytes], archive: zipfile.ZipFile, reading: Reading
) -> Iterator[np.ndarray]:
    """Read the one sheet with numbers, or the one that `--column Sheet!column` names."""
    if sum(member.file_size for member in archive.infolist()) > MAX_WHOLE:
        raise reading.too_large("the unpacked workbook", MAX_WHOLE, "Save the sheet as CSV.")
    import openpyxl

    reading.printed = True
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not needed
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        yield from _read_sheet(_choose_sheet(book.worksheets, reading), reading)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise reading.error(
            f"it is not a valid workbook ({str(error)[:100]}). Save it again, or as CSV."
        ) from None


def _choose_sheet(sheets: list[Any], reading: Reading) -> Any:
    for sheet in sheets:
        if reading.wanted and reading.wanted.startswith(f"{sheet.title}!"):
            reading.wanted = reading.wanted.removeprefix(f"{sheet.title}!") or None
            return sheet
    if len(sheets) == 1:
        return sheets[0]
    heads = {
        sheet: [row for _, row in itertools.islice(_rows(sheet, reading), 20)] for sheet in sheets
    }
    holding = [
        sheet
        for sheet, rows in heads.items()
        if any(reading.labels or is_number(cell) for row in rows for cell in row)
    ]
    named = [sheet for sheet in holding if any(reading.wanted in row for row in heads[sheet])]
    titles = [sheet.title for sheet in named or holding]
    if len(titles) > 1:
        raise reading.error(
            f"it has {len(titles)} sheets with data: {listed(titles)}. "
            "Choose one, as in --column 'Sheet!' or --column 'Sheet!column'."
        )
    sheet = (named or holding or sheets)[0]
    reading.remark(f"read the sheet {sheet.title!r}")
    return sheet


def _rows(sheet: Any, reading: Reading) -> Iterator[Row]:
    """The rows that are not empty, as text, each with its number."""
    sheet.reset_dimensions()  # some writers state them wrongly
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > MAX_SHEET_ROWS:
            raise reading.error(f"a sheet may have {MAX_SHEET_ROWS:,} rows. Save it as CSV.")
        cells = ["" if value is None else str(value).strip() for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _read_sheet(sheet: Any, reading: Reading) -> Iterator[np.ndarray]:
    rows = _rows(sheet, reading)
    head = list(itertools.islice(rows, SAMPLE))
    if not head:
        return
    count = max(len(cells) for _, cells in head)
    padded = [cells + [""] * (count - len(cells)) for _, cells in head]
    header = find_header(padded, [number for number, _ in head], reading, from_pandas=True)
    body = padded[header.start :]
    if not body:
        return
    if len(body) == 1 and header.names is None and not (reading.wanted or reading.width):
        reading.wanted = ALL
    totals = Totals(body, reading)
    body = [row for row in body if not totals.marks(row)] or body
    chosen = choose_columns(header.names, body, reading)
    written = [row[i] for row in body for i in chosen]
    decimal = decimal_mark(written, None, reading)
    rows = itertools.chain(head[header.start :], rows)
    last = head[header.start][0] - 1
    while batch := list(itertools.islice(rows, 2**14)):
        reading.empty_rows += batch[-1][0] - last - len(batch)
        last = batch[-1][0]
        if totals.of(chosen):
            batch = [(at, row) for at, row in batch if not totals.skips(row, f"row {at:,}")]
        yield _convert(batch, chosen, decimal, reading)


def _convert(batch: list[Row], chosen: list[int], decimal: str, reading: Reading) -> np.ndarray:
    from openpyxl.utils import get_column_letter

    def where(i: int) -> str:
        row, column = divmod(i, len(chosen))
        return f"cell {get_column_letter(chosen[column] + 1)}{batch[row][0]}"

    cells = [row[i] if i < len(row) else "" for _, row in batch for i in chosen]
    return to_array(cells, where, reading, decimal)
