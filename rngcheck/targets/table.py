"""A law given by a table of values, or of labels, and their weights."""

from __future__ import annotations

import functools
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError, SubjectError
from rngcheck.targets.chances import Chances
from rngcheck.targets.law import Law


class TableLaw(Law):
    """`listed` holds each value once, rising, and `chances` has a probability for each of them."""

    discrete = True
    atoms: np.ndarray
    noun = "value"
    relative_error = 1e-9
    """The share of itself by which a right sampler may have any probability off."""
    grain = 1e-13
    """By how much more it may."""

    def __init__(self, values: np.ndarray, weights: np.ndarray) -> None:
        self.values, self.weights = values, weights
        self.listed, position = np.unique(values, return_inverse=True)
        self.chances = Chances.of(np.bincount(position, weights / weights.max()))
        possible = self.chances.p > 0
        self.atoms, self.masses = self.listed[possible], self.chances.p[possible]
        self.support = float(self.atoms[0]), float(self.atoms[-1])
        self.name = f"table of {self.listed.size:,} values"
        self.error = self.atoms.size * 2.0**-53
        self._below = np.concatenate([[0.0], np.cumsum(self.masses)])
        self._above = np.concatenate([np.cumsum(self.masses[::-1])[::-1], [0.0]])

    @functools.cached_property
    def order(self) -> np.ndarray:
        """The places in `listed`, from the likeliest value's to the rarest's."""
        return np.argsort(-self.chances.p, kind="stable")

    def cdf(self, x: Any) -> np.ndarray:
        return self._below[np.searchsorted(self.atoms, x, side="right")]

    def sf(self, x: Any) -> np.ndarray:
        return self._above[np.searchsorted(self.atoms, x, side="right")]

    def density(self, x: Any) -> np.ndarray:
        nearest = np.searchsorted(self.atoms, x).clip(max=self.atoms.size - 1)
        return np.where(self.atoms[nearest] == x, self.masses[nearest], 0.0)

    def called(self, place: int) -> str:
        """The value at this place in `listed`, as a message gives it."""
        value = float(self.listed[place])
        return self.value_name(value) or f"{value:.15g}"

    def near_misses(self) -> Iterator[tuple[TableLaw, str]]:
        for weights, name, slip in (
            (np.ones_like(self.weights), "equal weights", "Are the weights ignored?"),
            (self.weights[::-1], "the weights reversed", "Are they in the wrong order?"),
            (np.cumsum(self.weights), "cumulative weights", "Are they summed twice?"),
        ):
            law = TableLaw(self.values, weights)
            law.name = name
            yield law, slip


class Categories(TableLaw):
    """A table of ids, whose order means nothing."""

    family = "categories"
    numbers = True
    """Whether the ids may also be meant as numbers, which have a CDF and can be rounded."""

    def slips(self) -> Iterator[tuple[Chances, str]]:
        """Yield what each common slip would draw from instead, and the words for that."""
        for law, question in self.near_misses():
            yield law.chances, f"The draws fit {law.name}. {question}"

    def why_impossible(self, place: int) -> str:
        """What a draw is that has no chance: one at this place in `listed`, or past its end."""
        return "not in the table, or of weight zero"


class CategoricalLaw(Categories):
    """Labels of any hashable kind. The checks see each as its position in the table."""

    noun = "label"
    numbers = False

    def __init__(self, labels: Sequence[Any], weights: np.ndarray) -> None:
        self.labels = list(dict.fromkeys(labels))
        self._positions = {label: i for i, label in enumerate(self.labels)}
        super().__init__(np.array([self._positions[label] for label in labels], float), weights)
        self.name = f"categorical of {len(self.labels):,} labels"
        self._rows = any(isinstance(label, tuple) for label in self.labels)
        # A file holds every label as text, whatever it was in Python.
        self._positions = {str(k): i for k, i in self._positions.items()} | self._positions

    def encode(self, values: Any) -> np.ndarray:
        items = values.tolist() if hasattr(values, "tolist") else values
        try:
            keys = map(_as_tuple, items) if self._rows else items
            return np.fromiter(map(self._positions.__getitem__, keys), np.int64)
        except KeyError as error:
            message = f"{error.args[0]!r} was drawn, and it is not one of the target's labels"
            raise SubjectError(message, check="support") from None

    def value_name(self, x: float) -> str | None:
        return repr(self.labels[int(x)]) if 0 <= x < len(self.labels) else None


def _as_tuple(row: Any) -> Any:
    """A list or a row of an array stands for the tuple of its items."""
    row = row.tolist() if hasattr(row, "tolist") else row
    if not isinstance(row, list):
        return row
    return tuple(map(_as_tuple, row)) if list in map(type, row) else tuple(row)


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
        kinds = set(map(type, set(values)))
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
    if not all(issubclass(kind, numbers.Real | np.bool_) for kind in kinds):
        return CategoricalLaw(values, masses)
    x = np.array(values, float)
    if not np.isfinite(x).all():
        raise InputError("a table's values must be finite. Remove the NaN or infinity.")
    large = (values[i] for i in np.flatnonzero(abs(x) >= 2.0**53))
    if any(float(value) != value for value in large if isinstance(value, int)):
        return CategoricalLaw(values, masses)
    whole = all(issubclass(kind, numbers.Integral | np.bool_) for kind in kinds)
    return (Categories if whole and x.min() >= 0 and x.max() < 2.0**53 else TableLaw)(x, masses)
