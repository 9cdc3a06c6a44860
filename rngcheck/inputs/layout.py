"""Works out, from its first lines, how a text sets out its numbers."""

from __future__ import annotations

import csv
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rngcheck.inputs.cells import GROUPED, is_number, meant_as_number, number
from rngcheck.inputs.columns import Rows, choose_columns, counts_up
from rngcheck.inputs.decoding import COMMENT, Text, decode
from rngcheck.inputs.header import SAMPLE, Header, find_header
from rngcheck.inputs.limits import MAX_LINE
from rngcheck.inputs.reading import ALL, Reading, quoted

R_PREFIX = re.compile(rb"^[ \t]*\[\d+\](?=[ \t]+\S)", re.MULTILINE)
LIST_START = re.compile(
    rb"""^[ \t]* (?: \w+ [ ]* (?:=|<-) [ ]* )?
    (?: (?: (?:np\.)?array\( | tensor\( | Any | Bool | (?:Float|U?Int)\d+ )? \[ | c?\( | \{ )
    (?= \s* (?: np\. | [\])] \s* \Z  # and then a NumPy scalar, the end, or a value
              | (?: [-+]?\.?\d[-+.\w]* | -?nan | -?inf\w* | true | false | null )
                (?: \s* [,\])}] | \s+ [-+.\d] | \s* $ ) ) )""",
    re.MULTILINE | re.IGNORECASE | re.VERBOSE,
)
SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')

_SPACED = re.compile(r"[.,]\d+ +[-+.\d]")
_COMMA_NUMBER = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")
_NOT_TWO_INTEGERS = re.compile(r"^-0,|,0\d|,\d+[eE]-")


@dataclass(frozen=True)
class Table:
    """Rows of `count` cells, of which the first `needed` must be there."""

    delimiter: str | None
    """None for runs of spaces and tabs."""
    decimal: str
    count: int
    needed: int
    chosen: list[int]


@dataclass(frozen=True)
class Flow:
    """Any number of values a line, taken in reading order."""

    delimiter: str | None
    decimal: str
    prefixed: bool = False
    bracketed: bool = False


def split_rows(lines: Sequence[str], delimiter: str | None) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with the index of its first line."""
    if delimiter is None:
        for index, line in enumerate(lines):
            cells = [a or b for a, b in SPACED_CELL.findall(line)] if '"' in line else line.split()
            if cells:
                yield index, cells
        return
    index = 0
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if (cells == [""] and '"' in lines[index]) or any(map(str.strip, cells)):
                yield index, cells
            index = reader.line_num
    except csv.Error:  # an open quote or a huge cell, which is then refused as a row
        yield index, [lines[index]]
        for later, cells in split_rows(lines[index + 1 :], delimiter):
            yield index + 1 + later, cells


def find_layout(text: Text, reading: Reading) -> Table | Flow | None:
    """Judge the head, and skip it up to the first value. None means that there is no value."""
    head = COMMENT.sub(b"", text.head)
    if not text.ended and b"\n" in head[-MAX_LINE // 2 :]:
        head = head[: head.rfind(b"\n")]
    prefixed, bracketed = R_PREFIX.search(head), LIST_START.search(head)
    if found := prefixed or bracketed:
        above = head[: found.start()]
        if not any(map(is_number, decode(above).split()[-1:])) or above.count(b"\n") < 4:
            return _printed_list(
                text, decode(above), head[found.start() :], bool(prefixed), reading
            )
    lines = decode(head).split("\n")
    filled = [line for line in lines if line.strip()][:SAMPLE]
    if not filled:
        if not text.ended:
            raise reading.too_large("what stands above the first value", MAX_LINE, "Shorten it.")
        return None
    delimiter = _delimiter(filled, reading)
    found_rows = list(zip(range(SAMPLE), split_rows(lines, delimiter), strict=False))
    if not found_rows:
        return None
    starts, rows = zip(*(row for _, row in found_rows), strict=True)
    if not reading.labels and not any(meant_as_number(cell) for row in rows for cell in row):
        _no_numbers(lines, starts, reading)
        return None
    header = find_header(rows, reading, from_pandas=reading.format in ("csv", "tsv"))
    body = rows[header.start :]
    if not body:
        _no_numbers(lines, starts, reading)
        return None
    if header.names is None and header.start == 0:
        header = _commented_header(text.head, starts[0], delimiter, header)
    text.skip(starts[header.start])
    full = [row for row in body if len(row) == header.count] or [[""] * header.count]
    if delimiter and header.count > 1 and reading.format == "text":
        reading.format = "tsv" if delimiter == "\t" else "csv"
        tabular = False
    else:
        tabular = reading.format in ("csv", "tsv", "csv2")
    if header.names is None and _flows(body, full, tabular, reading):
        reading.refuse_column()
        reading.remark("several values stand on a line; they were taken in reading order")
        cells = [cell for row in body for cell in row[:SAMPLE]]
        return Flow(delimiter, decimal_mark(cells, delimiter, reading))
    chosen = choose_columns(header.names, full, reading)
    decimal = decimal_mark([row[i] for row in full for i in chosen], delimiter, reading)
    used = [i for i in range(header.count) if any(row[i].strip() for row in full)]
    return Table(delimiter, decimal, header.count, max(used + chosen) + 1, chosen)


def _no_numbers(lines: list[str], starts: Sequence[int], reading: Reading) -> None:
    """A header alone is empty data. Any other text without a number is not data at all."""
    at = starts[:2][-1]
    if len(starts) > 1 or re.search(r"\d\.\d|\(\d", lines[at]):
        raise reading.error(
            f"{quoted(lines[at].strip())} is not a number, nor is any cell near it. "
            "Write plain numbers, with spaces, commas or line ends between.",
            f"line {at + 1}",
        )
    reading.remark(f"found no value below {quoted(lines[at].strip())}")


def _printed_list(text: Text, above: str, head: bytes, prefixed: bool, reading: Reading) -> Flow:
    """What R's console, or `print` in Python or Julia, makes of a vector."""
    if reading.width and reading.wanted != ALL:
        raise reading.error(
            f"a draw of this target has {reading.width} values, but this is one run of values. "
            f"Give --column {ALL} to take them {reading.width} at a time."
        )
    reading.refuse_column()
    if above.strip():
        reading.remark(f"skipped the title {quoted(above.strip())}")
    text.skip(above.count("\n"))
    if prefixed:
        return Flow(None, decimal_mark(decode(head).split()[:SAMPLE], None, reading), prefixed=True)
    return Flow(",", ".", bracketed=True)


def _delimiter(lines: list[str], reading: Reading) -> str | None:
    """The delimiter that most lines hold outside quotes."""
    body = [re.sub(r'"[^"]*"|^\s*\[\d+,\]', "", line[:4096]) for line in lines[len(lines) // 2 :]]
    for delimiter in ";\t|,":
        if 2 * sum(delimiter in line.strip(" ") for line in body) < len(body):
            continue
        if delimiter == "\t" and all(map(is_number, body[0].split())) and _SPACED.search(body[0]):
            return None
        if delimiter != "," or not _commas_inside_numbers(lines, reading):
            return delimiter
    if reading.labels and len(lines) > 1 and '"' not in lines[-1] and reading.wanted != ALL:
        return "\t"  # a label may hold spaces
    if reading.format in ("csv", "tsv", "csv2") and all(is_number(line) for line in body):
        return "\t"  # and so may a number, between its thousands
    return None


def _commas_inside_numbers(lines: list[str], reading: Reading) -> bool:
    """Whether 1,234 is one number rather than two."""
    if reading.stated_format in ("csv", "csv2"):
        return reading.stated_format == "csv2"
    cells = [cell for line in lines for cell in line[:4096].split()]
    numbers = [c for c in cells if _COMMA_NUMBER.fullmatch(c) or GROUPED[","].fullmatch(c)]
    later = cells[len(cells) // 2 :]
    if len(set(later) - set(numbers)) > 0.1 * len(set(later)):
        return False
    if counts_up([cell.partition(",")[0] for cell in numbers]):
        return False
    if any(map(_NOT_TWO_INTEGERS.search, numbers)) or sum("," not in c for c in numbers) > 2:
        return True
    above = lines[: next(i for i, line in enumerate(lines) if line[:4096].split()[-1] in numbers)]
    if above:
        return "," not in above[-1]
    if reading.width or reading.wanted:
        return False
    example = next(cell for cell in reversed(numbers) if "," in cell)
    raise reading.error(
        f"{quoted(example)} may be one number or two. Give --format csv2 if the comma is a decimal "
        "mark, or --column if it separates columns. If it sets off thousands, save without it."
    )


def decimal_mark(cells: list[str], delimiter: str | None, reading: Reading) -> str:
    """Decide by the cells that can be read only one way."""
    if reading.labels:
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


def _commented_header(head: bytes, first: int, delimiter: str | None, header: Header) -> Header:
    """`numpy.savetxt` writes its header as a comment."""
    line = decode(head.split(b"\n", first)[first - 1]).lstrip("#%/! \t") if first else ""
    for _, names in split_rows([line], delimiter):
        if len(names) == header.count and not any(map(meant_as_number, names)):
            return Header(header.start, header.count, [name.strip() for name in names])
    return header


def _flows(body: Rows, full: Rows, tabular: bool, reading: Reading) -> bool:
    """Whether lines without a header are only wrapped, rather than rows of a table."""
    count = len(full[0])
    if count == 1 and 10 * len(full) >= 9 * len(body):
        return False
    if count > 1 and counts_up([row[0] for row in full]):
        return False
    if reading.wanted is not None or reading.width:
        return reading.wanted == ALL and all(is_number(c) for c in full[0][:SAMPLE] if c)
    columns = [cells for cells in zip(*full, strict=True) if any(map(str.strip, cells))]
    if len(body) == 1 or count == 1:
        return True
    return len(columns) > 1 and not tabular and _alike(columns[:SAMPLE])


def _alike(columns: list[tuple[str, ...]]) -> bool:
    """Whether the columns might hold draws of one law. Different ones must not be pooled."""
    values = [
        np.array(
            [x for cell in cells if (x := number(cell) or number(cell, ",")) is not None], float
        )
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
