"""Counts that do not come as columns: mappings, and what `uniq -c` and R's `table` print."""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from rngcheck.inputs.arrays import as_text
from rngcheck.inputs.cells import is_count
from rngcheck.inputs.decoding import Text, decode
from rngcheck.inputs.limits import MAX_COUNTS_TEXT, MAX_LINE
from rngcheck.inputs.reading import Reading

Pairs = Iterable[tuple[Any, Any]]

# GNU's uniq sets a count flush right in seven places.
_UNIQ = re.compile(r"(?P<count>(?=[ \d]{6}\d ) *\d+|\d{8,}) (?P<value>.+)")
_COLON = re.compile(r"\s*(?P<value>.+?)\s*(?::|=>|->)\s+(?P<count>[\d,]+)\s*")
_DICT = re.compile(r"(?:Counter\()?(\{.*\})\)?", re.DOTALL)
_SERIES_FOOT = re.compile(r"(?:Name: \w+, )?dtype: int\d+")


def pairs_of(data: Any) -> Pairs | None:
    """The items of a dict, a Counter or the Series of `value_counts`; or a list of such pairs."""
    if isinstance(data, Mapping) or (hasattr(type(data), "iloc") and data.ndim == 1):
        return data.items()
    listed = isinstance(data, list) and all(type(row) is tuple and len(row) == 2 for row in data)
    return data if listed else None


def mapped_counts(pairs: Pairs, reading: Reading) -> np.ndarray:
    """Each value and then its count, as text."""
    reading.refuse_column()
    reading.chosen = 2
    return np.array([as_text(item) for pair in pairs for item in pair], dtype=object)


def printed_counts(text: Text, reading: Reading) -> np.ndarray | None:
    """The cells of a text in one of these forms, or None if it is a table of columns."""
    while text.extend():
        if len(text.head) > MAX_COUNTS_TEXT:
            raise reading.too_large("a table of counts", MAX_COUNTS_TEXT, "Give the draws instead.")
    whole = decode(text.bare_head).rstrip()
    lines = [line for line in whole.split("\n") if line.strip()]
    if not lines or reading.wanted is not None:
        return None
    pairs = _from_dict(whole.lstrip()) or _from_lines(lines) or _across(lines, reading)
    return mapped_counts(pairs, reading) if pairs else None


def _from_dict(text: str) -> Pairs | None:
    if not (braces := _DICT.fullmatch(text)):
        return None
    # Python's parser needs a great deal of memory, so it gets only a short text.
    for parse in (json.loads, ast.literal_eval)[: 1 + (len(text) < MAX_LINE)]:
        try:
            found = parse(braces[1])
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            continue
        if isinstance(found, dict) and all(type(n) in (int, float) for n in found.values()):
            return found.items()
    return None


def _from_lines(lines: list[str]) -> Pairs | None:
    if _SERIES_FOOT.fullmatch(lines[-1]):
        cut = [line.strip().rpartition(" ") for line in lines[:-1]]
        titled = bool(cut) and not is_count(cut[0][2])
        return [(value.strip(), count) for value, _, count in cut[titled:]]
    for form in (_COLON, _UNIQ):
        if all(len(line) < 1000 and form.fullmatch(line) for line in lines):
            rows = [match.group("value", "count") for match in map(form.match, lines) if match]
            # Columns that are padded alike would pad the value too.
            if not any(value.startswith(" ") for value, _ in rows):
                return [(value, count) for value, count in rows]
    return None


def _across(lines: list[str], reading: Reading) -> Pairs | None:
    """A line of values over a line of counts, again and again if they are many."""
    rows = [re.split(r"[\s,;]+", line.strip()) for line in lines]
    rows = rows[len(rows) % 2 if len(rows[0]) == 1 else 0 :]
    if reading.width or not rows or len(rows) % 2:
        return None
    # R ends each line of a table with a space.
    from_r = all(line.endswith(" ") for line in lines[-len(rows) : -1])
    if len(rows[0]) < (2 if from_r and not is_count(rows[0][0]) else 3):
        return None
    if len(rows) > 2 and not (from_r and len(rows[0]) > 5):
        return None
    values, counts = ([cell for row in rows[start::2] for cell in row] for start in (0, 1))
    if len(values) != len(counts) or not all(map(is_count, counts)):
        return None
    return list(zip(values, counts, strict=True))
