"""JAX's keys, and many calls of a function of one key at once. JAX is imported on first use."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from rngcheck.inputs.tensors import from_tensor

# Outside `jit`, these steps are compiled again at every call, so fewer calls are compared.
_CONTROL_FLOW = {"while", "scan", "cond"}
_COMPARED, _COMPARED_IF_SLOW = 64, 8


def is_jax(value: Any) -> bool:
    return type(value).__module__.partition(".")[0] in ("jax", "jaxlib")


def keys(rng: np.random.Generator, n: int, raw: bool = False) -> Any:
    """An array of n keys of JAX's default kind, every bit of them from the stream."""
    return _key(_words(rng, n), raw)


def each_key(rng: np.random.Generator, raw: bool = False) -> Iterator[Any]:
    while True:
        for words in _words(rng, 64):
            yield _key(words, raw)


def vectorised(
    function: Callable[[Any], Any], raw: bool, n: int
) -> Callable[[np.random.Generator, int], Any] | None:
    """A function of one key as `draw(rng, n)`, if under `vmap` it gives the very same draws.

    It would not if it branched on a value, or used any randomness but its key's.
    """
    import jax

    mapped, words = jax.jit(jax.vmap(_sparing(function))), _words(np.random.default_rng(0), n)
    try:
        together = from_tensor(mapped(_key(words, raw)))[0]
        steps = {step.primitive.name for step in traced(function, _key(words[0], raw)).eqns}
        together = together[: _COMPARED_IF_SLOW if steps & _CONTROL_FLOW else _COMPARED]
        apart = [from_tensor(function(_key(each, raw)))[0] for each in words[: len(together)]]
        scale = np.abs(np.array(apart, float)).max()
        same = np.allclose(together, apart, 0, 1e-5 * scale)
    except Exception:
        return None
    return (lambda rng, n: mapped(keys(rng, n, raw))) if same else None


def traced(function: Callable[[Any], Any], key: Any) -> Any:
    """The program of a function of a key, which takes no compiling; None if it has none."""
    import jax

    try:
        return jax.make_jaxpr(_sparing(function))(key)
    except Exception:
        return None


def array_bytes(program: Any) -> Iterator[int]:
    """The size of what each step of a program computes."""
    import jax

    for step in program.eqns:
        yield sum(4 * getattr(each.aval, "size", 0) for each in step.outvars)
        for inner in jax.tree.leaves(list(step.params.values())):
            if hasattr(inner, "eqns"):
                yield from array_bytes(inner)


def _sparing(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """What does not depend on the key is computed at once, so no tracer gets into its state."""
    import jax

    def call(key: Any) -> Any:
        with jax.ensure_compile_time_eval():
            return function(key)

    return call


def _words(rng: np.random.Generator, n: int) -> np.ndarray:
    import jax

    shape = _key_shape(str(jax.config.jax_default_prng_impl))  # type: ignore[attr-defined]
    return rng.integers(2**32, size=(n, *shape), dtype=np.uint32)


@functools.cache
def _key_shape(implementation: str) -> tuple[int, ...]:
    import jax

    return jax.eval_shape(functools.partial(jax.random.PRNGKey, impl=implementation), 0).shape


def _key(words: np.ndarray, raw: bool) -> Any:
    import jax

    return jax.device_put(words) if raw else jax.random.wrap_key_data(words)
