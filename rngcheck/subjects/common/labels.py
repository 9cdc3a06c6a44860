"""Matches the cells of data, which are text, to the labels of a table."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from rngcheck.inputs.cells import number, values_in
from rngcheck.targets.table import CategoricalLaw


class Labels:
    """A cell is the label that prints as it does, or else a number or tuple of the same value."""

    def __init__(self, target: CategoricalLaw) -> None:
        self._target = target
        labels = target.labels
        lengths = {len(label) if isinstance(label, tuple) else 0 for label in labels}
        self.width = max(lengths) if len(lengths) == 1 and max(lengths) > 1 else None
        """The length of the labels, if all are tuples: data then has a column for each place."""
        self._by_text = {_text(label): label for label in labels}
        self._by_value = {
            _value(text): label
            for text, label in self._by_text.items()
            if not isinstance(label, str)
        }

    def encode(self, cells: np.ndarray) -> np.ndarray:
        """Each draw's position among the labels."""
        items = list(map(tuple, cells.tolist())) if self.width else cells.tolist()
        found = {item: self._label(item) for item in set(items)}
        return self._target.encode([found[item] for item in items])

    def _label(self, item: Any) -> Any:
        """What is no label comes back as it is, for the target to name."""
        text = _text(item)
        if text in self._by_text:
            return self._by_text[text]
        if isinstance(text, str) and text.startswith(("(", "[")):
            text = tuple(values_in(text))
        return self._by_value.get(_value(text), item)


def _text(label: Any) -> str | tuple[str, ...]:
    return tuple(map(str, label)) if isinstance(label, tuple) else str(label)


def _value(text: str | tuple[str, ...]) -> Hashable:
    if isinstance(text, tuple):
        return tuple(map(_value, text))
    return text if (value := number(text)) is None else value
