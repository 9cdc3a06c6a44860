"""What a few trial steps on fixed streams show of how a kernel works."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from rngcheck.adapters.chains.states import Misshapen
from rngcheck.adapters.chains.stepping import FEW, Stepper
from rngcheck.core.errors import SubjectError

_TRIALS = 8
_MOST_COLUMNS = 16


def _trait(test: Callable[[Traits], bool]) -> functools.cached_property[bool]:
    """A kernel that breaks down in a trial has not shown the trait. Its runs report the fault."""

    @functools.wraps(test)
    def tried(self: Traits) -> bool:
        try:
            return bool(test(self))
        except (SubjectError, Misshapen):
            return False

    return functools.cached_property(tried)


class Traits:
    def __init__(self, stepper: Stepper, others: np.ndarray) -> None:
        """`others` are exact draws, as many as the stepper's own."""
        self.stepper, self.n = stepper, stepper.form.size or FEW
        self.rows, self.others = stepper.rows[: self.n], others[: self.n]

    @property
    def repeatable(self) -> bool:
        return not self._varies

    @_trait
    def _varies(self) -> bool:
        """Whether the same stream and states may give another step, after other calls."""
        stepper, seeds = self.stepper, range(3 if self.stepper.form.size else FEW)

        def step(seed: int) -> np.ndarray:
            part = slice(self.n) if stepper.form.size else slice(seed, seed + 1)
            data = stepper.data and stepper.data[part]
            return stepper.advance(np.random.default_rng(seed), self.rows[part], data)

        forward, backward = (list(map(step, order)) for order in (seeds, seeds[::-1]))
        return not np.array_equal(forward, backward[::-1], equal_nan=True)

    @_trait
    def remembers(self) -> bool:
        """Whether it draws on the stream and yet is not repeatable: it tunes itself, or caches."""
        if self.repeatable:
            return False
        way = self.stepper.step.way
        if way and way.kind and way.kind.streams:
            return self.stepper.used(1) > 0 or bool(way.globals)
        return bool(way and (way.kind or way.globals))

    @_trait
    def apart(self) -> bool:
        """Whether each run is stepped without regard to the others, unlike in an ensemble."""
        form = self.stepper.form
        if form.size in (None, 1) or form.mapped or self.stepper.data is not None:
            return True
        for seed in range(_TRIALS):
            kept = np.random.default_rng(seed).permutation(self.n) < self.n / 2
            changed = self._step(seed, np.where(kept[:, None], self.rows, self.others))
            if not np.array_equal(changed[kept], self.stepper.trial(seed)[kept], equal_nan=True):
                return False
        return True

    @_trait
    def retries(self) -> bool:
        """Whether the random numbers that a step takes vary as much as a loop would make them."""
        stepper, way = self.stepper, self.stepper.step.way
        if not (way and way.kind and way.kind.streams):
            return False
        used = [stepper.used(seed) for seed in range(32)]
        return bool(np.var(used) > 0.2 * np.mean(used) > 0)

    @_trait
    def ignores_state(self) -> bool:
        """Whether it proposes the same from any state, as an independence sampler does."""
        first, second = self._step(1, self.rows), self._step(1, self.others)
        both = (first != self.rows).any(axis=1) & (second != self.others).any(axis=1)
        return both.sum() > 2 and np.array_equal(first[both], second[both]) and self._continuous

    @_trait
    def updates_at_once(self) -> bool:
        """Whether every new value depends on the other columns' old ones, and never on its own.

        In a sweep that reads fresh values, a later column depends on its own old value by way of
        the earlier ones.
        """
        width, usual, crossed = self.rows.shape[1], self._step(1, self.rows), 0
        for j in range(min(width, _MOST_COLUMNS)):
            changed = self._step(1, np.where(np.arange(width) == j, self.others, self.rows))
            if not np.array_equal(changed[:, j], usual[:, j]):
                return False
            crossed += not np.array_equal(changed, usual)
        return crossed >= 2

    @property
    def _continuous(self) -> bool:
        return not self.stepper.layout.whole.all()

    def _step(self, seed: int, rows: np.ndarray) -> np.ndarray:
        data = self.stepper.data and self.stepper.data[: self.n]
        return self.stepper.advance(np.random.default_rng(seed), rows, data)
