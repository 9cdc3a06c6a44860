"""Steps many runs of a kernel: one state at a time, in batches, or under JAX's `vmap`."""

from __future__ import annotations

import contextlib
import itertools
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rngcheck.adapters import jax_calls
from rngcheck.adapters.calling import Taker
from rngcheck.adapters.chains.functions import drawing, other_parameters
from rngcheck.adapters.chains.states import Layout, Misshapen
from rngcheck.adapters.rngs import RAW_KEY
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.guard import guarded

FEW = 16
"""How many states a trial takes, one at a time."""

_PLURALS = (
    "xs",
    "ys",
    "zs",
    "qs",
    "ks",
    "thetas",
    "states",
    "walkers",
    "chains",
    "batch",
    "ensemble",
)

Data = Sequence[Any] | None


@dataclass(frozen=True)
class Form:
    """What a step is handed: `size` states at once, or one bare state if that is None."""

    size: int | None
    library: str
    mapped: Callable[..., Any] | None = None
    """The step of one state, compiled for a batch with a key for each."""

    @property
    def words(self) -> str:
        return "one state" if self.size is None else f"a batch of {self.size:,} states"


class Stepper:
    """`rows` and `data` are exact draws for the trials that find its form, a batch of them."""

    def __init__(
        self, step: Taker, layout: Layout, rows: np.ndarray, data: Data, batch: int | None
    ) -> None:
        self.step, self.layout, self.rows, self.data = step, layout, rows, data
        self._stride = 1
        self.form = self._find_form(batch)

    def advance(
        self, rng: np.random.Generator, rows: np.ndarray, data: Data, form: Form | None = None
    ) -> np.ndarray:
        """One step from each row. This runs the user's code, and may raise `Misshapen`."""
        form = form or self.form
        with guarded("kernel") as tick:
            if self.step.way is None:
                self.step.settle(*next(self._arguments(rows, data, form)))
            with drawing(rng, self.step):
                returned = self._calls(rng, self._arguments(rows, data, form), form, tick)
                if form.size is not None:
                    found = [self.layout.rows(each, form.size) for each in returned]
                    return np.concatenate(found)[: len(rows)]
                if self.layout.scalar:
                    return self._numbers(list(returned))
                return np.array([self.layout.row(each) for each in returned])

    def trial(self, seed: Any, n: int | None = None, form: Form | None = None) -> np.ndarray:
        """One step from the first n trial states: by default a batch of them, or a few."""
        n = n or (form or self.form).size or FEW
        data = self.data and self.data[:n]
        return self.advance(np.random.default_rng(seed), self.rows[:n], data, form)

    def used(self, seed: int, n: int | None = None, form: Form | None = None) -> int:
        """How many outputs of the generator a trial takes, to within four."""
        counted = np.random.Philox(seed)
        self.trial(counted, n, form)
        state = counted.state
        return 4 * int(state["state"]["counter"][0]) + int(state["buffer_pos"]) - 4

    def _arguments(self, rows: np.ndarray, data: Data, form: Form) -> Iterator[tuple[Any, ...]]:
        if form.size is None:
            states = self.layout.states(rows, form.library)
            return zip(states) if data is None else zip(states, data, strict=True)
        return (self._batch(rows, data, form, start) for start in range(0, len(rows), form.size))

    def _batch(self, rows: np.ndarray, data: Data, form: Form, start: int) -> tuple[Any, ...]:
        assert form.size is not None
        states = self.layout.batch(rows[start : start + form.size], form.library)
        if data is None:
            return (states,)
        try:
            layout = Layout(data[0])
            made = np.array([layout.row(each) for each in data[start : start + form.size]])
        except Misshapen as fault:
            raise InputError(f"data that {fault} cannot be batched. Give batch=1.") from None
        return states, layout.batch(made, form.library)

    def _calls(
        self,
        rng: np.random.Generator,
        arguments: Iterator[Any],
        form: Form,
        tick: Callable[[], None],
    ) -> Iterator[Any]:
        call = self.step.on(rng)
        for i, each in enumerate(arguments):
            if form.mapped and form.size:
                yield form.mapped(jax_calls.keys(rng, form.size, self._kind is RAW_KEY), *each)
            else:
                yield call(*each)
            if i % self._stride == 0:
                tick()

    def _numbers(self, returned: list[Any]) -> np.ndarray:
        if set(map(type, returned)) <= {float, int, np.float64, np.int64}:
            return np.array(returned, float)[:, None]
        return np.array([self.layout.row(each) for each in returned])

    @property
    def _kind(self) -> Any:
        return self.step.way and self.step.way.kind

    def _find_form(self, batch: int | None) -> Form:
        """One state is the safe form: given a batch, such code may share one noise among all."""
        name = next((p.name.lower() for p in other_parameters(self.step)), "")
        size = batch or len(self.rows)
        sizes = [None, size] if name not in _PLURALS else [size, None]
        if batch is not None:
            sizes = [size] if batch > 1 else [None, 1]
        loaded = [each for each in ("jax", "torch") if each in sys.modules]
        libraries = dict.fromkeys(
            [self.layout.library, *loaded, *["torch64"] * ("torch" in loaded)]
        )
        failures: list[tuple[Form, Exception]] = []
        for library, each in itertools.product(libraries, sizes):
            try:
                self.trial(0, form=(form := Form(each, library)))
            except (SubjectError, InputError, Misshapen) as error:
                failures.append((form, error))
            else:
                return self._improved(form, None if batch else size)
        return self._blamed(failures)

    def _improved(self, form: Form, size: int | None) -> Form:
        """The same in its own library's arrays, and under `vmap` where that changes nothing."""
        library = self._kind.library if self._kind else "numpy"
        if form.library == "numpy" and self._works(own := replace(form, library=library)):
            form = own
        if size is None:
            return form
        single, batched = replace(form, size=None), replace(form, size=size)
        streams = self._kind is not None and self._kind.streams
        if form.size is not None:
            # Code that is named for a batch, but draws too little for one.
            shares = streams and 0 < self.used(1, form=form) < size / 2 and self._works(single)
            return single if shares and self.used(1, form=single) >= FEW else form
        if library == "jax" and (mapped := self._mapped(batched)):
            return mapped
        clock = time.perf_counter()
        self.trial(0, 2, form)
        self._stride = 64 if time.perf_counter() - clock < 1e-3 else 1
        return form

    def _works(self, form: Form) -> bool:
        try:
            self.trial(0, form=form)
        except (SubjectError, InputError, Misshapen):
            return False
        return True

    def _mapped(self, form: Form) -> Form | None:
        """The step under `vmap`, if that gives the states that it gives one at a time."""
        import jax

        assert form.size is not None
        keys = jax_calls.keys(np.random.default_rng(0), form.size, self._kind is RAW_KEY)
        form = replace(form, mapped=jax.jit(jax.vmap(self.step.call)))
        singles = self._arguments(self.rows[:FEW], self.data and self.data[:FEW], Form(None, "jax"))
        with contextlib.suppress(SubjectError, InputError), guarded("kernel"):
            assert form.mapped is not None
            together = self.layout.rows(
                form.mapped(keys, *self._batch(self.rows, self.data, form, 0))
            )
            apart = [self.layout.row(self.step.call(keys[i], *x)) for i, x in enumerate(singles)]
            # A rounding may tip one choice, and a long trajectory magnifies it.
            close = np.isclose(together[:FEW], apart, 1e-3, 1e-3 * self.rows.std(axis=0))
            return form if close.all(axis=1).sum() >= FEW - 2 else None
        return None

    def _blamed(self, failures: list[tuple[Form, Exception]]) -> Form:
        """A form in which the step returns something, or else its error in the likeliest one."""
        for form, error in failures:
            if isinstance(error, Misshapen):
                return form
        library = self._kind.library if self._kind else failures[0][0].library
        form, error = next((each for each in failures if each[0].library == library), failures[0])
        if not isinstance(error, SubjectError):
            raise error
        raise SubjectError(
            f"at step 1, given {form.words}, {error.message.rstrip('.')}."
            + " If it takes another number of states, give that as batch." * bool(form.size),
            error.traceback,
        )
