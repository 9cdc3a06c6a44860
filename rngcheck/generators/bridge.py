"""Feeds a real numpy.random.Generator from any generator.

NumPy's C code asks for one double, 32-bit or 64-bit integer at a time, through ctypes callbacks.
Each request takes the next few outputs, so the values do not depend on how calls are split.
"""

from __future__ import annotations

import contextlib
import ctypes
import math
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from rngcheck.core.errors import InputError, SubjectError
from rngcheck.generators.base import Generator
from rngcheck.generators.engines import Engine
from rngcheck.generators.scripted import Scripted

_FIRST_WINDOW, _FULL_WINDOW = 2**7, 2**13
_STUCK_WINDOWS = 32
_BULK = 64
_NAME = "rngcheck"

_NextUint64 = ctypes.CFUNCTYPE(ctypes.c_uint64, ctypes.c_void_p)
_NextUint32 = ctypes.CFUNCTYPE(ctypes.c_uint32, ctypes.c_void_p)
_NextDouble = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)
_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


class _Callbacks(ctypes.Structure):
    """`bitgen_t` of numpy/random/bitgen.h."""

    _fields_ = (
        ("state", ctypes.c_void_p),
        ("next_uint64", _NextUint64),
        ("next_uint32", _NextUint32),
        ("next_double", _NextDouble),
        ("next_raw", _NextUint64),
    )


@contextlib.contextmanager
def numpy_rng(generator: Generator) -> Iterator[np.random.Generator]:
    """Lend a numpy.random.Generator that draws on `generator`.

    An exception cannot cross NumPy's C code, so what the generator raised is raised on leaving.
    `generator.used` is up to date from then on.
    """
    if isinstance(generator, Engine):
        yield generator.rng
        return
    feed = _Feed(generator)
    try:
        yield _BulkGenerator(_FedBitGenerator(feed))
    finally:
        feed.close()


class _Feed:
    """A window on the outputs ahead, with the value of each kind that begins at each of them."""

    def __init__(self, generator: Generator, errors: list[BaseException] | None = None) -> None:
        self.generator = generator
        self.errors = [] if errors is None else errors
        self.trunk: Generator | None = None
        """Once a state has been read, the lent generator stands still and branches read ahead."""
        self.at = self.size = self.narrow_windows = 0
        self.windows: dict[str, Any] = {}

    def callback(self, kind: str) -> Callable[[None], Any]:
        """The function that NumPy calls for each "uint64", "uint32" or "double"."""
        values = self._serve(kind)
        next(values)
        return values.send

    def uniforms(self, n: int) -> np.ndarray:
        self.settle()
        try:
            return self.generator.uniforms(n)
        except SubjectError as error:
            self._abandon(error)
            raise

    def settle(self) -> None:
        """Take the outputs that have been served, and close the window."""
        if self.at:
            self.generator.skip(self.at)
        self.at = self.size = 0
        self.windows.clear()

    def mark(self) -> dict[str, int]:
        """This place in the stream, which can be gone back to until the loan ends."""
        self.settle()
        place = {"key": self.generator.key, "used": self.generator.used or 0}
        if self.trunk is None:
            self.trunk, self.generator = self.generator, self.generator.branch(place["used"])
        return place

    def go_to(self, place: dict[str, int]) -> None:
        self.mark()
        assert self.trunk is not None
        if place["key"] != self.trunk.key or place["used"] < (self.trunk.used or 0):
            _refuse("gives its rng a state that it kept from another block of draws")
        self.generator = self.trunk.branch(place["used"])

    def twin(self) -> _Feed:
        """A feed that will serve the same values as this one."""
        place, twin = self.mark(), _Feed(self.generator, self.errors)
        twin.trunk = self.trunk
        twin.go_to(place)
        return twin

    def close(self) -> None:
        self.settle()
        if self.errors:
            raise self.errors[0]
        if self.trunk is not None:
            self.trunk.skip((self.generator.used or 0) - (self.trunk.used or 0))
            self.generator, self.trunk = self.trunk, None

    def _serve(self, kind: str) -> Any:
        # A coroutine resumes inside its `try`. A function would meet Ctrl-C on entry, outside it,
        # and ctypes would swallow the exception.
        windows, span = self.windows, 0
        yield
        while True:
            try:
                while True:
                    at = self.at
                    if at >= self.size or kind not in windows:
                        span, at = self._open(kind), self.at
                    self.at = at + span
                    yield windows[kind][at]
            except GeneratorExit:
                return
            except BaseException as error:
                self._abandon(error)

    def _open(self, kind: str) -> int:
        """Make the window hold the next value of this kind, and say how many outputs one takes."""
        generator = self.generator
        if self.at >= self.size:
            size = min(max(4 * self.size, _FIRST_WINDOW), _FULL_WINDOW)
            self.settle()
            self.size = size
            if size == _FULL_WINDOW:
                self._refuse_stuck()
        if kind == "double":
            values, span = generator.peek_uniforms(self.size), generator.uniform_span
        else:
            bits = 64 if kind == "uint64" else 32
            values, span = generator.peek_integers(self.size) >> 64 - bits, generator.span(bits)
        self.windows[kind] = values.data
        return span

    def _refuse_stuck(self) -> None:
        """NumPy's rejection loops may never accept a value from a stuck generator."""
        top_bytes = (self.generator.peek_integers(self.size) >> 56).view(np.int64)
        distinct = np.count_nonzero(np.bincount(top_bytes))
        self.narrow_windows = self.narrow_windows + 1 if distinct < 128 else 0
        if self.narrow_windows >= _STUCK_WINDOWS:
            raise SubjectError(
                f"the generator is stuck: its top 8 bits took only {distinct} of their 256 values "
                f"in {self.size:,} outputs. Is its seed or its period degenerate?"
            )

    def _abandon(self, error: BaseException) -> None:
        """Keep the error, and let whatever loop is running finish on sound values."""
        self.errors.append(error)
        self.at = 0
        self.settle()
        self.generator = Scripted(())


class _Seeds(np.random.SeedSequence):
    """Leads an engine that is made from it, or from its children, back to the feed."""

    feed: _Feed

    @classmethod
    def of(cls, feed: _Feed) -> _Seeds:
        seeds = cls([feed.generator.key, feed.generator.used or 0])
        seeds.feed = feed
        return seeds

    def spawn(self, n_children: int) -> list[Any]:
        children: list[Any] = super().spawn(n_children)
        for child in children:
            child.feed = self.feed
        return children


class _FedBitGenerator(np.random.BitGenerator):
    def __init__(self, source: _Feed | np.random.SeedSequence) -> None:
        """SciPy spawns by calling an engine's class on a child of its `SeedSequence`."""
        if not isinstance(source, _Feed | _Seeds):
            _refuse("makes another engine of its rng's class")
        self.feed = feed = source if isinstance(source, _Feed) else source.feed
        super().__init__(_Seeds.of(feed) if isinstance(source, _Feed) else source)
        # The structure belongs to the base class; this view of it keeps the callbacks alive.
        self._callbacks = table = _Callbacks.from_address(
            _capsule_pointer(self.capsule, b"BitGenerator")
        )
        # The callbacks need no state, but Numba refuses a null pointer.
        table.state = ctypes.addressof(table)
        table.next_uint64 = table.next_raw = _NextUint64(feed.callback("uint64"))
        table.next_uint32 = _NextUint32(feed.callback("uint32"))
        table.next_double = _NextDouble(feed.callback("double"))

    @property
    def state(self) -> Any:
        return {"bit_generator": _NAME, "state": self.feed.mark()}

    @state.setter
    def state(self, state: Any) -> None:
        if not (isinstance(state, dict) and state.get("bit_generator") == _NAME):
            _refuse("gives its rng the state of another engine")
        self.feed.go_to(state["state"])

    def spawn(self, n_children: int) -> list[Any]:
        """Children take turns at the one stream, so all their values are the generator's."""
        return [self] * n_children

    def __deepcopy__(self, memo: Any = None) -> _FedBitGenerator:
        return _FedBitGenerator(self.feed.twin())

    __copy__ = __deepcopy__

    def __reduce__(self) -> NoReturn:
        _refuse("pickles its rng")

    def jumped(self, *_: Any, **__: Any) -> NoReturn:
        _refuse("makes its rng jump")

    advance = jumped


def _refuse(deed: str) -> NoReturn:
    raise InputError(
        f"the sampler {deed}, which only NumPy's own engines allow. "
        "Use rng.spawn, or audit it on a generator such as pcg64."
    )


class _BulkGenerator(np.random.Generator):
    """Serves long runs of uniforms without a callback for each. The values are the same."""

    def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        if size is None or out is not None or np.dtype(dtype) != np.float64 or not _long(size):
            return super().random(size, dtype, out)
        source: Any = self.bit_generator
        with source.lock:
            uniforms = source.feed.uniforms(math.prod(np.atleast_1d(size).tolist()))
        return np.ascontiguousarray(uniforms).reshape(size)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        plain = isinstance(low, int | float) and isinstance(high, int | float)
        if size is None or not (plain and 0 <= high - low < math.inf and _long(size)):
            return super().uniform(low, high, size)
        return float(low) + (float(high) - float(low)) * self.random(size)


def _long(size: Any) -> bool:
    """Whether this is a valid shape worth serving in bulk. NumPy refuses the invalid ones."""
    shape = size if isinstance(size, tuple | list) else (size,)
    valid = all(isinstance(length, int | np.integer) and length > 0 for length in shape)
    return valid and math.prod(shape) >= _BULK
