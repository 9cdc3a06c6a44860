"""Serves a reader's arrays, whatever their sizes, in the sizes that the engine asks for."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.inputs.cells import EXACT
from rngcheck.inputs.reading import Reading
from rngcheck.inputs.source import Source

_SHOWN = 5


class Pieces(Source):
    """The source behind every format. It reads the first piece at once, to learn the layout."""

    def __init__(
        self,
        pieces: Iterator[np.ndarray],
        reading: Reading,
        stack: contextlib.ExitStack,
        *,
        endless: bool = False,
        look_ahead: bool = False,
    ) -> None:
        """`look_ahead` finds out whether a program failed just after its last value."""
        self._pieces, self._reading, self._look_ahead = pieces, reading, look_ahead
        self._pending = next(pieces, np.empty(0))
        self._count = 0
        self._first: list[Any] = []
        self._numbers = Numbers(reading) if reading.printed and not reading.labels else None
        self.printed, self.endless, self.bits = reading.printed, endless, reading.bits
        if len(set(reading.types)) > 1 and len(reading.types) == reading.width:
            self.precisions = reading.types
        else:
            stated = filter(None, reading.types)
            self.precision = min(stated, key=lambda each: each.bits, default=None)
        self.first_row_number = reading.first_row_number
        self._stack = stack.pop_all()

    def read(self, n: int) -> np.ndarray:
        width = self._reading.width
        parts = self._take(n * (width or 1))
        if self._numbers is not None:
            parts = self._numbers.settle(parts)
        values = parts[0] if len(parts) == 1 else np.concatenate(parts)
        if values.dtype == object:
            values = values.astype(str)
        if width:
            if extra := len(values) % width:
                raise self._reading.error(
                    f"the last row has {extra} of the {width} values that a draw has. "
                    "Complete or remove it.",
                    f"row {self._count + len(values) // width + 1:,}",
                )
            values = values.reshape(-1, width)
        if not self._count and self.printed:
            written = iter(self._reading.written)
            self.cells = list(zip(*[written] * (width or 1), strict=False))
        self._count += len(values)
        self._first += values[: _SHOWN - len(self._first)].tolist()
        return values.reshape(len(values), *self._reading.shape)

    def _take(self, n: int) -> list[np.ndarray]:
        parts = []
        while True:
            part, self._pending = self._pending[:n], self._pending[n:]
            n -= len(part)
            if len(part):
                parts.append(part)
            if len(self._pending) or not (n or self._look_ahead):
                break
            if (piece := next(self._pieces, None)) is None:
                break
            self._pending = piece
        return parts or [part]

    def describe(self) -> dict[str, Any]:
        return {
            "format": self._reading.format,
            "column": self._reading.column,
            "count": self._count,
            "first": list(self._first),
            "remarks": self._reading.all_remarks(),
        }

    def close(self) -> None:
        self._stack.close()


class Numbers:
    """Gives printed numbers the dtype that `Source.read` promises."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._floats = False
        self._low = self._high = 0

    def settle(self, parts: list[np.ndarray]) -> list[np.ndarray]:
        """Bring the parts of one read to one dtype."""
        self._floats = self._floats or not all(map(_whole, parts))
        if self._floats:
            return [self._as_floats(part) for part in parts]
        for part in filter(len, parts):
            self._low, self._high = (
                min(self._low, int(part.min())),
                max(self._high, int(part.max())),
            )
        for dtype in (np.int64, np.uint64):
            if np.iinfo(dtype).min <= self._low and self._high <= np.iinfo(dtype).max:
                return [part.astype(dtype, copy=False) for part in parts]
        raise self._reading.error(
            "its integers fit neither int64 nor uint64. Write wide words in hex, "
            "or real values with a decimal point."
        )

    def _as_floats(self, part: np.ndarray) -> np.ndarray:
        if part.dtype.kind == "f":
            return part
        if len(part) and (part.dtype == object or max(-int(part.min()), int(part.max())) > EXACT):
            values = part.tolist()
            if any(abs(value) >= 2**1023 and type(value) is int for value in values):
                raise self._reading.error("an integer is too large for a double. Write it as inf.")
            if any(type(value) is int and float(value) != value for value in values):
                self._reading.remark("integers above 2**53 stand among floats, and were rounded")
        return part.astype(np.float64)


def _whole(part: np.ndarray) -> bool:
    if part.dtype == object:
        part = np.array([value for value in part if type(value) is not int], dtype=np.float64)
    return part.dtype.kind != "f" or bool(np.all((np.rint(part) == part) & (abs(part) <= EXACT)))


def preview(pieces: Iterator[np.ndarray], n: int) -> tuple[np.ndarray, Iterator[np.ndarray]]:
    """The first n values or all that there are, and the pieces from the start again."""
    seen: list[np.ndarray] = []
    while sum(map(len, seen)) < n and (piece := next(pieces, None)) is not None:
        seen.append(piece)
    first = np.concatenate([piece[:n] for piece in seen])[:n] if seen else np.empty(0)
    return first, itertools.chain(seen, pieces)
