"""Measures of what lists hold, taken from lists of like length."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.adapters.forms import Lists
from rngcheck.checks.references.common.measures import Measure

_CLASSES = 8
# A class of lengths needs this many of the pilot's lists.
_LEAST = 16
# Slots whose difference is measured: the first two items, the last two, and the extremes.
_DIFFERENCES = ((1, 0), (6, 5), (8, 7))


class Contents:
    """Lengths are cut into classes, which start at `starts`, from the reference's pilot."""

    def __init__(self, form: Lists, lengths: np.ndarray) -> None:
        self.form, held = form, np.sort(lengths[lengths > 0])
        common, counts = np.unique(held, return_counts=True)
        heavy = common[counts >= max(held.size / _CLASSES / 2, _LEAST)]
        quantiles = held[:: max(held.size // _CLASSES, _LEAST)]
        self.starts = np.unique([1, *quantiles[1:], *heavy, *(heavy + 1)]).astype(int)

    def pairs(
        self, ours: np.ndarray, theirs: np.ndarray, error: np.ndarray
    ) -> Iterator[tuple[Measure, np.ndarray]]:
        """Each measure of the subject's lists, with that of as many of the reference's.

        Each class gives the same number of lists on both sides, so a wrong length does not count.
        """
        classes = [self.starts.searchsorted(x[0], "right") - 1 for x in (ours, theirs)]
        matched = []
        for k in range(self.starts.size):
            a, b = (np.flatnonzero(each == k) for each in classes)
            matched.append(np.array([a[: b.size], b[: a.size]]))
        for (needs, measure), (_, other) in zip(
            self._measures(ours, error), self._measures(theirs, 0 * theirs), strict=True
        ):
            long_enough = np.flatnonzero(self.starts >= needs).tolist()
            groups = [(self._lengths(k, k + 1), matched[k]) for k in long_enough]
            if len(groups) > 1:
                together = np.hstack([draws for _, draws in groups])
                groups.insert(0, (self._lengths(long_enough[0], self.starts.size), together))
            for lengths, (a, b) in groups:
                name = f"in lists of {lengths}, {measure.name}"
                yield Measure(name, measure.values[a], measure.error[a]), other.values[b]

    def _measures(self, x: np.ndarray, error: np.ndarray) -> Iterator[tuple[int, Measure]]:
        """Each with the least length at which it means something."""
        form = self.form
        slots, errors = (each[1:].reshape(len(form.SLOTS), form.parts, -1) for each in (x, error))
        # The mean is rounded as coarsely as the items are, of which the extremes come before it.
        errors = np.concatenate([errors[:-1], errors[-3:].sum(axis=0, keepdims=True)])
        for slot, needs in enumerate(form.NEEDS):
            for part in range(form.parts):
                name = form.name(1 + slot * form.parts + part)
                yield needs, Measure(name, slots[slot, part], errors[slot, part])
        for part in range(form.parts):
            for later, earlier in _DIFFERENCES:
                name = f"{form.SLOTS[later]} less {form.name(1 + earlier * form.parts + part)}"
                values = slots[later, part] - slots[earlier, part]
                yield 2, Measure(name, values, errors[later, part] + errors[earlier, part])
            if part:
                name = f"{form.name(1 + part)} less {form.name(part)}"
                values = slots[0, part] - slots[0, part - 1]
                yield 1, Measure(name, values, errors[0, part] + errors[0, part - 1])

    def _lengths(self, first: int, stop: int) -> str:
        low = self.starts[first]
        if stop == self.starts.size:
            return f"{low} or more"
        high = self.starts[stop] - 1
        return f"{low}" if low == high else f"{low} to {high}"
