"""A sampler on its generator: the one place from which a user's sampler is called."""

from __future__ import annotations

import copy
import functools
import itertools
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters import global_state, jax_calls
from rngcheck.adapters.calling import Caller, caller, listed
from rngcheck.adapters.estimator import runs_of
from rngcheck.adapters.memory import affordable, affordable_in_jax, out_of_memory
from rngcheck.adapters.returned import checked
from rngcheck.adapters.rngs import RAW_KEY, SEED, SEEDS, RngKind, distinct_seeds
from rngcheck.adapters.ways import Way
from rngcheck.core.errors import InputError
from rngcheck.core.guard import guarded
from rngcheck.generators.base import Generator
from rngcheck.generators.bridge import numpy_rng
from rngcheck.generators.recipe import Recipe, mixed
from rngcheck.numerics.precision import Precision
from rngcheck.targets.base import Target
from rngcheck.targets.estimate import KnownValue

FEW = 3
"""The size of a trial call, and of the small calls of a sampler that is compiled for each size."""
_COMPILED_CALL = 2**13
_MAPPED_CALL = 2**10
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
    """Whether the draws depend on the generator's uniforms alone."""
    rng: str | None = None
    batch: int | None = None
    statistic: Callable[[Any], Any] | None = None
    role: str = "sampler"

    def __post_init__(self) -> None:
        self.caller = self._users = users = caller(self.function, self.rng)
        self.caller.statistic = self.statistic
        if isinstance(self.target, KnownValue):
            # One that takes no size is left for `runs_of` to refuse.
            function = self.function if self.scalar else lambda rng, n: users.bind(rng, n)()
            self.caller = Caller(runs_of(function, self.target), 0, 1, "numpy")

    @property
    def scalar(self) -> bool:
        """Whether the sampler returns one value a call."""
        return self.caller.size is None

    @property
    def batched(self) -> bool:
        """Whether several draws come at a time, if only by `vmap`."""
        return not self.scalar or self._mapped is not None

    @property
    def stated(self) -> Precision | None:
        """The type of the draws so far, where they had to be widened."""
        return self.caller.narrow

    @functools.cached_property
    def way(self) -> Way:
        """How the sampler is called. This and what follows run it, on a stream of their own."""
        with guarded(self.role), np.errstate(all="ignore"):
            return self.caller.settle(
                1 if self._estimates else min(FEW, self.batch or FEW), self._spare
            )

    @property
    def kind(self) -> RngKind | None:
        """What the user's function is handed. An estimator's is within a sampler of its runs."""
        way = self.way
        return (self._users.way or way).kind

    @functools.cached_property
    def most(self) -> int | None:
        """The most draws that a call is asked for. A compiled sampler gets these or `FEW`."""
        way = self.way
        most = self.batch or (None if self._estimates else self._affordable(way))
        if not way.compiled:
            return most
        usual = max(16, (_MAPPED_CALL if self.scalar else _COMPILED_CALL) // self.target.cost) - 1
        return min(usual, most or usual)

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
        return self.calls(generator, sizes)[0]

    def calls(
        self, generator: Generator, sizes: Sequence[int], block: int | None = None
    ) -> tuple[np.ndarray, list[int]]:
        """The draws, and the sizes of the calls that they came in: smaller, if they had to be."""
        way, most, mapped = self.way, self.most, self._mapped
        parts: list[np.ndarray] = []
        with (
            guarded(self.role) as tick,
            numpy_rng(generator) as rng,
            global_state.seeded(way.globals, rng),
            np.errstate(all="ignore"),
        ):
            lent = self._lend(rng, max(sizes), block)
            bound = functools.cache(lambda n: self.caller.bind(rng, n, lent))
            pending = deque(sizes)
            while pending:
                n = pending.popleft()
                if not self.batched:
                    returned = _repeat(bound(1), n, tick, copied=bool(self.target.shape))
                    parts.append(self._checked(returned, n))
                    continue
                asked = self._asked(n, most)
                try:
                    if mapped:
                        returned = self.caller.finish(mapped(rng, asked), several=True)
                    else:
                        returned = listed(bound(asked)())
                except Exception as error:
                    _refuse_leak(error)
                    if asked == 1 or not out_of_memory(error):
                        raise
                    most, asked = 2 ** ((asked - 1).bit_length() - 1), 0
                else:
                    parts.append(self._checked(returned, asked)[:n])
                if asked < n:
                    pending.appendleft(n - asked)
                tick()
        values = parts[0] if len(parts) == 1 else np.concatenate(parts)
        return values, [] if self.scalar else [len(part) for part in parts]

    def follows_stream(self, recipe: Recipe, n: int) -> bool:
        """Whether the sampler uses the stream, and gives the same draws from the same one."""
        if self.kind is None and not self.way.globals:
            return False
        # Not a block's stream: what a sampler buffers from it here, it would later serve twice.
        seed = seed_aside(self.seed, 2)
        used, again, unused = (recipe.fresh().stream(seed, 0, 1) for _ in range(3))
        first, second = self.run(used, [n]), self.run(again, [n])
        return _state(used) != _state(unused) and np.array_equal(first, second, equal_nan=True)

    @property
    def _estimates(self) -> bool:
        return isinstance(self.target, KnownValue)

    @functools.cached_property
    def _mapped(self) -> Callable[[np.random.Generator, int], Any] | None:
        kind = self.way.kind
        if not (self.scalar and kind and kind.name == "jax") or self.way.globals:
            return None
        with guarded(self.role):
            one = functools.partial(self.caller.call, n=1, shaped=False)
            return jax_calls.vectorised(one, kind is RAW_KEY, self.most or 1)

    def _checked(self, returned: Any, n: int) -> np.ndarray:
        return checked(returned, n, self.target, self.caller, self.role, not self.batched)

    def _spare(self) -> AbstractContextManager[np.random.Generator]:
        return numpy_rng(self.recipe.fresh().stream(seed_aside(self.seed, 5), 0, 1))

    def _affordable(self, way: Way) -> int | None:
        with (
            guarded(self.role),
            self._spare() as rng,
            global_state.seeded(way.globals, rng),
            np.errstate(all="ignore"),
        ):
            lent = self.caller.lend(rng, 1)
            call = functools.partial(self.caller.call, shaped=way.shaped)
            if way.kind and way.kind.name == "jax":
                return affordable_in_jax(call, next(lent), self.scalar)
            if way.compiled or self.scalar:
                return None
            return affordable(lambda n: listed(call(next(lent), n)))

    def _asked(self, n: int, most: int | None) -> int:
        """The size of the next call, when n draws are wanted. Any beyond those are dropped."""
        if most is None or not self.way.compiled:
            return min(n, most or n)
        return min(FEW, most) if n == FEW and not self.scalar else most

    def _lend(self, rng: np.random.Generator, n: int, block: int | None) -> Iterator[Any]:
        if self.way.kind is SEED and block is not None:
            # The blocks share one permutation, so that no seed comes twice in an audit.
            shared = np.random.default_rng(seed_aside(self.seed, 4))
            return distinct_seeds(shared, block * (SEEDS // self.streams))
        return self.caller.lend(rng, n)


def _repeat(call: Callable[[], Any], n: int, tick: Callable[[], None], copied: bool) -> list[Any]:
    """Draws are `copied` where they could change: a shuffle may reorder one list every time."""
    values: list[Any] = []
    while len(values) < n:
        run = itertools.repeat(None, min(_SCALAR_RUN, n - len(values), len(values) + 1))
        values += [copy.copy(call()) for _ in run] if copied else [call() for _ in run]
        tick()
    return values


def _refuse_leak(error: Exception) -> None:
    if type(error).__name__ == "UnexpectedTracerError":
        raise InputError(
            "the sampler keeps values from one call for the next, which JAX cannot trace. "
            "Have it take a seed in place of its key, and make the key from that."
        )


def _state(generator: Generator) -> tuple[float, float]:
    """Something that changes when a sampler draws from its rng, or spawns others from it."""
    with numpy_rng(generator) as rng:
        return rng.random(), rng.spawn(1)[0].random()
