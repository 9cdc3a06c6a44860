"""Hands the pieces of a large text to pandas, which parses them without Python's lock."""

from __future__ import annotations

import contextlib
import functools
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.inputs.cells import EXACT
from rngcheck.inputs.decoding import LARGE_TEXT, Text
from rngcheck.inputs.layout import Table
from rngcheck.inputs.reading import Reading

Piece = tuple[int, bytes]
Parse = Callable[[bytes], np.ndarray | None]

_THREADS = 2
_AHEAD = 4


def prepare_for(path: Path) -> None:
    """Import pandas now, if this looks like a file that will need it."""
    with contextlib.suppress(OSError):
        if path.suffix.lower() in (".csv", ".tsv", ".txt") and path.stat().st_size > LARGE_TEXT:
            _exact_floats()


def parsed(
    pieces: Iterator[Piece], parse: Parse, text: Text, reading: Reading
) -> Iterator[tuple[int, bytes, np.ndarray | None]]:
    """Each piece with its values, or with None where Python must read it.

    The next pieces of a file are parsed meanwhile. Those of a pipe are not waited for.
    """
    for line, piece in pieces:
        # pandas gives neither labels nor the cells as they were written.
        fast = text.large and not (reading.labels or reading.packed or reading.unwritten)
        yield line, piece, parse(piece) if fast else None
        if fast and not text.endless:
            yield from _parsed_ahead(pieces, parse)


def _parsed_ahead(
    pieces: Iterator[Piece], parse: Parse
) -> Iterator[tuple[int, bytes, np.ndarray | None]]:
    pending: deque[tuple[int, bytes, Future[np.ndarray | None]]] = deque()

    def all_but(last: int) -> Iterator[tuple[int, bytes, np.ndarray | None]]:
        while len(pending) > last:
            line, piece, values = pending.popleft()
            yield line, piece, values.result()

    pool = ThreadPoolExecutor(_THREADS)
    try:
        for line, piece in pieces:
            pending.append((line, piece, pool.submit(parse, piece)))
            yield from all_but(_AHEAD)
    except InputError:
        yield from all_but(0)  # an earlier line may be wrong too, or be the last that is wanted
        raise
    else:
        yield from all_but(0)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def with_pandas(piece: bytes, table: Table) -> np.ndarray | None:
    """The values, or None if pandas may not read this piece exactly as Python would."""
    import pandas as pd

    if b"\0" in piece:  # pandas ends a cell there
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(piece.replace(b"D", b"E") if b"D" in piece else piece),
            sep=table.delimiter or r"\s+",
            decimal=table.decimal,
            header=None,
            na_filter=b"n" in piece or b"N" in piece,
            keep_default_na=False,
            na_values=["nan", "-nan", "NaN"],
            skipinitialspace=b" " in piece,
            low_memory=False,
            encoding_errors="replace",
            **_exact_floats(),
        )
    except (ValueError, OverflowError):
        return None
    if frame.shape[1] != table.count:
        return None
    last = frame[table.needed - 1]
    if last.dtype.kind not in "iuf" and (last == "").any():  # a short row is padded with these
        return None
    if table.totals and table.totals.may_be_in(frame):
        return None
    columns = [frame[i].to_numpy() for i in table.chosen]
    if any(column.dtype.kind not in "iuf" for column in columns):
        return None
    values = columns[0] if len(columns) == 1 else np.column_stack(columns).ravel()
    if values.dtype.kind == "f" and np.isfinite(values[np.abs(values) >= EXACT]).any():
        return None  # an integer may have been rounded
    return values


@functools.cache
def _exact_floats() -> dict[str, Any]:
    """Before 3.1, pandas rounds correctly only when asked. Since then, asking is deprecated."""
    import pandas as pd

    version = tuple(map(int, re.findall(r"\d+", pd.__version__)[:2]))
    return {} if version >= (3, 1) else {"float_precision": "round_trip"}
