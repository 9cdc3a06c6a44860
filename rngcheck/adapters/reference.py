"""A trusted sampler as the target, for a law that has no CDF."""

from __future__ import annotations

import dataclasses
import math
import time
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rngcheck.adapters.forms import Arrays, Lists, form_of
from rngcheck.core.errors import InputError
from rngcheck.core.guard import trusted
from rngcheck.numerics.functions import function_name
from rngcheck.targets.base import Target
from rngcheck.targets.shapes import WIDEST, cost_of

if TYPE_CHECKING:
    from rngcheck.adapters.bench import Bench

# Purposes from here up are the reference's, so no stream of the subject's is drawn again.
_PURPOSE = 2**40
# Draws are looked at in these numbers, to see whether their length varies.
_PROBES = (2, 6, 24, 96, 384)
_PROBING_SECONDS = 2.0
# Before the subject fails for a length of its own, the reference gets these further chances.
_FURTHER_PROBES = (64, 512, *[4096] * 32)
_OTHERWISE = "Give a statistic: a function from a draw to a number, a vector or a label."


class Reference(Target):
    """The law of whatever `bench` draws. It is first called when its `form` is first needed.

    The bench's own target is ignored.
    """

    family = "references"

    def __init__(self, bench: Bench) -> None:
        self.name, self._given = f"the reference {function_name(bench.function)}", bench
        self._length: int | None = None
        """That of every draw so far, if it is not certain to stay so."""
        self._varies = False

    @cached_property
    def form(self) -> Arrays:
        probe, start = _Probe(), time.monotonic()
        bench = dataclasses.replace(self._given, target=probe)
        for i, n in enumerate(_PROBES):
            _draw(bench, n, -1 - i)
            try:
                form = form_of(probe.draws)
            except (TypeError, ValueError) as error:
                message = f"the reference's draws cannot be compared: {error}. {_OTHERWISE}"
                raise InputError(message) from None
            if math.prod(form.shape) > WIDEST:
                raise InputError(
                    f"a draw of the reference has shape {np.shape(probe.draws[0])}, and at most "
                    f"{WIDEST:,} numbers of each can be compared. {_OTHERWISE}"
                )
            # An empty list says nothing of its items.
            known = isinstance(form, Lists) and any(map(len, probe.draws))
            if known or probe.fixed or time.monotonic() - start > _PROBING_SECONDS:
                break
        if type(form) is Arrays and not probe.fixed:
            self._length = max(_lengths(probe.draws), default=None)
        return form

    @cached_property
    def shape(self) -> tuple[int, ...]:  # type: ignore[override]
        return self.form.shape

    @cached_property
    def cost(self) -> int:  # type: ignore[override]
        return cost_of(self.width)

    @cached_property
    def bench(self) -> Bench:
        return dataclasses.replace(self._given, target=self)

    @property
    def width(self) -> int:
        """How many numbers an encoded draw has."""
        return math.prod(self.shape)

    @property
    def ragged(self) -> bool:
        return isinstance(self.form, Lists)

    def encode(self, values: Any) -> np.ndarray:
        form = self.form
        odd = self._length and isinstance(values, list) and _lengths(values) - {self._length}
        if odd and (self._varies or self._length_varies()):
            # An error here would be laid to the subject. `draw` comes next, and refuses.
            self._varies = True
            return np.zeros((len(values), *self.shape))
        return form.encode(values)

    def draw(self, n: int, purpose: int, most: int | None = None) -> np.ndarray:
        """n draws, a row for each, in calls of at `most` so many. A fault here is bad input."""
        values = _draw(self.bench, n, purpose, most)
        if self._varies:
            raise InputError(
                "the reference's draws differ in length, but too seldom to compare them as lists. "
                f"{_OTHERWISE}"
            )
        if np.isnan(values).any():
            raise untrusted("the reference returned NaN")
        return values.reshape(n, self.width)

    def _length_varies(self) -> bool:
        probe, start = _Probe(), time.monotonic()
        bench = dataclasses.replace(self._given, target=probe)
        for i, n in enumerate(_FURTHER_PROBES):
            probe.draws.clear()
            _draw(bench, n, -1000 - i)
            if _lengths(probe.draws) - {self._length}:
                return True
            if time.monotonic() - start > 5 * _PROBING_SECONDS:
                break
        self._length = None
        return False


class _Probe(Target):
    """Keeps draws as they were returned. `fixed` says that their shape cannot vary."""

    shape = (1,)

    def __init__(self) -> None:
        self.draws: list[Any] = []
        self.fixed = False

    def encode(self, values: Any) -> np.ndarray:
        draws = list(values)
        self.draws += draws
        table = isinstance(values, np.ndarray) and values.dtype.kind != "O" and values.size > 0
        self.fixed = table or not any(hasattr(each, "__len__") for each in draws)
        return np.zeros((len(draws), 1))


def _lengths(draws: list[Any]) -> set[int]:
    return {len(each) for each in draws if isinstance(each, list | tuple) or np.ndim(each)}


def _draw(bench: Bench, n: int, purpose: int, most: int | None = None) -> np.ndarray:
    sizes = [min(most or n, n - start) for start in range(0, n, most or n)]
    with trusted("reference"):
        return bench.run(bench.aside(_PURPOSE + purpose), sizes)


def untrusted(fault: str) -> InputError:
    return InputError(f"{fault}. The reference must be a sampler that works.")
