"""How a rejection loop tells an audit the number of trials that each draw took."""

from __future__ import annotations

import contextlib
import math
import numbers
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError

Trials = dict[float, np.ndarray]
"""The counts of trials, by the K that was reported with them."""


class Recording:
    """Collects what `report_trials` is given."""

    def __init__(self) -> None:
        self._parts: dict[float, list[np.ndarray]] = {}

    def add(self, trials: Any, k: float) -> None:
        if not (isinstance(k, numbers.Real) and 0 < k < math.inf):
            raise InputError(
                f"report_trials needs K, the mean number of trials, as a positive number, "
                f"not {k!r}."
            )
        # A copy, since the sampler may go on to reuse its array.
        self._parts.setdefault(float(k), []).append(np.array(trials).ravel())

    def result(self) -> Trials | None:
        """Everything reported so far, or None if that is nothing."""
        joined = {k: _whole(np.concatenate(parts)) for k, parts in self._parts.items()}
        return {k: counts for k, counts in joined.items() if counts.size} or None


_current: ContextVar[Recording | None] = ContextVar("rngcheck_trials", default=None)


def report_trials(trials: Any, k: float) -> None:
    """Tell the audit, if one is running, how many trials your rejection loop took.

    `trials` is one count for one accepted draw, or an array with a count for each. The accepted
    trial is counted too. `k` is the mean that you expect: K where f <= K g for densities f and g.
    """
    if (record := _current.get()) is not None:
        record.add(trials, k)


@contextlib.contextmanager
def recording() -> Iterator[Recording]:
    """Collect the trials that the enclosed calls report."""
    record = Recording()
    token = _current.set(record)
    try:
        yield record
    finally:
        _current.reset(token)


def _whole(counts: np.ndarray) -> np.ndarray:
    if counts.dtype.kind not in "iuf" or not np.all((abs(counts) < 2**53) & (counts % 1 == 0)):
        raise InputError(
            "report_trials needs whole numbers: the trials of each accepted draw, not their mean."
        )
    return counts.astype(np.int64)
