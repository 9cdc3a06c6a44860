"""A sampler on its generator: the one place from which a user's sampler is called."""

from __future__ import annotations

import copy
import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.calling import Caller, caller
from rngcheck.adapters.estimator import runs_of
from rngcheck.core.errors import SubjectError
from rngcheck.core.guard import guarded
from rngcheck.core.wording import plural
from rngcheck.generators.base import Generator
from rngcheck.generators.bridge import numpy_rng
from rngcheck.generators.recipe import Recipe, mixed
from rngcheck.targets.base import Target
from rngcheck.targets.estimate import KnownValue

_SCALAR_RUN = 64


def seed_aside(seed: int, purpose: int) -> int:
    """A seed whose streams have nothing to do with those of the audit's blocks."""
    return mixed(seed, 2**31, purpose) % 2**128


@dataclass
class Bench:
    """`streams` is how many streams the generator is split into, one for each block of draws."""

    function: Callable[..., Any]
    recipe: Recipe
    target: Target
    seed: int
    streams: int = 1
    reproducible: bool = True
    """Whether the draws depend on the generator alone."""

    def __post_init__(self) -> None:
        if isinstance(self.target, KnownValue):
            self.caller = Caller(runs_of(self.function, self.target), 0, 1)
        else:
            self.caller = caller(self.function)

    @property
    def scalar(self) -> bool:
        """Whether the sampler returns one value a call."""
        return self.caller.size is None

    @property
    def room(self) -> int | None:
        """How many outputs a block may use before it meets the next block's."""
        return self.recipe.room(self.seed, self.streams)

    def stream(self, index: int) -> Generator:
        return self.recipe.stream(self.seed, index, self.streams)

    def aside(self, purpose: int) -> Generator:
        """A stream for draws that are not judged with the blocks."""
        if not self.recipe.independent:
            return self.stream(0)
        return self.recipe.stream(seed_aside(self.seed, purpose), 0, 1)

    def draw(self, n: int, purpose: int) -> np.ndarray:
        """Return n draws from the stream set aside for this purpose."""
        return self.run(self.aside(purpose), [n])

    def run(self, generator: Generator, sizes: Sequence[int]) -> np.ndarray:
        """Call the sampler for each size in turn, and return all the draws."""
        parts = []
        with guarded("sampler") as tick, numpy_rng(generator) as rng, np.errstate(all="ignore"):
            for n, run in itertools.groupby(sizes):
                call = self.caller.bind(rng, n)
                if self.scalar and self.target.shape:
                    call = functools.partial(_copied, call)
                for _ in run:
                    returned = _repeat(call, n, tick) if self.scalar else call()
                    parts.append(self._checked(returned, n))
                    tick()
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _checked(self, returned: Any, n: int) -> np.ndarray:
        shape = (n, *self.target.shape)
        what = type(returned[0] if self.scalar else returned).__name__
        if n == 1 and not self.scalar and (isinstance(returned, str) or not np.iterable(returned)):
            returned = [returned]
        try:
            values = _numeric(self.target.encode(_listed(returned)))
        except (TypeError, ValueError) as error:
            message = f"what the sampler returned, of type {what}, is not draws: {error}"
            raise SubjectError(message, check="support") from None
        # One draw may come with or without an axis of length 1 around it.
        loose = (n, 1, *self.target.shape) if self.scalar else shape[n == 1 :]
        if values.shape not in (shape, loose):
            asked = (
                f"{self.caller.size} = {n}"
                if isinstance(self.caller.size, str)
                else plural(n, "draw")
            )
            message = (
                f"asked for {asked}, the sampler returned shape {values.shape} and not {shape}"
            )
            raise SubjectError(message, check="support")
        # A copy, since a sampler may fill the same array again.
        return values.reshape(shape).copy()


def _repeat(call: Callable[[], Any], n: int, tick: Callable[[], None]) -> list[Any]:
    values: list[Any] = []
    while len(values) < n:
        values += [call() for _ in range(min(_SCALAR_RUN, n - len(values), len(values) + 1))]
        tick()
    return values


def _copied(call: Callable[[], Any]) -> Any:
    """A shuffle may return the same list every time, reordered in place."""
    return copy.copy(call())


def _listed(returned: Any) -> Any:
    """Accept an iterator of draws, and a tensor that is on a device or tracks gradients."""
    if hasattr(returned, "__next__"):
        return list(returned)
    return returned.detach().cpu() if hasattr(returned, "detach") else returned


def _numeric(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind == "O":
        if any(value is None or isinstance(value, str) for value in values.flat):
            raise TypeError("they must be real numbers")
        return values.astype(float)
    if values.dtype.kind not in "biuf":
        raise TypeError(f"they must be real numbers, not {values.dtype.name}")
    return values.astype(float) if values.dtype.itemsize > 8 else values
