"""How many draws a subject is asked for, in which blocks, and in calls of which sizes."""

from __future__ import annotations

from dataclasses import dataclass

from rngcheck.adapters.bench import FEW
from rngcheck.checks.batteries import BATTERIES, family
from rngcheck.subjects.options import MAX_DRAWS, Options
from rngcheck.targets.base import Target

_FIRST_BLOCK = 2**18
_SMALL_BLOCKS = 4
_COMPILED_EVERY = 2**11
# A call's size, and how many draws of a block go to each call of that size.
_SMALL_CALLS = (
    (1, 2**9),
    (2, 2**12),
    (3, 2**12),
    (5, 2**13),
    (8, 2**13),
    (7, 2**12),
    (33, 2**13),
    (100, 2**13),
    (1001, 2**15),
)


def asked_draws(options: Options, target: Target) -> int | None:
    """The number of draws that the user asked for, directly or by the error to detect."""
    if options.detect is not None:
        beyond_tolerance = options.detect - (options.tolerance or 0.0)
        context = family(target.family).prepare
        return min(context.draws_to_detect(beyond_tolerance, options.alpha, target), MAX_DRAWS)
    return options.draws


def battery_draws(options: Options, target: Target) -> int:
    return max(1, BATTERIES[options.battery].draws // target.cost)


@dataclass(frozen=True)
class Blocks:
    """Four small blocks, so that a bad subject stops early, and then ones four times as large."""

    cost: int

    @property
    def first(self) -> int:
        return max(1, _FIRST_BLOCK // self.cost)

    def start(self, index: int) -> int:
        return self.first * (index + 3 * max(0, index - _SMALL_BLOCKS))

    def size(self, index: int, draws: int | None) -> int:
        stop = self.start(index + 1)
        return (stop if draws is None else min(stop, draws)) - self.start(index)

    def count(self, draws: int) -> int:
        units = -(-draws // self.first)
        return units if units <= _SMALL_BLOCKS else _SMALL_BLOCKS + (units - 1) // 4


def call_sizes(n: int, index: int, compiled: bool = False) -> list[int]:
    """Split a block into calls. Some bugs show only for one draw, an odd number or a next call.

    A sampler that is `compiled` for each size gets small calls only in a long audit, and of one
    size. The bench cuts up the rest.
    """
    sizes: list[int] = []
    if compiled:
        sizes = [FEW] * (min(n, _FIRST_BLOCK) // _COMPILED_EVERY * (index % 16 == 15))
        return [*sizes, n - sum(sizes)]
    if index < _SMALL_BLOCKS or index % 16 == 0:
        for size, every in _SMALL_CALLS:
            calls = max(2, min(n, _FIRST_BLOCK) // every)
            if sum(sizes) + size * calls <= n // 2:
                sizes += [size] * calls
    rest = n - sum(sizes)
    if index % 2 == 0 and rest >= 16:
        sizes += [rest // 8 | 1] * 2
    return [*sizes, n - sum(sizes)]
