"""Recipes: what it takes to start a generator, in this process or another."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.generators.base import Generator


class Recipe(ABC):
    """A generator with its parameters, not yet started."""

    name = ""
    spec: str | None = None
    """Text that resolves to this recipe, if there is any."""
    resolver: Callable[[str], Recipe]
    """What made it from that text."""
    fixed_seed: int | None = None
    """The seed that the spec gave. In `create` it wins over the audit's."""
    sound = False
    """Whether it is known to be good enough to clear a sampler."""
    seedable = True
    independent = True
    """False where `stream` continues one stream, so blocks must be drawn in order, in one place."""

    _shared: tuple[int, Generator] | None = None

    @abstractmethod
    def seeded(self, seed: int) -> Generator:
        """Start from that very seed, or raise `InputError` if it is not a valid one."""

    def create(self, seed: int) -> Generator:
        """Start from the spec's seed, or else from an audit's, which may be any whole number."""
        return self.seeded(self._usable(seed) if self.fixed_seed is None else self.fixed_seed)

    def stream(self, seed: int, index: int, count: int) -> Generator:
        """The `index`-th of `count` streams that do not overlap.

        Each `seed` gives other streams, even where the spec has a seed too. Without a safe way to
        split the generator, this is one stream that each caller continues.
        """
        if self._shared is None or self._shared[0] != seed:
            self._shared = seed, self.create(seed)
        return self._shared[1]

    def room(self, seed: int, count: int) -> int | None:
        """How many outputs each of `count` streams has before it meets the next; None if no end."""
        return None

    def fresh(self) -> Recipe:
        """A copy whose shared stream has not begun."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _shared=None)
        return twin

    def _usable(self, seed: int) -> int:
        """The audit's seed where the generator starts well from it, and else one made from it."""
        return seed

    def __reduce_ex__(self, protocol: Any) -> Any:
        # A class from a file cannot be pickled by name, but the spec that names it can.
        if self.spec is not None:
            return self.resolver, (self.spec,)
        return object.__reduce_ex__(self.fresh(), protocol)


def mixed(seed: int, *path: int) -> int:
    """A 192-bit hash of a seed, different for each path."""
    state = np.random.SeedSequence(seed, spawn_key=path).generate_state(6)
    return int.from_bytes(state.astype("<u4").tobytes(), "little")


def whole(value: object, name: str, low: int, high: int | None = None) -> int:
    """Return a parameter as an int, or refuse it by name."""
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        value = int(value)
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        number = int(value)
        if number >= low and (high is None or number <= high):
            return number
    bounds = f"from {low} up" if high is None else f"from {low} to {high}"
    raise InputError(f"{name} must be a whole number {bounds}, not {value!r}.")
