"""Arrays, tensors, lists and Series in memory."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from rngcheck.inputs.cells import EXACT, complaint, to_array
from rngcheck.inputs.columns import choose_columns, refuse_wide
from rngcheck.inputs.pieces import Numbers
from rngcheck.inputs.reading import ALL, Reading, quoted
from rngcheck.inputs.tensors import from_tensor
from rngcheck.numerics.precision import TYPES, Precision

SAMPLE = 100


def read_array(data: Any, reading: Reading) -> Iterator[np.ndarray]:
    """Read values from Python. The caller's array is never written to."""
    reading.format = "array"
    if hasattr(type(data), "iloc") and len(data) and data.index.dtype.kind in "iu":
        reading.first_row_number = float(data.index.min())
    data, precision = _from_tensors(data)
    if precision:
        reading.types = [precision]
    array = as_array(data, reading)
    rows = array.reshape(table_shape(array.shape, reading))
    yield from pick(iter([rows]), reading)


def table_shape(shape: tuple[int, ...], reading: Reading) -> tuple[int, int]:
    """An array's shape as rows and columns. A row vector is one column, as in MATLAB."""
    size = math.prod(shape)
    axes = [n for n in shape[1:] if n > 1]
    stacked = size and len(reading.shape) > 1 and len(axes) > 1 and reading.wanted is None
    if stacked and axes != [n for n in reading.shape if n > 1]:
        raise reading.error(
            f"its shape is {shape}, and a draw of this target has shape {reading.shape}. "
            "The first axis must count the draws: numpy.moveaxis can put it there."
        )
    if size == 0 or (
        size in (*shape, 1) and not (reading.width and shape[-1:] == (reading.width,))
    ):
        return size, 1
    return shape[0], size // shape[0]


def pick(blocks: Iterator[np.ndarray], reading: Reading) -> Iterator[np.ndarray]:
    """Take the wanted columns, or fields, from two-dimensional blocks of rows."""
    chosen = None
    for block in filter(len, blocks):
        names = block.dtype.names
        if names and (block.shape[1] > 1 or any(block.dtype[name].shape for name in names)):
            raise reading.error("its records hold arrays. Save the draws as a plain array.")
        if not names and reading.wanted == ALL:
            reading.column = ALL
            yield usable(block.ravel(), reading)
            continue
        refuse_wide(block.shape[1], reading)
        if chosen is None:
            rows = block[:SAMPLE, 0] if names else block[:SAMPLE]
            chosen = choose_columns(
                names, [list(map(as_text, row)) for row in rows.tolist()], reading
            )
        columns = [block[names[i]][:, 0] if names else block[:, i] for i in chosen]
        yield interleave(columns, reading)


def usable(values: np.ndarray, reading: Reading) -> np.ndarray:
    """Real numbers in this machine's byte order, or labels if they are wanted."""
    kind = values.dtype.kind
    if kind in "iuf":
        wide = values.dtype.itemsize > 8
        return values.astype(np.float64 if wide else values.dtype.newbyteorder("="), copy=False)
    if kind == "b":
        return values.astype(np.int64)
    if kind in "USTO" and reading.labels:
        return values.astype(object if kind == "T" else str)
    if kind not in "UTO":
        raise reading.error(f"its dtype is {values.dtype}. Draws must be real numbers.")
    items = values.tolist()
    for index, item in enumerate(items):
        if not isinstance(item, numbers.Real | np.bool_ | Decimal):
            raise reading.error(
                f"{quoted(str(item))} ({type(item).__name__}) is not a real number. "
                "Convert or remove it.",
                f"index {index:,}",
            )
    exact = [int(item) if isinstance(item, numbers.Integral) else float(item) for item in items]
    return Numbers(reading).settle([np.array(exact, dtype=object)])[0]


def as_text(item: Any) -> str:
    """One item of a column, which may be a list or an array."""
    if isinstance(item, list | tuple) or (isinstance(item, np.ndarray) and item.ndim):
        return f"({', '.join(map(as_text, item))})"
    return str(item)


def interleave(columns: list[np.ndarray], reading: Reading) -> np.ndarray:
    """The values of these columns, row by row."""
    if reading.counted:
        return np.array([list(map(as_text, column)) for column in columns], object).T.ravel()
    if reading.packed:
        return _unpacked(columns[0], reading)
    columns = [usable(column, reading) for column in columns]
    if len({column.dtype for column in columns}) > 1:
        narrow = [column.dtype in (np.float16, np.float32) for column in columns]
        reading.types = [
            Precision(TYPES[column.dtype.name]) if is_narrow else None
            for column, is_narrow in zip(columns, narrow, strict=True)
        ]
    if len({column.dtype.kind for column in columns}) > 1 and not reading.labels:
        columns = Numbers(reading).settle(columns)
    values = np.ascontiguousarray(columns[0]) if len(columns) == 1 else np.column_stack(columns)
    return values.ravel()


def _unpacked(column: np.ndarray, reading: Reading) -> np.ndarray:
    """The values of a column whose every item is a whole draw."""
    if column.dtype.kind in "UT" or isinstance(column[0], str):
        values = to_array(list(map(str, column)), lambda i: f"index {i:,}", reading)
        return values if reading.labels else Numbers(reading).settle([values])[0]
    while column.dtype == object and isinstance(column.flat[0], list | tuple | np.ndarray):
        column = as_array([list(item) for item in column.flat], reading)
    return usable(column.ravel(), reading)


def _from_tensors(data: Any) -> tuple[Any, Precision | None]:
    """A tensor, or a list of them as a loop collects it."""
    if not (isinstance(data, list | tuple) and data and hasattr(data[0], "dtype")):
        return from_tensor(data)
    if isinstance(data[0], np.generic | np.ndarray) and data[0].dtype.kind != "V":
        return data, None
    return [from_tensor(item)[0] for item in data], from_tensor(data[0])[1]


def as_array(data: Any, reading: Reading, where: str = "") -> np.ndarray:
    """A NumPy array with the very same values."""
    # Arrow, polars and pandas would hand a missing value on as NaN, which is a draw.
    nulls = getattr(data, "null_count", 0)
    if str(getattr(getattr(data, "dtype", None), "na_value", "")) == "<NA>":
        nulls = data.isna().any()
    if nulls() if callable(nulls) else nulls:
        raise reading.error(complaint("null"), where)
    if reading.labels and not (reading.width or reading.counted) and isinstance(data, list):
        data = [as_text(item) if isinstance(item, tuple) else item for item in data]
    if np.ma.is_masked(data):
        raise reading.error("some of its values are masked. Pass data.compressed() to omit them.")
    if isinstance(data, Mapping | bytes) or not hasattr(data, "__len__"):
        raise reading.error(
            f"data must be a path, an array, a list, a Series or a DataFrame, "
            f"not {type(data).__name__}."
            + ' For values and their counts, give format="counts".'
            * isinstance(data, Mapping)
        )
    try:
        array = np.asarray(data)
    except ValueError:
        raise reading.error("its rows differ in length. Give a flat list, or equal rows.") from None
    # NumPy makes floats of [2**63, 1], and strings of [0.5, "a"].
    rounded = array.dtype.kind == "f" and not hasattr(data, "dtype") and np.any(abs(array) >= EXACT)
    if rounded or (array.dtype.kind == "U" and not isinstance(data, np.ndarray)):
        return np.array(data, dtype=object)
    return array
