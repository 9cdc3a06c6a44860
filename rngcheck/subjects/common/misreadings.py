"""Data that only its target shows to be something other than a list of draws."""

from __future__ import annotations

import numpy as np

from rngcheck.inputs.source import Source
from rngcheck.numerics.bounds import dkw_distance
from rngcheck.targets.base import Target
from rngcheck.targets.law import Law
from rngcheck.targets.table import CategoricalLaw

_NEVER = 1e-12


def misreading(values: np.ndarray, source: Source, target: Target) -> str:
    """What the data seems to be instead, with the remedy; or "". Sound draws never get one."""
    if not (isinstance(target, Law) and target.discrete) or isinstance(target, CategoricalLaw):
        return ""
    if not (values.size and values.dtype.kind in "iu" and values.min() >= 0):
        return ""
    groups = [row[0] for row in source.cells]
    in_groups = sum(len(cell) >= 4 and cell.isdecimal() for cell in groups) > 0.9 * len(groups)
    if in_groups and target.support[1] <= 9 < values.max():
        return "these look like digits in groups. If each digit is a draw, give --format digits."
    # The values of a table of counts may have passed for row numbers, or for every other draw,
    # or for the first line of them.
    keys = [values[::2], values[1::2], values[: values.size // 2]] * (values.size % 2 == 0)
    if source.first_row_number is not None:
        keys.append(source.first_row_number + np.arange(values.size))
    if any(_lists_the_law(each, target) for each in keys) and not _may_be_draws(values, target):
        return (
            "this looks like a table of values and their counts. Give --format counts; or if it "
            "does hold draws, name their column with --column."
        )
    return ""


def _lists_the_law(keys: np.ndarray, law: Law) -> bool:
    """Whether these are the law's likely values, each once."""
    # Draws repeat early, which spares sorting them all.
    if np.unique(keys[:1000]).size < keys[:1000].size or np.unique(keys).size < keys.size:
        return False
    x = np.sort(keys).astype(float)
    if x.size < 2 or x[-1] - x[0] > 2 * x.size or not _possible(x, law):
        return False
    below, above = law.tails(np.array([x[0] - 1, x[-1]]))
    return bool(below[0] + above[1] < 0.1)


def _may_be_draws(values: np.ndarray, law: Law) -> bool:
    x, seen = np.unique(values.astype(float), return_counts=True)
    gap = max(
        abs(np.cumsum(seen) / values.size - law.tails(x)[0]).max(), law.tails(x[:1] - 1)[0][0]
    )
    return _possible(x, law) and gap <= dkw_distance(_NEVER, values.size)


def _possible(rising: np.ndarray, law: Law) -> bool:
    return bool(rising[0] >= law.support[0] and law.tails(rising[-1:] - 1)[1][0] >= _NEVER)
