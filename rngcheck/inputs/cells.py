"""One cell of text as a number, in the spellings of many languages."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from rngcheck.core.wording import plural
from rngcheck.inputs.reading import Reading, quoted

EXACT = 2**53
"""Every integer up to this one is a double."""

GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{point}]\d*)?")
    for mark, point in ((",", "."), (".", ","), (" \xa0\u202f'\u2019", "."))
}
"""Numbers with their thousands set apart, by the mark that does it."""

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "null", "none", "missing", "nothing"}
_INTEGER = re.compile(r"\s*[-+]?\d+\s*")
_GROUPING = re.compile(r"[\s,'\u2019]")
_DECIMAL = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[eEdDf]?([-+]?\d+))?")
_BETWEEN_VALUES = re.compile(r"[\s,;|()\[\]{}]+")
_DASHED = re.compile(r"\d{1,3}(?: ?[-\u2013] ?\d{1,3})+")
_DAMAGED = re.compile(r"[-+\u2212]?[.,]?\d\S*|#[A-Z/0]+[!?]|#{4,}")
_SPELLINGS: tuple[tuple[re.Pattern[str], Callable[[re.Match[str]], float]], ...] = tuple(
    (re.compile(pattern, re.IGNORECASE), value)
    for pattern, value in (
        (r"([-+]?(?:\d+\.?\d*|\.\d+))d([-+]?\d+)", lambda m: float(f"{m[1]}e{m[2]}")),  # Fortran
        (r"([-+]?\d*\.\d+)([-+]\d{3})", lambda m: float(f"{m[1]}e{m[2]}")),  # its long exponents
        (r"([-+]?\d+\.\d+)f([-+]?\d+)", lambda m: float(f"{m[1]}e{m[2]}")),  # Julia's Float32
        (r"([-+]?(?:inf|nan))(?:16|32|\(\w*\))", lambda m: float(m[1])),  # Julia, C
        (r"([-+]?)1\.#inf0*", lambda m: float(f"{m[1]}inf")),  # Microsoft's C
        (r"[-+]?1\.#(?:ind|[qs]nan)0*", lambda m: float("nan")),
        (r"(true)|false", lambda m: float(bool(m[1]))),
        (r"([-+]?\d{1,20})[ln]", lambda m: int(m[1])),  # R, and JavaScript's BigInt
        (r"0x[\da-f]{1,32}", lambda m: int(m[0], 16)),
        (r"[-+]?0x[\da-f]\.?[\da-f]*p[-+]?\d{1,4}", lambda m: float.fromhex(m[0])),  # C's %a
    )
)


def number(cell: str, decimal: str = ".") -> float | None:
    """The cell's value, or None if it is no number. An integer above 2**53 is an exact `int`."""
    if "_" in cell or len(cell) > 1100:  # the longest double has 1,077 characters
        return None
    if decimal == ",":
        if "." in cell and not GROUPED["."].fullmatch(cell.strip()):
            return None
        cell = cell.replace(".", "").replace(",", ".")
    try:
        value = float(cell)
    except ValueError:
        return _unusual(cell.strip())
    if abs(value) >= EXACT and _INTEGER.fullmatch(cell):
        return int(cell) if math.isfinite(value) else None
    return value


def _unusual(cell: str) -> float | None:
    if "\u2212" in cell:
        return number(cell.replace("\u2212", "-"))
    for pattern, value in _SPELLINGS:
        if match := pattern.fullmatch(cell):
            try:
                return value(match)
            except (OverflowError, ValueError):
                return None
    if any(pattern.fullmatch(cell) for marks, pattern in GROUPED.items() if marks != "."):
        return number(re.sub(r"[^-+\d.]", "", cell))
    return None


def is_number(cell: str) -> bool:
    """Whether it is a number with either decimal mark."""
    return number(cell) is not None or number(cell, ",") is not None


def meant_as_number(cell: str) -> bool:
    """Whether it is a number, a damaged one or a missing one, and so cannot be a name."""
    cell = cell.strip()
    return is_number(cell) or bool(_DAMAGED.fullmatch(cell)) or cell.lower() in _MISSING - {""}


def is_count(cell: str) -> bool:
    """Whether it is a whole number from 0 up. 1.000 is not: it may mean a thousand."""
    value = number(cell)
    whole = value is not None and value >= 0 and value % 1 == 0
    return whole and not GROUPED["."].fullmatch(cell.strip())


def values_in(cell: str) -> list[str]:
    """The values of a cell such as `03 17 42`, `3-17-42` or `('a', 1)`."""
    if _DASHED.fullmatch(cell.strip()):
        return re.findall(r"\d+", cell)
    return [part.strip("'\"") for part in _BETWEEN_VALUES.split(cell) if part]


def holds_draw(cell: str, reading: Reading) -> bool:
    """Whether this one cell holds all the values of a draw that has several."""
    if (reading.width or 1) == 1 or len(values := values_in(cell)) != reading.width:
        return False
    return reading.labels or all(map(is_number, values))


def to_array(
    cells: Sequence[str], where: Callable[[int], str], reading: Reading, decimal: str = "."
) -> np.ndarray:
    """Convert cells, naming a bad one by `where(index)`.

    The dtype is object if that is needed to keep an integer exact.
    """
    if reading.packed:
        cells, where = _unpacked(cells, where, reading)
    if reading.labels:
        labels = [cell.strip() for cell in cells]
        if "" in labels:
            raise reading.error(complaint(""), where(labels.index("")))
        if reading.spellings and any(len(cell) > 1 and reading.is_run(cell) for cell in labels):
            reading.remark("each letter was taken as one draw")
            labels = [one for cell in labels for one in (cell if reading.is_run(cell) else [cell])]
        return np.array(labels, dtype=object)
    values = [number(cell, decimal) for cell in cells]
    kinds = set(map(type, values))
    if type(None) in kinds:
        index = values.index(None)
        raise reading.error(complaint(cells[index].strip()), where(index))
    reading.written += [as_written(cell, decimal) for cell in cells[: reading.unwritten]]
    return np.array(values, dtype=object if int in kinds else np.float64)


def _unpacked(
    cells: Sequence[str], where: Callable[[int], str], reading: Reading
) -> tuple[list[str], Callable[[int], str]]:
    draws, width = list(map(values_in, cells)), reading.width or 1
    for index, values in enumerate(draws):
        if len(values) != width:
            raise reading.error(
                f"{quoted(cells[index].strip())} holds {plural(len(values), 'value')}, where a "
                f"draw has {width}. Correct or remove it.",
                where(index),
            )
    return [value for values in draws for value in values], lambda i: where(i // width)


def as_written(cell: str, decimal: str = ".") -> str:
    """A number's digits as they were printed, trailing zeros too, in Python's spelling."""
    if decimal == ",":
        cell = cell.replace(".", "").replace(",", ".")
    if form := _DECIMAL.fullmatch(_GROUPING.sub("", cell).replace("\u2212", "-")):
        return f"{form[1]}e{form[2]}" if form[2] else form[1]
    return repr(number(cell)).removesuffix(".0")


def complaint(cell: str) -> str:
    """What is wrong with a cell that is no number, and the remedy."""
    if cell.lower() in _MISSING:
        what = f"{quoted(cell)} is a missing value" if cell else "the cell is empty"
        return f"{what}. Write NaN if the sampler returned that, or else remove it."
    if cell in ("...", "..", "\u2026", "\u22ee", "reached"):
        return f"{quoted(cell)} shows that the printer left values out. Write them to a file."
    if is_number(cell):
        return f"{quoted(cell)} has another decimal mark than the other numbers. Use one mark."
    return f"{quoted(cell)} is not a number. Correct or remove it."
