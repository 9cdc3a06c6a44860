"""A fixed list of numbers for each simulated data set, whatever its form or its length."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rngcheck.adapters.chains.model import arrays_of
from rngcheck.checks.states.scale import Scale

_EACH_END = 16
_MOST = 128
_NOTHING = np.zeros(0)


class Features:
    """Each array's summaries and its entries from both ends, and products between arrays."""

    def __init__(self, pilot: Sequence[Any]) -> None:
        arrays = arrays_of(pilot[0])
        self._shapes = {name: values.shape for name, values in arrays.items()}
        found = {name: Scale(name, x, 1e-12 * abs(x) + 1e-300) for name, x in self._of(pilot)}
        varying = [scale for scale in found.values() if not scale.constant]
        self._scales = {scale.name: scale for scale in varying[: min(_MOST, len(pilot) // 8)]}
        self.names = list(self._scales)

    def scores(self, data: Sequence[Any]) -> np.ndarray:
        found = dict(self._of(data))
        scores = [scale.score(found[name]) for name, scale in self._scales.items()]
        return np.reshape(scores, (len(scores), len(data))).T

    def _of(self, data: Sequence[Any]) -> Iterator[tuple[str, np.ndarray]]:
        each = [arrays_of(made) for made in data]
        tables = {name: _padded([x.get(name, _NOTHING) for x in each]) for name in self._shapes}
        with np.errstate(all="ignore"):
            found = [*self._summaries(tables), *self._products(tables), *self._entries(tables)]
        return ((name, np.nan_to_num(x, posinf=1e300, neginf=-1e300)) for name, x in found)

    def _summaries(self, tables: dict[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
        for name, x in tables.items():
            mean = _mean(x)
            yield f"the mean of {name}", mean
            yield f"the length of {name}", np.count_nonzero(x == x, axis=1).astype(float)
            if np.prod(self._shapes[name]) != 1 or self._shapes[name]:
                centred = x - mean[:, None]
                variance = _mean(centred**2)
                yield f"the spread of {name}", variance
                yield f"the median of {name}", _median(x)
                yield (
                    f"the autocorrelation of {name}",
                    _mean(centred[:, 1:] * centred[:, :-1]) / variance,
                )
            yield f"the size of {name}", _mean(x**2)

    def _products(self, tables: dict[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
        """Those of covariates and responses, on which a regression's posterior rests."""
        for first, second in itertools.permutations(tables, 2):
            shape, (x, y) = self._shapes[first], (tables[first], tables[second])
            if len(self._shapes[second]) == 1 and shape[:1] == self._shapes[second]:
                columns = int(np.prod(shape[1:]))
                for k in range(min(columns, _EACH_END)):
                    part = x[:, k::columns]
                    n = min(part.shape[1], y.shape[1])
                    slope = _mean(part[:, :n] * y[:, :n]) / _mean(part**2)
                    yield f"the slope of {second} on column {k} of {first}", slope

    def _entries(self, tables: dict[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
        for k, (name, x) in itertools.product(range(2 * _EACH_END), tables.items()):
            size = int(np.prod(self._shapes[name]))
            at = size - 1 - k // 2 if k % 2 == 0 else k // 2
            if k < size > 1:
                yield f"entry {at} of {name}", x[:, at] if at < x.shape[1] else np.zeros(len(x))


def _padded(arrays: list[np.ndarray]) -> np.ndarray:
    """A row for each array, filled up with NaN."""
    if len({each.shape for each in arrays}) == 1 and arrays[0].size:
        return np.array(arrays, float).reshape(len(arrays), -1)
    table = np.full((len(arrays), max(1, *(each.size for each in arrays))), np.nan)
    for row, each in zip(table, arrays, strict=True):
        row[: each.size] = each.ravel()
    return table


def _mean(x: np.ndarray) -> np.ndarray:
    return np.nansum(x, axis=1) / np.count_nonzero(x == x, axis=1)


def _median(x: np.ndarray) -> np.ndarray:
    middle = np.count_nonzero(x == x, axis=1) // 2
    return np.sort(x, axis=1)[np.arange(len(x)), middle]
