"""Works out, from its first lines, how a text sets out its numbers."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rngcheck.inputs.cells import holds_draw, is_count, is_number, number
from rngcheck.inputs.columns import Rows, choose_columns, counts_up, rises
from rngcheck.inputs.decoding import Text, decode
from rngcheck.inputs.header import SAMPLE, Header, find_header
from rngcheck.inputs.limits import MAX_LINE
from rngcheck.inputs.reading import ALL, Reading, quoted
from rngcheck.inputs.separators import TABULAR, decimal_mark, find_delimiter, split_rows
from rngcheck.inputs.totals import Totals

R_PREFIX = re.compile(rb"^[ \t]*\[\d+\](?=[ \t]+\S)", re.MULTILINE)
LIST_START = re.compile(
    rb"""^[ \t]* (?: \w+ [ ]* (?:=|<-) [ ]* )?
    (?: (?: (?:np\.)?array\( | tensor\( | Any | Bool | (?:Float|U?Int)\d+
          | \w+Array\(\d+\)[ ] )? \[ | c?\( | \{ )
    (?! \d+,\] )  # not the label of a row of R's matrices
    (?= \s* (?: np\. | [\])] \s* \Z  # and then a NumPy scalar, the end, or a value
              | (?: [-+]?\.?\d[-+.\w]* | -?nan | -?inf\w* | true | false | null )
                (?: \s* [,\])}] | \s+ [-+.\d] | \s* $ ) ) )""",
    re.MULTILINE | re.IGNORECASE | re.VERBOSE,
)
_IN_BRACKETS = re.compile(r"\s*(?:\([^()]*\)|\[[^][,]*\])\s*")
_DATA_LINE = re.compile(rb"^[ \t]*[-+]?(?:\d*\.\d|\d+[ \t]*(?:[,;]|$))", re.MULTILINE)


@dataclass(frozen=True)
class Table:
    """Rows of `count` cells, of which the first `needed` must be there."""

    delimiter: str | None
    """None for runs of spaces and tabs."""
    decimal: str
    count: int
    needed: int
    chosen: list[int]
    totals: Totals | None = None


@dataclass(frozen=True)
class Flow:
    """Any number of values a line, taken in reading order."""

    delimiter: str | None
    decimal: str
    prefixed: bool = False
    bracketed: bool = False


def find_layout(text: Text, reading: Reading) -> Table | Flow | None:
    """Judge the head, and skip it up to the first value. None means that there is no value."""
    head = text.bare_head
    if not text.ended and b"\n" in head[-MAX_LINE // 2 :]:
        head = head[: head.rfind(b"\n")]
    if is_draw_a_line(head, reading):
        reading.packed = True
        return Table("\t", ".", 1, 1, [0])
    found = R_PREFIX.search(head) or LIST_START.search(head)
    if found and not _DATA_LINE.search(head, 0, found.start()):
        return _printed_list(text, head, found, reading)
    lines = decode(head).split("\n")
    filled = [line for line in lines if line.strip()][:SAMPLE]
    delimiter = find_delimiter(filled, reading) if filled else None
    sample = list(itertools.islice(split_rows(lines, 1, delimiter, reading), SAMPLE))
    if not sample:
        if not text.ended:
            raise reading.too_large("what stands above the first value", MAX_LINE, "Shorten it.")
        return None
    numbers, rows = zip(*sample, strict=True)
    tabular = reading.format in TABULAR
    header = find_header(rows, numbers, reading, from_pandas=tabular)
    if header.start == len(rows):
        _no_numbers(lines, numbers, reading)
        return None
    if header.start == 0:
        header = _commented_header(text.head, numbers[0], delimiter, header, reading)
    text.skip(numbers[header.start] - 1)
    if delimiter and header.count > 1 and reading.format == "text":
        reading.format = "tsv" if delimiter == "\t" else "csv"
    return _arrangement(header, rows[header.start :], delimiter, tabular, reading)


def is_draw_a_line(head: bytes, reading: Reading) -> bool:
    """Whether each line is a tuple or an array as Python prints it: `(1, 'a')` or `[0 2 1]`."""
    lines = decode(head.strip()).split("\n", 2)[:2] if reading.width else []
    return len(lines) == 2 and all(
        _IN_BRACKETS.fullmatch(line) and holds_draw(line, reading) for line in lines
    )


def _arrangement(
    header: Header, body: Rows, delimiter: str | None, tabular: bool, reading: Reading
) -> Table | Flow:
    totals = Totals(body, reading)
    full = [row for row in body if len(row) == header.count and not totals.marks(row)]
    full = full or [[""] * header.count]
    if header.names is None and _flows(body, full, tabular, reading):
        reading.refuse_column()
        reading.remark("several values stand on a line; they were taken in reading order")
        cells = [cell for row in body for cell in row][:SAMPLE]
        return Flow(delimiter, decimal_mark(cells, delimiter, reading))
    chosen = choose_columns(header.names, full, reading)
    decimal = decimal_mark([row[i] for row in full for i in chosen], delimiter, reading)
    used = [i for i in range(header.count) if any(row[i].strip() for row in full)]
    return Table(
        delimiter, decimal, header.count, max(used + chosen) + 1, chosen, totals.of(chosen)
    )


def _no_numbers(lines: list[str], numbers: Sequence[int], reading: Reading) -> None:
    """A header alone is empty data. Any other text without a number is not data at all."""
    at = numbers[:2][-1]
    line = lines[at - 1].strip()
    if len(numbers) > 1 or re.search(r"\d\.\d|\(\d", line):
        raise reading.error(
            f"{quoted(line)} is not a number, and no column near it holds numbers. "
            "Write plain numbers, with spaces, commas or line ends between.",
            f"line {at}",
        )
    reading.remark(f"found no value below {quoted(line)}")


def _printed_list(text: Text, head: bytes, start: re.Match[bytes], reading: Reading) -> Flow:
    """What R's console, or `print` in Python or Julia, makes of a vector."""
    if reading.width and reading.wanted != ALL:
        raise reading.error(
            f"a draw of this target has {reading.width} values, but this is one run of values. "
            f"Give --column {ALL} to take them {reading.width} at a time."
        )
    reading.refuse_column()
    above = decode(head[: start.start()])
    if above.strip():
        reading.remark(f"skipped the title {quoted(above.strip())}")
    text.skip(above.count("\n"))
    if start.re is LIST_START:
        return Flow(",", ".", bracketed=True)
    cells = decode(head[start.start() :]).split()[:SAMPLE]
    return Flow(None, decimal_mark(cells, None, reading), prefixed=True)


def _commented_header(
    head: bytes, first: int, delimiter: str | None, header: Header, reading: Reading
) -> Header:
    """`numpy.savetxt` writes its header as a comment, on the line before the `first` of data."""
    line = decode(head.split(b"\n", first)[first - 2]).lstrip("#%/! \t") if first > 1 else ""
    for _, names in split_rows([line], first - 1, delimiter, reading):
        if len(names) == header.count and all(re.match(r" *[^\W\d]", name) for name in names):
            return Header(header.start, header.count, [name.strip() for name in names])
    return header


def _flows(body: Rows, full: Rows, tabular: bool, reading: Reading) -> bool:
    """Whether lines without a header are only wrapped, rather than rows of a table."""
    count = len(full[0])
    if reading.counted or (count == 1 and 10 * len(full) >= 9 * len(body)):
        return False
    if count > 1 and counts_up([row[0] for row in full]):
        return False
    counts = count == 2 and len(full) > 2 and all(is_count(cell) for row in full for cell in row)
    if counts and reading.wanted != ALL and any(map(rises, zip(*full, strict=True))):
        return False
    if reading.wanted is not None or reading.width:
        return reading.wanted == ALL and all(is_number(c) for c in full[0][:SAMPLE] if c)
    if len(body) == 1 or count == 1:
        return True
    columns = [cells for cells in zip(*full, strict=True) if any(map(str.strip, cells))]
    return len(columns) > 1 and not tabular and _alike(columns[:SAMPLE])


def _alike(columns: list[tuple[str, ...]]) -> bool:
    """Whether the columns might hold draws of one law. Different ones must not be pooled."""
    values = [
        np.array([x for cell in cells if (x := number(cell.replace(",", "."))) is not None], float)
        for cells in columns
    ]
    if not all(map(len, values)):
        return False
    pooled = np.sort(np.concatenate(values))
    for column in map(np.sort, values):
        gaps = [
            np.searchsorted(column, column, side) / len(column)
            - np.searchsorted(pooled, column, side) / len(pooled)
            for side in ("left", "right")
        ]
        # The Dvoretzky-Kiefer-Wolfowitz bound, at 1e-9 for each column.
        if np.abs(gaps).max() > math.sqrt(math.log(2e9) / (2 * len(column))):
            return False
    return True
