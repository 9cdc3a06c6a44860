"""The `details` of a subject or a finding, set out to be read: short facts, and tables."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from rngcheck.core.records import Finding, SubjectResult
from rngcheck.report.saved import plain
from rngcheck.report.summary import shown, what_was_read

MOST_ROWS = 200

_SHOWN_ELSEWHERE = ("traceback", "input", "doubt", "remark", "switches", "regions")
_NAMES = {
    "rng": "called with",
    "failing": "fails at",
    "search": "repeat the whole search",
    "ess_bulk": "effective size, bulk",
    "ess_tail": "effective size, tails",
    "rhat": "R-hat",
    "r_hat": "R-hat",
    "moving": "share of steps that move",
    "forgotten": "share of the start forgotten",
    "given": "each step is given",
    "length": "draws in each",
    "shannon": "entropy, bits a sample",
    "most_common_value": "min-entropy, by the most common value",
    "markov": "min-entropy, by a Markov chain",
}
_WAYS = {
    "numpy": "a NumPy Generator",
    "legacy": "a NumPy RandomState",
    "python": "a random.Random",
    "torch": "a torch.Generator",
    "jax": "a JAX key",
    "seed": "a new seed each call",
}
_ROUGH = re.compile(r"(?:^|_)(?:error|bias|limit|detectable|p_value|threshold)(?:_|$)")
"""The names of figures that are bounds, of which two digits say all."""
_POWER = re.compile("detectable|^probability_error$|^bias_in_standard_errors$")
"""What a pass could have seen. It says so in words; beside a failure it reads as its size."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]
    left_out: int


def facts(holder: Finding | SubjectResult) -> list[tuple[str, str]]:
    """The details that have no place of their own on the page, each with its name."""
    items = {key: value for key, value in _details(holder).items() if not _records(value)}
    if isinstance(holder, SubjectResult):
        if "entropy" in what_was_read(holder):  # which says it in words
            items.pop("entropy", None)
        for group in ("mcmc", "entropy"):
            if isinstance(items.get(group), dict):
                items |= {key: value for key, value in items.pop(group).items() if key != "subject"}
        items = {key: value for key, value in items.items() if not _POWER.search(key)}
    digits = _digits([value for key, value in items.items() if not _ROUGH.search(key)])
    return [(_name(key), _shown(key, value, digits)) for key, value in items.items()]


def tables(holder: Finding | SubjectResult) -> list[Table]:
    """The details that are records of one kind, such as the points of an exploration."""
    found = []
    for key, value in _details(holder).items():
        if records := _records(value):
            if len(records) > MOST_ROWS:
                records.sort(key=lambda record: record.get("verdict") == "pass")
            columns = list(dict.fromkeys(name for record in records for name in record))
            digits = {name: _digits([record.get(name) for record in records]) for name in columns}
            rows = [
                [_shown(name, record.get(name), digits[name]) for name in columns]
                for record in records[:MOST_ROWS]
            ]
            title = _name(key)
            title = title[:1].upper() + title[1:]
            found.append(Table(title, list(map(_name, columns)), rows, len(records) - len(rows)))
    return found


def _details(holder: Finding | SubjectResult) -> dict[str, Any]:
    return {
        key: value
        for key, value in plain(holder.details).items()
        if key not in _SHOWN_ELSEWHERE and value not in (None, "", [], {})
    }


def _records(value: Any) -> list[dict[str, Any]]:
    """A list of dicts, or a dict of them, with any dict inside one spread over columns."""
    if isinstance(value, dict) and all(isinstance(each, dict) for each in value.values()):
        value = [{"": name} | each for name, each in value.items()]
    if not (isinstance(value, list) and all(isinstance(each, dict) for each in value)):
        return []
    return [dict(_spread(record)) for record in value]


def _spread(record: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from ((f"{key} {k}" if k in record else k, v) for k, v in value.items())
        else:
            yield key, value


def _name(key: str) -> str:
    return _NAMES.get(key) or key.replace("_", " ").replace("cdf", "CDF")


def _shown(key: str, value: Any, digits: int) -> str:
    if key == "rng" and isinstance(value, str):
        value = _WAYS.get(value, value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and _ROUGH.search(key) and abs(value) < 10:
        return f"{value:.2g}"
    if isinstance(value, int | float) and 10**3 <= abs(value) < 10**15 and digits <= 4:
        return f"{value:,.0f}"
    return "" if value is None else shown(value, digits=digits)


def _digits(values: Any) -> int:
    """Four, or as many as keep apart the numbers that differ by more than rounding."""
    numbers = {float(f"{x:.13g}") for x in _floats(values)}
    return next(n for n in range(4, 14) if len({f"{x:.{n}g}" for x in numbers}) == len(numbers))


def _floats(value: Any) -> Iterator[float]:
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _floats(each)
    elif isinstance(value, float) and math.isfinite(value):
        yield value
