"""Tables of typed columns: the frames of pandas, polars and Arrow, and Parquet and Arrow files."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.inputs.arrays import SAMPLE, as_array, as_text, interleave
from rngcheck.inputs.columns import choose_columns
from rngcheck.inputs.reading import Reading, quoted
from rngcheck.inputs.stream import Stream

PARQUET_MAGIC = b"PAR1"
ARROW_MAGIC = b"ARROW1"

_PANDAS_INDEX = re.compile(r"__index_level_\d+__")


def is_frame(data: Any) -> bool:
    """Whether it is a frame of one of these libraries, none of which is imported to tell."""
    return hasattr(data, "columns") and hasattr(data, "__len__")


def read_frame(frame: Any, reading: Reading) -> Iterator[np.ndarray]:
    """Read a frame in memory."""
    reading.format = "array"
    yield _values(frame, _choose(frame, reading), reading)


def read_arrow(stream: Stream, reading: Reading) -> Iterator[np.ndarray]:
    """Read Parquet, or Arrow's file or stream, a batch of rows at a time."""
    head = stream.peek(len(ARROW_MAGIC))
    is_parquet = head.startswith(PARQUET_MAGIC) or reading.stated_format == "parquet"
    reading.format = "parquet" if is_parquet else "arrow"
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise reading.error(
            f"{reading.format.title()} is read with pyarrow, which is missing. "
            "Run: pip install pyarrow"
        ) from None
    try:
        if is_parquet:
            batches = pq.ParquetFile(stream.seekable_file()).iter_batches(use_threads=False)
        elif head == ARROW_MAGIC:
            file = pa.ipc.open_file(_rewound(stream))
            batches = map(file.get_batch, range(file.num_record_batches))
        else:
            batches = pa.ipc.open_stream(_rewound(stream))
        batches = filter(len, batches)
        first: list[Any] = []
        while sum(map(len, first)) < SAMPLE and (batch := next(batches, None)) is not None:
            first.append(batch)
        if first:
            chosen = _choose(pa.Table.from_batches(first), reading)
            yield from (_values(each, chosen, reading) for each in itertools.chain(first, batches))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise reading.error(
            f"it is not a valid {reading.format.title()} file ({str(error)[:100].strip()}). "
            "Is it damaged or cut short?"
        ) from None


def _rewound(stream: Stream) -> Any:
    file = stream.seekable_file()
    file.seek(0)
    return file


def _names(frame: Any) -> list[str]:
    is_arrow = hasattr(type(frame), "column_names")
    return list(map(str, frame.column_names if is_arrow else frame.columns))


def _column(frame: Any, position: int) -> Any:
    if hasattr(type(frame), "iloc"):
        return frame.iloc[:, position]
    return frame.to_series(position) if hasattr(frame, "to_series") else frame.column(position)


def _choose(frame: Any, reading: Reading) -> list[int]:
    names = _names(frame)
    if not names:
        raise reading.error("it has no columns. Put the draws in one.")
    kept = [i for i, name in enumerate(names) if not _PANDAS_INDEX.fullmatch(name)] or [0]
    head = frame.iloc[:SAMPLE] if hasattr(type(frame), "iloc") else frame[:SAMPLE]
    heads = (_column(head, i) for i in kept)
    items = [each.to_pylist() if hasattr(each, "to_pylist") else each.to_list() for each in heads]
    sample = [list(map(as_text, row)) for row in zip(*items, strict=True)]
    return [kept[i] for i in choose_columns([names[i] for i in kept], sample, reading)]


def _values(frame: Any, chosen: list[int], reading: Reading) -> np.ndarray:
    names = _names(frame)
    columns = [as_array(_column(frame, i), reading, f"column {quoted(names[i])}") for i in chosen]
    return interleave(columns, reading)
