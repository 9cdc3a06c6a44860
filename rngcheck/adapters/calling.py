"""Calls a user's function with the kind of rng that it takes, made from one of our streams."""

from __future__ import annotations

import copy
import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from inspect import Parameter
from typing import Any

import numpy as np

from rngcheck.adapters import jax_calls, signatures
from rngcheck.adapters.rngs import KINDS, RAW_KEY, SEED, RngKind
from rngcheck.adapters.signatures import KEY_NAMES, RNG_NAMES, SEED_NAMES, Slot
from rngcheck.adapters.ways import Stream, Way, any_stream, find_way
from rngcheck.core.guard import trusted
from rngcheck.inputs.tensors import from_tensor
from rngcheck.numerics.functions import function_name
from rngcheck.numerics.precision import Precision


@dataclass
class Caller:
    """A sampler with the parameters, if any, that take the rng and the number of draws.

    None of the user's code runs until the first `bind` or `settle`, which must be guarded.
    """

    function: Callable[..., Any]
    rng: Slot
    size: Slot
    stated: str | None = None
    """The kind of rng that the user named."""
    statistic: Callable[[Any], Any] | None = None
    way: Way | None = field(default=None, init=False)
    narrow: Precision | None = field(default=None, init=False)
    """The type of what it has returned, if NumPy has no such type."""

    def settle(self, n: int, stream: Stream = any_stream) -> Way:
        """Find the way of calling it, by calls for n draws on a stream of their own."""
        if self.way is None:

            def attempt(handed: Any, way: Way) -> Any:
                call = functools.partial(self.call, n=n, shaped=way.shaped)
                # Compiling for this size would take as long as a whole audit of NumPy.
                program = jax_calls.traced(call, handed) if jax_calls.is_jax(handed) else None
                return program or listed(call(handed if way.kind else _OMITTED))

            kinds, declared = _kinds(self.function, self.rng, self.stated)
            forms = (False,) if self.size is None else (False, True)
            ways = [Way(kind, shaped) for kind in kinds for shaped in forms]
            self.way = find_way(_name(self.function), attempt, ways, declared, stream)
        return self.way

    def call(self, handed: Any, n: int, shaped: bool) -> Any:
        return self._partial(handed, n, shaped)()

    def lend(self, rng: np.random.Generator, n: int) -> Iterator[Any]:
        """What to hand to each call in turn."""
        kind = self.settle(n).kind
        return kind.lend(rng, n) if kind else itertools.repeat(_OMITTED)

    def bind(
        self, rng: np.random.Generator, n: int, lent: Iterator[Any] | None = None
    ) -> Callable[[], Any]:
        """A call for n draws. It gives their statistics if there is one, and a tensor as NumPy."""
        way, supply = self.settle(n), lent or self.lend(rng, n)
        call: Callable[[], Any]
        if way.kind is None or way.kind.streams:
            call = self._partial(next(supply), n, way.shaped)
        else:
            call = lambda: self.call(next(supply), n, way.shaped)  # noqa: E731
        return call if way.plain and self.statistic is None else lambda: self.finish(call())

    def finish(self, returned: Any, several: bool = False) -> Any:
        if self.statistic is None:
            return self.array(returned)
        several = several or self.size is not None
        # A call for one draw may leave out the axis around it.
        draws = listed(returned) if several and np.iterable(returned) else [returned]
        with trusted("statistic"):
            values = [self.array(self.statistic(draw)) for draw in draws]
        return values if several else values[0]

    def array(self, value: Any) -> Any:
        values, narrow = from_tensor(value)
        self.narrow = narrow or self.narrow
        return values

    def _partial(self, handed: Any, n: int, shaped: bool) -> Callable[[], Any]:
        pairs = ((self.rng, handed), (self.size, (n,) if shaped else n))
        given = {slot: value for slot, value in pairs if slot is not None and value is not _OMITTED}
        args = [given[slot] for slot in (0, 1) if slot in given]
        kwargs = {slot: value for slot, value in given.items() if isinstance(slot, str)}
        return functools.partial(self.function, *args, **kwargs)


def caller(function: Callable[..., Any], stated: str | None = None) -> Caller:
    """A function in one of the forms of a sampler."""
    return Caller(function, *signatures.sampler_slots(function), stated)


class Taker:
    """Any function with an rng among its parameters, such as `step(key, x)` or `prior(rng)`.

    `others` is how many more arguments it will be given. If it requires one beyond those and none
    is named as an rng, that is the first.
    """

    def __init__(
        self, function: Callable[..., Any], stated: str | None = None, others: int | None = None
    ) -> None:
        self.function, self.stated = function, stated
        free = signatures.free_parameters(function)
        found = signatures.rng_parameter(function, free)
        if found is None and sum(p.default is p.empty for p in free) - 1 == others:
            found = free[0]
        self.rng: Slot = found.name if found else None
        self._position = free.index(found) if found and found.kind != found.KEYWORD_ONLY else None
        self.way: Way | None = None

    def settle(self, *args: Any, **kwargs: Any) -> RngKind | None:
        """Find the kind of rng that it takes, by calls with copies of these arguments."""
        if self.way is None:

            def attempt(handed: Any, way: Way) -> Any:
                return self.call(handed if way.kind else _OMITTED, *map(_spare, args), **kwargs)

            kinds, declared = _kinds(self.function, self.rng, self.stated)
            self.way = find_way(
                _name(self.function), attempt, [*map(Way, kinds)], declared, any_stream
            )
        return self.way.kind

    def on(self, rng: np.random.Generator) -> Callable[..., Any]:
        """The function of its other parameters, drawing on this stream."""
        lent: Iterator[Any] | None = None

        def call(*args: Any, **kwargs: Any) -> Any:
            nonlocal lent
            if lent is None:
                kind = self.settle(*args, **kwargs)
                lent = kind.lend(rng, 256) if kind else itertools.repeat(_OMITTED)
            return self.call(next(lent), *args, **kwargs)

        return call

    def call(self, handed: Any, /, *args: Any, **kwargs: Any) -> Any:
        at = self._position
        if handed is _OMITTED:
            return self.function(*args, **kwargs)
        if at is not None and at <= len(args):
            return self.function(*args[:at], handed, *args[at:], **kwargs)
        return self.function(*args, **kwargs, **{str(self.rng): handed})


def listed(returned: Any) -> Any:
    """Accept an iterator of draws."""
    return list(returned) if hasattr(returned, "__next__") else returned


_OMITTED: Any = object()


def _kinds(
    function: Callable[..., Any], slot: Slot, stated: str | None
) -> tuple[list[RngKind | None], bool]:
    """The kinds to try in order, and whether the function itself asks for the first."""
    if slot is None:
        return [None], False
    if stated is not None:
        return [kind for kind in KINDS if kind.name == stated], False
    free = signatures.free_parameters(function)
    parameter = next(
        (p for i, p in enumerate(free) if slot in (i, p.name)),
        Parameter("_", Parameter.KEYWORD_ONLY),
    )
    name, declared = parameter.name.lower(), signatures.declared_kinds(function, parameter)
    if name in SEED_NAMES and (not declared or "seed" in declared):
        declared = ["seed"]
    elif declared == ["seed"]:
        # Whatever calls `default_rng(random_state)` is better off with the stream itself.
        declared = []
    if declared[:1] == ["numpy"]:
        return [KINDS[0]], True
    # Any parameter would take a seed or a raw key for numbers, so its name must ask for them.
    seeds = name in (*RNG_NAMES, *KEY_NAMES, *SEED_NAMES)
    kinds: list[RngKind | None] = [
        *sorted(
            (k for k in KINDS if seeds or k not in (SEED, RAW_KEY)),
            key=lambda k: k.name not in declared,
        )
    ]
    # An optional `key` may be one to sort by.
    optional = name == "key" and parameter.default is not parameter.empty
    return kinds + [None] * optional, bool(declared) and declared != ["seed"]


def _name(function: Callable[..., Any]) -> str:
    return function_name(getattr(function, "func", function))


def _spare(argument: Any) -> Any:
    """A copy for a call that may change it, where one can be made."""
    try:
        return copy.deepcopy(argument)
    except Exception:
        return argument
