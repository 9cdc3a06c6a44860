"""Numbers in text: tables, wrapped lines and printed lists.

Python reads each cell and names a bad one. Large texts go to pandas first, piece by piece, and
come back to Python wherever pandas finds anything but plain numbers.
"""

from __future__ import annotations

import bisect
import itertools
import re
from collections.abc import Iterator

import numpy as np

from rngcheck.core.wording import plural
from rngcheck.inputs.cells import complaint, to_array
from rngcheck.inputs.decoding import Text, count_lines, decode
from rngcheck.inputs.fast_text import parsed, with_pandas
from rngcheck.inputs.layout import LIST_START, R_PREFIX, Flow, Table, find_layout
from rngcheck.inputs.reading import Reading, quoted
from rngcheck.inputs.separators import split_rows

_NUMPY_SCALAR = re.compile(rb"np\.\w+\(([^()]*)\)|np\.(True|False)_")
# A factor's levels are no draws. Without its bracket, "reached" is named as a cut.
_R_EXTRAS = re.compile(R_PREFIX.pattern + rb"|^(?:\d+ )?Levels: .*|\[ (?=reached)", re.MULTILINE)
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
    def parse(piece: bytes) -> np.ndarray | None:
        return with_pandas(piece, table)

    comments: dict[int, int] = {}

    def bare() -> Iterator[tuple[int, bytes]]:
        for line, piece in text.pieces():
            piece, comments[line] = text.bare(piece)
            yield line, piece

    totals, width = table.totals, (reading.packed and reading.width) or len(table.chosen)
    for line, piece, values in parsed(bare(), parse, text, reading):
        rows = count_lines(piece) + (not piece.endswith(b"\n")) - comments.pop(line)
        if values is None:
            rows += totals.count if totals else 0
            values = _table_cells(piece, line, table, reading)
            rows -= totals.count if totals else 0
        reading.empty_rows += max(0, rows - len(values) // width)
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
    if flow.prefixed:
        pieces = ((line, _R_EXTRAS.sub(b"", piece)) for line, piece in pieces)

    def parse(piece: bytes) -> np.ndarray | None:
        return None if b'"' in piece else with_pandas(piece.translate(to_lines), column)

    before = 0
    for line, piece, values in parsed(pieces, parse, text, reading):
        if delimiter.strip():
            _refuse_empty_cells(piece, line, delimiter, reading)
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
