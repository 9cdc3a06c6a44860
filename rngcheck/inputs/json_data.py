"""JSON and JSON Lines. Numbers are kept as text, to be read as any other cell is."""

from __future__ import annotations

import codecs
import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.errors import unknown
from rngcheck.inputs.cells import to_array
from rngcheck.inputs.columns import choose_columns, listed
from rngcheck.inputs.decoding import Text
from rngcheck.inputs.header import SAMPLE
from rngcheck.inputs.limits import MAX_LINE, MAX_NESTING, MAX_WHOLE
from rngcheck.inputs.reading import ALL, Reading, quoted

STRUCTURED = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{"]|\[(?!,)[^\[\]]*\]\s*\[)')
"""The start of JSON that is more than a run of numbers, which is read as text."""

Item = tuple[str, Any]
"""A place to name in a message, and the number, array or object there."""

_SPACE = re.compile(r"\s*")


def read_json(text: Text, reading: Reading) -> Iterator[np.ndarray]:
    """Read an array, a value a line, or an object that holds arrays."""
    reading.printed = True
    head = text.bare_head
    text.skip(head.count(b"\n", 0, len(head) - len(head.lstrip())))
    scanner = _Scanner(text, reading)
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


class _Scanner:
    """Decodes one value at a time, so that a long array need not fit in memory."""

    def __init__(self, text: Text, reading: Reading) -> None:
        self._chunks = codecs.iterdecode(text.chunks(), "utf-8", "replace")
        self._reading = reading
        self._text, self._at, self._line, self._counted = "", 0, text.line, 0
        self._decoder = json.JSONDecoder(
            parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=self._object
        )

    def first_line_is_whole(self) -> bool:
        self.next_character()
        try:
            self._decoder.decode(self._text[self._at :].partition("\n")[0])
        except (json.JSONDecodeError, RecursionError):
            return False
        return True

    def next_character(self) -> str:
        """Skip spaces, with a record's worth of text in hand. Return "" at the end."""
        while len(self._text) - self._at <= MAX_LINE and (chunk := next(self._chunks, "")):
            self._where(self._at)
            self._text, self._at, self._counted = self._text[self._at :] + chunk, 0, 0
        self._at = match.end() if (match := _SPACE.match(self._text, self._at)) else self._at
        return self._text[self._at : self._at + 1]

    def values(self) -> Iterator[Item]:
        while self.next_character():
            yield self._value()

    def elements(self) -> Iterator[Item]:
        self._at += 1
        for index in itertools.count(1):
            if self.next_character() == "]":
                break
            where, value = self._value()
            yield f"{where} (item {index:,})", value
            if (character := self.next_character()) == "]":
                break
            if character != ",":
                raise self._invalid("a comma or ] is missing", self._at)
            self._at += 1
        self._at += 1
        self._end()

    def whole(self) -> Any:
        parts, size = [self._text], len(self._text)
        for chunk in self._chunks:
            parts.append(chunk)
            if (size := size + len(chunk)) > MAX_WHOLE:
                raise self._reading.too_large(
                    "a JSON object", MAX_WHOLE, "Write a plain array, or JSON Lines."
                )
        self._text = "".join(parts)
        value = self._value(limited=False)[1]
        self._end()
        return value

    def _value(self, limited: bool = True) -> Item:
        start = self._at
        where = self._where(start)
        try:
            value, self._at = self._decoder.raw_decode(self._text, start)
        except RecursionError:
            raise _too_deep(self._reading, where) from None
        except json.JSONDecodeError as error:
            reached = len(self._text) if error.msg.startswith("Unterminated") else error.pos
            if not limited or reached - start <= MAX_LINE - 100:
                raise self._invalid(error.msg.lower().removesuffix(" at"), error.pos) from None
            value, self._at = None, start + MAX_LINE + 1
        if limited and self._at - start > MAX_LINE:
            raise self._reading.too_large("a record", MAX_LINE, "Write one draw in each.", where)
        return where, value

    def _end(self) -> None:
        if self.next_character():
            raise self._invalid("more follows its end", self._at)

    def _where(self, at: int) -> str:
        self._line += self._text.count("\n", self._counted, at)
        self._counted = at
        return f"line {self._line:,}"

    def _invalid(self, reason: str, at: int) -> Exception:
        near = self._text[at : at + 20].partition("\n")[0]
        place = f"at {quoted(near)}" if self._text[at:].strip() else "at the end; was it cut short?"
        return self._reading.error(
            f"this is not valid JSON ({reason} {place}). Correct it, or save it as CSV.",
            self._where(at),
        )

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            raise self._reading.error(
                "an object has the same key twice. Remove one.", f"line {self._line:,}"
            )
        return members


def _too_deep(reading: Reading, where: str = "") -> Exception:
    return reading.error(f"JSON may nest {MAX_NESTING} levels deep. Write a flat array.", where)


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
    if len(arrays) == 1:
        ((name, values),) = arrays.items()
        reading.column = name or None
    elif all(len(array) == longest for array in arrays.values()):
        values = (dict(zip(arrays, row, strict=True)) for row in zip(*arrays.values(), strict=True))  # type: ignore[assignment]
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
            raise _too_deep(reading)
        if value and all(
            k.isdecimal() and not isinstance(v, list | dict) for k, v in value.items()
        ):
            yield path, list(value.values())
            return
        for key, member in value.items():
            yield from _arrays(member, f"{path}.{key}" if path else key, reading, depth + 1)


def _fields(value: Any, path: str, reading: Reading, depth: int = 1) -> Iterator[tuple[str, str]]:
    """An item's cells, each with its dotted path. Positions count from 1."""
    if not isinstance(value, list | dict):
        yield path, _cell(value)
        return
    if depth > MAX_NESTING:
        raise _too_deep(reading)
    for key, member in value.items() if isinstance(value, dict) else enumerate(value, 1):
        yield from _fields(member, f"{path}.{key}" if path else str(key), reading, depth + 1)


def _cell(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _read_items(items: Iterator[Item], reading: Reading) -> Iterator[np.ndarray]:
    rows = ((where, dict(_fields(value, "", reading)), value) for where, value in items)
    batch = _batch(rows)
    if not batch:
        return
    everything = isinstance(batch[0][2], list) and (
        reading.wanted == ALL or (len(batch) == 1 and not (reading.wanted or reading.width))
    )
    keys: list[str] = []
    if not everything:
        names = list(dict.fromkeys(name for _, fields, _ in batch for name in fields))
        sample = [[fields.get(name, "") for name in names] for _, fields, _ in batch[:100]]
        if not isinstance(batch[0][2], list | dict):
            names, sample = [""], [[fields.get("", "")] for _, fields, _ in batch[:100]]
        if not names:
            raise reading.error("its items are empty. Put a draw in each.", batch[0][0])
        keys = [names[i] for i in choose_columns(names if any(names) else None, sample, reading)]
    while batch:
        places, cells = [], []
        for where, fields, value in batch:
            if missing := [key for key in keys if key not in fields]:
                what = f"has no {quoted(missing[0])}" if missing[0] else "is not a number"
                raise reading.error(f"{quoted(_cell(value))} {what}. Correct or remove it.", where)
            taken = list(fields.values()) if everything else [fields[key] for key in keys]
            cells += taken
            places += [where] * len(taken)
        yield to_array(cells, places.__getitem__, reading)
        batch = _batch(rows)


def _batch(
    rows: Iterator[tuple[str, dict[str, str], Any]],
) -> list[tuple[str, dict[str, str], Any]]:
    """The next rows: enough to choose columns from, and few if they are wide."""
    batch, cells = [], 0
    for row in rows:
        batch.append(row)
        cells += len(row[1])
        if len(batch) >= SAMPLE or (cells > 2**16 and len(batch) > 1):
            break
    return batch
