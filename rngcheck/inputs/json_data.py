"""JSON and JSON Lines."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from rngcheck.core.errors import unknown
from rngcheck.inputs.cells import to_array
from rngcheck.inputs.columns import choose_columns, listed, refuse_wide
from rngcheck.inputs.decoding import Text
from rngcheck.inputs.header import SAMPLE
from rngcheck.inputs.json_scanner import Item, Scanner, too_deep
from rngcheck.inputs.limits import MAX_NESTING
from rngcheck.inputs.reading import ALL, Reading, quoted

STRUCTURED = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{"]|\[(?!,)[^\[\]]*\]\s*\[)')
"""The start of JSON that is more than a run of numbers, which is read as text."""


class _Row(NamedTuple):
    where: str
    fields: dict[str, str]
    value: Any


def read_json(text: Text, reading: Reading) -> Iterator[np.ndarray]:
    """Read an array, a value a line, or an object that holds arrays."""
    reading.printed = True
    head = text.bare_head
    text.skip(head.count(b"\n", 0, len(head) - len(head.lstrip())))
    scanner = Scanner(text, reading)
    lines = (
        re.match(rb"\s*[\[{].*[\]}][ \t]*\n\s*[\[{]", text.head) and scanner.first_line_is_whole()
    )
    reading.format = "jsonl" if lines else "json"
    if lines:
        items = scanner.values()
    elif scanner.next_character() == "[":
        items = scanner.elements()
    else:
        items = _from_object(scanner.whole(), reading)
    yield from _read_items(items, reading)


def _from_object(document: dict[str, Any], reading: Reading) -> Iterator[Item]:
    """The items of the array that holds the draws, or rows made of several arrays."""
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        names = [_cell(name) for name in document["columns"]]  # pandas' orient="split"
        if all(isinstance(row, list) and len(row) == len(names) for row in document["data"]):
            document = {"data": [dict(zip(names, row, strict=True)) for row in document["data"]]}
    arrays = dict(_arrays(document, "", reading))
    if not arrays:
        return iter([("line 1", document)] if document else [])
    longest = max(map(len, arrays.values()))
    if reading.wanted in arrays:
        reading.column, reading.wanted = reading.wanted, None
        arrays = {reading.column: arrays[reading.column]}
    elif short := [name for name, array in arrays.items() if 100 * len(array) < longest]:
        reading.remark(f"skipped the short arrays {listed(short)}")
        arrays = {name: array for name, array in arrays.items() if name not in short}
    values: Iterable[Any]
    if len(arrays) == 1:
        ((name, values),) = arrays.items()
        reading.column = name or None
    elif all(len(array) == longest for array in arrays.values()):
        rows = zip(*arrays.values(), strict=True)
        values = (dict(zip(arrays, row, strict=True)) for row in rows)
    elif reading.wanted:
        raise reading.error(str(unknown("array", reading.wanted, arrays)))
    else:
        raise reading.error(f"it holds the arrays {listed(list(arrays))}. Choose with --column.")
    return ((f"item {index:,}", value) for index, value in enumerate(values, 1))


def _arrays(
    value: Any, path: str, reading: Reading, depth: int = 1
) -> Iterator[tuple[str, list[Any]]]:
    """Every array with its dotted path. pandas writes one as an object with numbers for keys."""
    if isinstance(value, list):
        yield path, value
    elif isinstance(value, dict):
        if depth > MAX_NESTING:
            raise too_deep(reading)
        if value and all(
            k.isdecimal() and not isinstance(v, list | dict) for k, v in value.items()
        ):
            reading.first_row_number = float(min(value, key=float))
            yield path, list(value.values())
            return
        for key, member in value.items():
            yield from _arrays(member, f"{path}.{key}" if path else key, reading, depth + 1)


def _flattened(value: Any, reading: Reading) -> dict[str, str]:
    if type(value) is dict and set(map(type, value.values())) == {str}:  # the usual record
        return value
    return dict(_fields(value, "", reading))


def _fields(value: Any, path: str, reading: Reading, depth: int = 1) -> Iterator[tuple[str, str]]:
    """An item's cells, each with its dotted path. Positions count from 1."""
    if not isinstance(value, list | dict):
        yield path, _cell(value)
        return
    if depth > MAX_NESTING:
        raise too_deep(reading)
    for key, member in value.items() if isinstance(value, dict) else enumerate(value, 1):
        yield from _fields(member, f"{path}.{key}" if path else str(key), reading, depth + 1)


def _cell(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _read_items(items: Iterator[Item], reading: Reading) -> Iterator[np.ndarray]:
    rows = (_Row(where, _flattened(value, reading), value) for where, value in items)
    batch = _batch(rows)
    if not batch:
        return
    lists = isinstance(batch[0].value, list) and not reading.counted
    everything = lists and (
        reading.wanted == ALL or (len(batch) == 1 and not (reading.wanted or reading.width))
    )
    keys = [] if everything else _choose_keys(batch[:100], reading)
    while batch:
        places, cells = [], []
        for where, fields, value in batch:
            try:
                taken = list(fields.values()) if everything else [fields[key] for key in keys]
            except KeyError as missing:
                what = f"has no {quoted(missing.args[0])}" if keys != [""] else "is not a number"
                message = f"{quoted(_cell(value))} {what}. Correct or remove it."
                raise reading.error(message, where) from None
            cells += taken
            places += [where] * len(taken)
        yield to_array(cells, places.__getitem__, reading)
        batch = _batch(rows)


def _choose_keys(rows: list[_Row], reading: Reading) -> list[str]:
    if not isinstance(rows[0].value, list | dict):
        choose_columns(None, [[row.fields.get("", "")] for row in rows], reading)
        return [""]
    names = list(dict.fromkeys(name for row in rows for name in row.fields))
    if not names:
        raise reading.error("its items are empty. Put a draw in each.", rows[0].where)
    refuse_wide(len(names), reading)
    sample = [[row.fields.get(name, "") for name in names] for row in rows]
    return [names[i] for i in choose_columns(names, sample, reading)]


def _batch(rows: Iterator[_Row]) -> list[_Row]:
    """The next rows: enough to choose columns from, and few if they are wide."""
    batch, cells = [], 0
    for row in rows:
        batch.append(row)
        cells += len(row.fields)
        if len(batch) >= SAMPLE or (cells > 2**16 and len(batch) > 1):
            break
    return batch
