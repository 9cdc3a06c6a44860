"""How many draws one call of a sampler can be asked for before it needs too much memory."""

from __future__ import annotations

import contextlib
import functools
import math
import re
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

from rngcheck.adapters import jax_calls

_CALL_BYTES = 2**29
_FEW, _MORE = 3, 19
# Less than this for each draw is lost among what else a call allocates.
_LEAST_SEEN = 2**10
# How many arrays like its largest a call is taken to hold at once.
_COPIES = 3
# A Python loop over the draws makes a program that grows with them, and is slow to compile.
_UNROLLED = 2**7
_EXHAUSTED = re.compile("out of memory|allocate memory|RESOURCE_EXHAUSTED", re.IGNORECASE)


def out_of_memory(error: Exception) -> bool:
    """PyTorch and JAX raise a RuntimeError for it."""
    of_library = isinstance(error, RuntimeError) and _EXHAUSTED.search(str(error))
    return isinstance(error, MemoryError) or bool(of_library)


def affordable(call: Callable[[int], Any]) -> int | None:
    """The most draws for a call, or None if they need little memory. It is a power of two.

    A system that promises more memory than it has ends the process, and raises no MemoryError.
    """
    try:
        few, more = (_peak(functools.partial(call, n)) for n in (_FEW, _MORE))
    except Exception:
        # The audit's own calls will meet it, and say what it means.
        return None
    return _fitting((more - few) / (_MORE - _FEW))


def affordable_in_jax(call: Callable[..., Any], key: Any, scalar: bool) -> int | None:
    """The same for `call(key, n=n)`, read from its program."""
    programs = [jax_calls.traced(functools.partial(call, n=n), key) for n in (_FEW, _MORE)]
    if None in programs:
        return None
    few, more = ([0, *jax_calls.array_bytes(program)] for program in programs)
    if len(more) > len(few):
        return _UNROLLED
    return _fitting(_COPIES * (max(few) if scalar else (max(more) - max(few)) / (_MORE - _FEW)))


def _fitting(each: float) -> int | None:
    return None if each < _LEAST_SEEN else 2 ** max(0, round(math.log2(_CALL_BYTES / each)))


def _peak(call: Callable[[], Any]) -> int:
    """The most bytes that Python and NumPy held during a call, and a few of its largest tensor."""
    ours = not tracemalloc.is_tracing()
    with _tensor_sizes() as tensors:
        if ours:
            tracemalloc.start()
        tracemalloc.reset_peak()
        before = tracemalloc.get_traced_memory()[0]
        try:
            call()
            return tracemalloc.get_traced_memory()[1] - before + _COPIES * max(tensors, default=0)
        finally:
            if ours:
                tracemalloc.stop()


@contextlib.contextmanager
def _tensor_sizes() -> Iterator[set[int]]:
    sizes: set[int] = set()
    torch: Any = sys.modules.get("torch")
    if torch is None:
        yield sizes
        return

    class Measuring(torch.overrides.TorchFunctionMode):
        def __torch_function__(
            self, func: Any, types: Any, args: Any = (), kwargs: Any = None
        ) -> Any:
            made = func(*args, **(kwargs or {}))
            if isinstance(made, torch.Tensor):
                sizes.add(made.numel() * made.element_size())
            return made

    with Measuring():
        yield sizes
