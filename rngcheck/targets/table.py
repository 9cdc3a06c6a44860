"""A law given by a table of values, or of labels, and their weights."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError, SubjectError
from rngcheck.targets.law import Law


class TableLaw(Law):
    discrete = True
    atoms: np.ndarray

    def __init__(self, values: np.ndarray, weights: np.ndarray) -> None:
        self.values, self.weights = values, weights
        atoms, position = np.unique(values, return_inverse=True)
        masses = np.bincount(position, weights / weights.max())
        self.atoms, self.masses = atoms[masses > 0], masses[masses > 0] / masses.sum()
        self.support = float(self.atoms[0]), float(self.atoms[-1])
        self.name = f"table of {atoms.size:,} values"
        self.error = self.atoms.size * 2.0**-53
        self._below = np.concatenate([[0.0], np.cumsum(self.masses)])
        self._above = np.concatenate([np.cumsum(self.masses[::-1])[::-1], [0.0]])

    def cdf(self, x: Any) -> np.ndarray:
        return self._below[np.searchsorted(self.atoms, x, side="right")]

    def sf(self, x: Any) -> np.ndarray:
        return self._above[np.searchsorted(self.atoms, x, side="right")]

    def density(self, x: Any) -> np.ndarray:
        nearest = np.searchsorted(self.atoms, x).clip(max=self.atoms.size - 1)
        return np.where(self.atoms[nearest] == x, self.masses[nearest], 0.0)

    def near_misses(self) -> Iterator[tuple[Law, str]]:
        for weights, name, slip in (
            (np.ones_like(self.weights), "equal weights", "Are the weights ignored?"),
            (self.weights[::-1], "the weights reversed", "Are they in the wrong order?"),
            (np.cumsum(self.weights), "cumulative weights", "Are they summed twice?"),
        ):
            law = TableLaw(self.values, weights)
            law.name = name
            yield law, slip


class CategoricalLaw(TableLaw):
    """Labels of any hashable kind. The checks see each as its position in the table."""

    def __init__(self, labels: Sequence[Any], weights: np.ndarray) -> None:
        self.labels = list(dict.fromkeys(labels))
        self._positions = {label: i for i, label in enumerate(self.labels)}
        super().__init__(np.array([self._positions[label] for label in labels], float), weights)
        self.name = f"categorical of {len(self.labels):,} labels"
        # A file holds every label as text, whatever it was in Python.
        self._positions = {str(k): i for k, i in self._positions.items()} | self._positions

    def encode(self, values: Any) -> np.ndarray:
        items = values.tolist() if hasattr(values, "tolist") else values
        try:
            return np.fromiter(map(self._positions.__getitem__, items), np.int64)
        except KeyError as error:
            message = f"{error.args[0]!r} was drawn, and it is not one of the target's labels"
            raise SubjectError(message, check="support") from None

    def value_name(self, x: float) -> str | None:
        return repr(self.labels[int(x)]) if 0 <= x < len(self.labels) else None


def from_table(values: Any = None, weights: Any = None) -> Law:
    """The law that takes each of `values` with probability proportional to its weight.

    Values are numbers or labels, and default to 0, 1, 2, ...; weights default to equal ones.
    `values` may also be a mapping from each value to its weight.
    """
    if isinstance(values, Mapping) and weights is None:
        values, weights = list(values), list(values.values())
    try:
        values = list(range(len(weights)) if values is None else values)
        masses = np.ones(len(values)) if weights is None else np.array(list(weights), float)
        numeric = all(isinstance(value, numbers.Real | np.bool_) for value in set(values))
    except (TypeError, ValueError):
        raise InputError(
            "a table takes a list of numbers or labels, and a list of weights."
        ) from None
    if masses.shape != (len(values),):
        raise InputError(
            f"the table has {len(values)} values and {masses.size} weights. Give one weight each."
        )
    if not (np.isfinite(masses).all() and (masses >= 0).all() and masses.any()):
        raise InputError("a table's weights must be finite and not negative, and not all zero.")
    if numeric and not np.isfinite(np.array(values, float)).all():
        raise InputError("a table's values must be finite. Remove the NaN or infinity.")
    if numeric and all(float(value) == value for value in values if isinstance(value, int)):
        return TableLaw(np.array(values, float), masses)
    return CategoricalLaw(values, masses)
