"""Matches the cells of data, which are text, to the labels of a table."""

from __future__ import annotations

import contextlib
import functools
import unicodedata
from collections.abc import Hashable
from typing import Any

import numpy as np

from rngcheck.inputs.arrays import as_text
from rngcheck.inputs.cells import number, values_in
from rngcheck.targets.table import CategoricalLaw

_CODE_PAGES = ("utf-8", "cp1250", "cp1251", "cp1253", "gbk", "cp932", "cp949", "cp950")
_UNKNOWN = object()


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
        for label in labels:
            if isinstance(label, tuple):  # a whole one in a cell, from a file or from a list
                self._by_text |= {str(label): label, as_text(label): label}

    @property
    def spellings(self) -> frozenset[str]:
        """The cells that are labels, in Unicode's form NFKC."""
        return frozenset(self._by_spelling)

    def encode(self, cells: np.ndarray) -> np.ndarray:
        """Each draw's position among the labels."""
        items = list(map(tuple, cells.tolist())) if self.width else cells.tolist()
        found = {item: self._find(item) for item in set(items)}
        # What is no label goes on as it is, for the target to name.
        found = {item: item if label is _UNKNOWN else label for item, label in found.items()}
        return self._target.encode([found[item] for item in items])

    def _find(self, item: Any) -> Any:
        text = _text(item)
        if text in self._by_text:
            return self._by_text[text]
        if isinstance(text, str) and text.startswith(("(", "[")):
            text = tuple(values_in(text))
        elif isinstance(text, str) and not text.isascii():
            return self._by_spelling.get(unicodedata.normalize("NFKC", text), _UNKNOWN)
        return self._by_value.get(_value(text), _UNKNOWN)

    @functools.cached_property
    def _by_spelling(self) -> dict[str, Any]:
        """Each label however its accents are composed, and as the reader sees other code pages."""
        found: dict[str, list[Any]] = {}
        for text, label in self._by_text.items():
            if isinstance(text, str):
                spellings = {text}
                for page in () if text.isascii() else _CODE_PAGES:
                    with contextlib.suppress(UnicodeError):
                        spellings.add(text.encode(page).decode("cp1252", "replace"))
                for spelling in {unicodedata.normalize("NFKC", each) for each in spellings}:
                    found.setdefault(spelling, []).append(label)
        return {spelling: labels[0] for spelling, labels in found.items() if len(labels) == 1}


def _text(label: Any) -> str | tuple[str, ...]:
    return tuple(map(str, label)) if isinstance(label, tuple) else str(label)


def _value(text: str | tuple[str, ...]) -> Hashable:
    if isinstance(text, tuple):
        return tuple(map(_value, text))
    return text if (value := number(text)) is None else value
