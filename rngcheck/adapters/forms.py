"""The forms that a reference's draws can take, and how each becomes a row of numbers."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rngcheck.targets.shapes import entry_name

_LABELS_KEPT = 2**16
_LEADING = 4


class Arrays:
    """Numbers, or arrays of one shape. `shape` is that of an encoded draw."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape = () if math.prod(shape) == 1 else shape

    def name(self, j: int) -> str:
        return entry_name(self.shape, j)

    def encode(self, values: Any) -> np.ndarray:
        array = np.asarray(values)
        return array.reshape(-1) if not self.shape and array.shape[:1] == (array.size,) else array


class Labels(Arrays):
    """Strings. Each becomes a whole number that is the same in every process."""

    def __init__(self) -> None:
        super().__init__(())
        self.known: dict[int, str] = {}

    def name(self, j: int) -> str:
        return "the label"

    def encode(self, values: Any) -> np.ndarray:
        codes = {label: self._code(label) for label in set(values)}
        return np.array([codes[label] for label in values], np.int64)

    def _code(self, label: Any) -> int:
        if not isinstance(label, str):
            raise TypeError("the reference's are strings")
        digest = hashlib.blake2b(label.encode(errors="surrogatepass"), digest_size=6).digest()
        code = int.from_bytes(digest)
        if len(self.known) < _LABELS_KEPT:
            self.known.setdefault(code, str(label))
        return code


class Lists(Arrays):
    """Lists of varying length, whose items are numbers or arrays of one shape.

    A list becomes its length and then, for each number of an item, the `SLOTS`. Those of an empty
    list are 0.
    """

    SLOTS = (
        *(f"item {i}" for i in range(_LEADING)),
        "the middle item",
        "the last item but one",
        "the last item",
        "the least item",
        "the greatest item",
        "the mean of the items",
    )
    NEEDS = (*range(1, _LEADING + 1), 2 * _LEADING, _LEADING + 2, 2, 2, 2, 2)
    """The least length at which each slot says something new."""

    def __init__(self, item: tuple[int, ...]) -> None:
        self.item, self.parts = item, math.prod(item)
        super().__init__((1 + len(self.SLOTS) * self.parts,))

    def name(self, j: int) -> str:
        if j == 0:
            return "the length"
        slot, part = divmod(j - 1, self.parts)
        if not self.item:
            return self.SLOTS[slot]
        return f"{self.SLOTS[slot]}, in {entry_name(self.item, part)},"

    def encode(self, values: Any) -> np.ndarray:
        lengths = np.array([len(each) for each in values], np.int64)
        rows, held = np.zeros((lengths.size, *self.shape)), np.flatnonzero(lengths)
        rows[:, 0] = lengths
        if held.size:
            items = np.concatenate([np.asarray(each) for each in values if len(each)])
            if items.shape[1:] != self.item or items.dtype.kind not in "biuf":
                kind = f"arrays of shape {self.item}" if self.item else "numbers"
                raise TypeError(f"the reference's are lists of {kind}")
            rows[held, 1:] = self._slots(items.reshape(-1, self.parts).astype(float), lengths[held])
            # The items' type is kept for its precision, wherever it can hold the lengths.
            if items.dtype.kind == "f" and lengths.max() <= 2 ** np.finfo(items.dtype).nmant:
                return rows.astype(items.dtype)
        return rows

    def _slots(self, items: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        starts = lengths.cumsum() - lengths
        places: list[Any] = [*range(_LEADING), lengths // 2, lengths - 2, lengths - 1]
        picked = [items[starts + np.clip(place, 0, lengths - 1)] for place in places]
        least, greatest, total = (
            f.reduceat(items, starts) for f in (np.minimum, np.maximum, np.add)
        )
        return np.hstack([*picked, least, greatest, total / lengths[:, None]])


def form_of(draws: Sequence[Any]) -> Arrays:
    """The form of these draws. Raises TypeError or ValueError if they have none."""
    if all(isinstance(each, str) for each in draws):
        return Labels()
    arrays = [np.asarray(each) for each in draws]
    for each, array in zip(draws, arrays, strict=True):
        if array.dtype.kind not in "biuf":
            try:
                array.astype(float, casting="unsafe" if array.dtype.kind == "O" else "safe")
            except (TypeError, ValueError):
                raise TypeError(f"a {type(each).__name__} is not made of real numbers") from None
    shapes = {array.shape for array in arrays}
    if len(shapes) == 1 and arrays[0].size:
        return Arrays(arrays[0].shape)
    items = {shape[1:] for shape in shapes if math.prod(shape)}
    if () in shapes or len(items) > 1:
        raise ValueError("they differ in more than their length")
    return Lists(items.pop() if items else ())
