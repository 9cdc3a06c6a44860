"""Numbers in text: tables, wrapped lines and printed lists.

Python reads each cell and names a bad one. Large texts go to pandas first, piece by piece, and
come back to Python wherever pandas finds anything but plain numbers.
"""

from __future__ import annotations

import bisect
import functools
import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.core.wording import plural
from rngcheck.inputs.cells import EXACT, complaint, to_array
from rngcheck.inputs.decoding import Text, count_lines, decode
from rngcheck.inputs.layout import LIST_START, R_PREFIX, Flow, Table, find_layout
from rngcheck.inputs.reading import Reading, quoted
from rngcheck.inputs.separators import split_rows

_NUMPY_SCALAR = re.compile(rb"np\.\w+\(([^()]*)\)|np\.(True|False)_")
_LIST_END = re.compile(rb"[\])}](?:,?\s*dtype=[\w.]+)?\)?;?")


def read_text(text: Text, reading: Reading) -> Iterator[np.ndarray]:
    """Read a text whose layout is yet to be found."""
    reading.printed = True
    layout = find_layout(text, reading)
    if isinstance(layout, Table):
        yield from text.without_gaps(_read_table(text, layout, reading))
    elif isinstance(layout, Flow):
        yield from text.without_gaps(read_flow(text, layout, reading))


def _read_table(text: Text, table: Table, reading: Reading) -> Iterator[np.ndarray]:
    for line, piece in text.pieces():
        piece, comments = text.bare(piece)
        left_out = table.totals.count if table.totals else 0
        values = _with_pandas(piece, table) if _for_pandas(text, reading) else None
        lines = count_lines(piece) + (not piece.endswith(b"\n"))
        if values is None:
            values = _table_cells(piece, line, table, reading)
        left_out = table.totals.count - left_out if table.totals else 0
        rows = len(values) // ((reading.packed and reading.width) or len(table.chosen))
        reading.empty_rows += max(0, lines - comments - left_out - rows)
        yield values


def _table_cells(piece: bytes, line: int, table: Table, reading: Reading) -> np.ndarray:
    lines = decode(piece).rstrip("\n").split("\n")
    cells: list[str] = []
    starts: list[int] = []

    def convert() -> np.ndarray:
        def where(i: int) -> str:
            return f"line {starts[i // len(table.chosen)]:,}"

        return to_array(cells, where, reading, table.decimal)

    for at, row in split_rows(lines, line, table.delimiter, reading):
        if table.totals and table.totals.skips(row, f"line {at:,}"):
            continue
        if len(row) < table.needed or any(map(str.strip, row[table.count :])):
            convert()  # an earlier line may be wrong too
            raise reading.error(
                f"{quoted(lines[at - line].strip())} has {plural(len(row), 'cell')}, where the "
                f"other rows have {table.count}. Correct or remove it.",
                f"line {at:,}",
            )
        starts.append(at)
        cells += [row[i] for i in table.chosen]
    return convert()


def read_flow(text: Text, flow: Flow, reading: Reading) -> Iterator[np.ndarray]:
    """Read values in reading order, however long the lines are."""
    delimiter = (flow.delimiter or " ").encode()
    separators = b" \t" + delimiter
    to_lines = bytes.maketrans(separators, b"\n" * len(separators))
    column = Table(";", flow.decimal, 1, 1, [0])
    pieces: Iterator[tuple[int, bytes]] = (
        (line, text.bare(piece)[0]) for line, piece in text.pieces(separators)
    )
    if flow.bracketed:
        pieces = _inside_brackets(pieces, reading)
    before = 0
    for line, piece in pieces:
        if flow.prefixed:
            piece = R_PREFIX.sub(b"", piece)
        if delimiter.strip():
            _refuse_empty_cells(piece, line, delimiter, reading)
        values = None
        if _for_pandas(text, reading) and b'"' not in piece:
            values = _with_pandas(piece.translate(to_lines), column)
        if values is None:
            values = _flow_cells(piece, line, before, flow, reading)
        before += len(values)
        yield values


def _refuse_empty_cells(piece: bytes, line: int, delimiter: bytes, reading: Reading) -> None:
    """Delimiters may pad the end of a line, but two in a row before a value hide a missing one."""
    for run in re.finditer(rb"[%b][ \t]*[%b][ \t%b]*(.?)" % ((delimiter,) * 3), piece):
        if run[1]:
            raise reading.error(complaint(""), f"line {line + count_lines(piece[: run.start()]):,}")


def _flow_cells(piece: bytes, line: int, before: int, flow: Flow, reading: Reading) -> np.ndarray:
    cell = re.compile(rf'"([^"]*)"|([^\s{re.escape(flow.delimiter or " ")}]+)')
    rows = [cell.findall(each) for each in decode(piece).rstrip("\n").split("\n")]
    ends = list(itertools.accumulate(map(len, rows)))

    def where(i: int) -> str:
        return f"line {line + bisect.bisect_right(ends, i):,} (value {before + i + 1:,})"

    return to_array([a or b for row in rows for a, b in row], where, reading, flow.decimal)


def _inside_brackets(
    pieces: Iterator[tuple[int, bytes]], reading: Reading
) -> Iterator[tuple[int, bytes]]:
    """Leave only the values of one printed list."""
    opened = closed = False
    line = 1
    for line, piece in pieces:
        if not opened:
            piece, opened = LIST_START.sub(b"", piece, count=1), True
        if b"np." in piece:
            piece = _NUMPY_SCALAR.sub(rb"\1\2", piece)
        ending = any(bracket in piece for bracket in b"])}") and _LIST_END.search(piece)
        inside, after = (piece[: ending.start()], piece[ending.end() :]) if ending else (piece, b"")
        if closed:
            inside, after = b"", piece
        yield line, inside
        closed = closed or bool(ending)
        if extra := after.split():
            raise reading.error(
                f"{quoted(decode(extra[0]))} follows the end of the list. "
                "Write one flat list, or save the table as CSV.",
                f"line {line + count_lines(piece[: len(piece) - len(after.lstrip())]):,}",
            )
        line += count_lines(piece.rstrip())
    if not closed:
        raise reading.error("the list is never closed. Was it cut short?", f"line {line:,}")


def _for_pandas(text: Text, reading: Reading) -> bool:
    """It gives neither labels nor the cells as they were written."""
    return text.large and not (reading.labels or reading.packed or reading.unwritten)


def _with_pandas(piece: bytes, table: Table) -> np.ndarray | None:
    """The values, or None if pandas may not read this piece exactly as Python would."""
    import pandas as pd

    if b"\0" in piece:  # pandas ends a cell there
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(piece.replace(b"D", b"E") if b"D" in piece else piece),
            sep=table.delimiter or r"\s+",
            decimal=table.decimal,
            header=None,
            na_filter=b"n" in piece or b"N" in piece,
            keep_default_na=False,
            na_values=["nan", "-nan", "NaN"],
            skipinitialspace=b" " in piece,
            low_memory=False,
            encoding_errors="replace",
            **_exact_floats(),
        )
    except (ValueError, OverflowError):
        return None
    if frame.shape[1] != table.count:
        return None
    last = frame[table.needed - 1]
    if last.dtype.kind not in "iuf" and (last == "").any():  # a short row is padded with these
        return None
    if table.totals and table.totals.may_be_in(frame):
        return None
    columns = [frame[i].to_numpy() for i in table.chosen]
    if any(column.dtype.kind not in "iuf" for column in columns):
        return None
    values = columns[0] if len(columns) == 1 else np.column_stack(columns).ravel()
    if values.dtype.kind == "f" and np.isfinite(values[np.abs(values) >= EXACT]).any():
        return None  # an integer may have been rounded
    return values


@functools.cache
def _exact_floats() -> dict[str, Any]:
    """Before 3.1, pandas rounds correctly only when asked. Since then, asking is deprecated."""
    import pandas as pd

    version = tuple(map(int, re.findall(r"\d+", pd.__version__)[:2]))
    return {} if version >= (3, 1) else {"float_precision": "round_trip"}
