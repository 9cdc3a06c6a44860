"""The global generators of NumPy, `random` and PyTorch: seeded for a user's code, then put back."""

from __future__ import annotations

import contextlib
import pickle
import random
import sys
import threading
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.rngs import seed_torch

# A reference is drawn on other threads than its subject, and both may use one global generator.
_LOCK = threading.RLock()


@dataclass(frozen=True)
class _Global:
    get: Callable[[], Any]
    set: Callable[[Any], Any]
    seed: Callable[[np.random.Generator], Any]


def _torch() -> Any:
    return sys.modules["torch"].default_generator


_GLOBALS = {
    "numpy": _Global(
        lambda: np.random.get_state(legacy=False),  # noqa: NPY002
        np.random.set_state,
        lambda rng: np.random.seed(rng.integers(2**32, size=8)),  # noqa: NPY002
    ),
    "random": _Global(random.getstate, random.setstate, lambda rng: random.seed(rng.bytes(32))),
    "torch": _Global(
        lambda: _torch().get_state().numpy(),
        lambda state: _torch().set_state(sys.modules["torch"].from_numpy(state)),
        lambda rng: seed_torch(_torch(), rng),
    ),
}


@contextlib.contextmanager
def seeded(libraries: Collection[str], rng: np.random.Generator) -> Iterator[None]:
    """Seed these libraries' generators from the stream, and restore them afterwards."""
    with _LOCK if libraries else contextlib.nullcontext(), contextlib.ExitStack() as stack:
        for library in libraries:
            state = _GLOBALS[library]
            stack.callback(state.set, state.get())
            state.seed(rng)
        yield


def watch(call: Callable[[], Any]) -> tuple[Any, tuple[str, ...]]:
    """What a call returns, and the libraries whose generators it used."""
    loaded = _loaded()
    with seeded(loaded, np.random.default_rng(0)):
        before = {library: _snapshot(library) for library in loaded}
        returned = call()
        used = tuple(library for library in loaded if _snapshot(library) != before[library])
    # A call that imports a library is made again, now that its generator can be seen.
    return (returned, used) if _loaded() == loaded else watch(call)


def _loaded() -> list[str]:
    return [library for library in _GLOBALS if sys.modules.get(library)]


def _snapshot(library: str) -> bytes:
    return pickle.dumps(_GLOBALS[library].get())
