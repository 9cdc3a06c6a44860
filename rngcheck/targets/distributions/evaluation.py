"""A distribution object's own functions on NumPy arrays, in double precision where it allows."""

from __future__ import annotations

import contextlib
import copy
import importlib
import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from rngcheck.targets.distributions.objects import density_class, library_of, to_numpy

# As many as an audit asks for in a call, so that JAX compiles once.
_SAMPLES = 2**13 - 1
_CHUNK = 2**15
_NUDGE = 2.0**-24


class Evaluated:
    """A batch of `width` univariate laws. Arrays have a column for each."""

    def __init__(self, law: Any) -> None:
        self.original, self.torch = law, library_of(law) == "torch"
        self.batch = tuple(law.batch_shape)
        self.width = math.prod(self.batch)
        self._rows = max(64, _CHUNK // self.width)
        self.samples = self._sample()
        try:
            self._prepare(double=True)
        except Exception:
            self._prepare(double=False)

    def log_prob(self, x: np.ndarray) -> np.ndarray:
        # In chunks of one size, so that JAX compiles once.
        padded = np.resize(x, (-(-len(x) // self._rows) * self._rows, self.width))
        with self._context():
            parts = [
                to_numpy(self._log_prob(self._array(chunk))).reshape(self._rows, self.width)
                for chunk in padded.reshape(-1, self._rows, *self.batch)
            ]
        return np.concatenate(parts)[: len(x)]

    def density(self, x: np.ndarray) -> np.ndarray:
        """Far out, or on a pole, a formula gives NaN or an infinity. That counts as no mass."""
        with np.errstate(all="ignore"):
            heights = np.exp(self.log_prob(x))
        return np.where(np.isfinite(heights), heights, 0.0)

    def support(self) -> tuple[np.ndarray, np.ndarray]:
        with self._context():
            low, high = (np.broadcast_to(end, self.batch) for end in self._support(self.law))
        return low.reshape(self.width), high.reshape(self.width)

    def magnitudes(self, x: np.ndarray) -> np.ndarray:
        """How large a number is rounded as coarsely as a transformed law's draws at x are.

        Each transform's input is rounded, as the 10 in exp(10 + z / 10) is, and that carries on.
        """
        found = np.zeros(self.width)
        if density_class(self.law) != "TransformedDistribution" or not self.double:
            return found
        with self._context(), contextlib.suppress(Exception):
            value = self._array(x.reshape(self.batch))
            later: list[Any] = []
            for transform in reversed(self.law.transforms):
                value = transform.inv(value)
                later.insert(0, transform)
                moved = value * (1 + _NUDGE)
                for each in later:
                    moved = each(moved)
                found = np.fmax(found, abs(to_numpy(moved).reshape(self.width) - x) / _NUDGE)
        return found

    @property
    def discrete(self) -> bool:
        """By its support. One that does not say so is discrete if it draws only small integers."""
        with contextlib.suppress(NotImplementedError, AttributeError):
            if self.original.support.is_discrete:
                return True
        whole = (self.samples % 1 == 0) & (abs(self.samples) < 2**16)
        return bool(whole.all() and np.unique(self.samples).size > 2)

    def _support(self, law: Any) -> tuple[np.ndarray, np.ndarray]:
        """Where `log_prob` holds. Beyond it, a formula may give anything."""
        kind, shape = density_class(law), tuple(law.batch_shape)
        if any(base.__name__ == "VonMises" for base in type(law).__mro__):
            return np.array(-math.pi), np.array(math.pi)
        if kind == "MixtureSameFamily":
            parts = law.component_distribution
            low, high = (np.broadcast_to(end, parts.batch_shape) for end in self._support(parts))
            return low.min(axis=-1), high.max(axis=-1)
        low, high = _declared(law)
        if kind == "TransformedDistribution" and not tuple(law.base_dist.event_shape):
            # The declared support is the last transform's whole range.
            ends = np.array([np.broadcast_to(end, shape) for end in self._support(law.base_dist)])
            with contextlib.suppress(Exception):
                image = self._array(ends)
                for transform in law.transforms:
                    image = transform(image)
                ends = to_numpy(image)
                low, high = np.fmax(low, ends.min(axis=0)), np.fmin(high, ends.max(axis=0))
        return low, high

    def _prepare(self, double: bool) -> None:
        self.double = double
        with self._context():
            if self.torch:
                self.law = _torch_copy(self.original, double, {})
                self._log_prob: Callable[[Any], Any] = self.law.log_prob
            else:
                self.law, self._log_prob = _numpyro_copy(self.original, double)
        try:
            self.log_prob(self.samples[:1] if len(self.samples) else np.ones((1, self.width)))
        except Exception:
            # Not every `log_prob` can be compiled.
            self._log_prob = self.law.log_prob
            self.log_prob(self.samples[:1] if len(self.samples) else np.ones((1, self.width)))

    def _array(self, x: np.ndarray) -> Any:
        x = x.astype(float if self.double else np.float32)
        if self.torch:
            import torch

            return torch.from_numpy(x)
        import jax

        return jax.numpy.asarray(x)

    @contextlib.contextmanager
    def _context(self) -> Iterator[None]:
        if self.torch:
            import torch

            mode: Any = torch.no_grad()
        else:
            import jax

            owner = (
                jax if hasattr(jax, "enable_x64") else importlib.import_module("jax.experimental")
            )
            mode = owner.enable_x64(True) if self.double else contextlib.nullcontext()
        with mode, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield

    def _sample(self) -> np.ndarray:
        """Some of its own draws. They only show where to look for its mass."""
        n = max(256, _SAMPLES // self.width)
        try:
            if self.torch:
                import torch

                with torch.random.fork_rng(devices=[]):
                    torch.default_generator.manual_seed(0)
                    drawn = self.original.sample((n,))
            else:
                import jax

                drawn = self.original.sample(jax.random.key(0), (n,))
            values = to_numpy(drawn).reshape(n, self.width)
        except Exception:
            return np.zeros((0, self.width))
        return values[np.isfinite(values).all(axis=1)]


def _declared(law: Any) -> tuple[np.ndarray, np.ndarray]:
    try:
        support = law.support
    except NotImplementedError:
        support = None
    if type(support).__name__ == "_Boolean":
        return np.array(0.0), np.array(1.0)
    low, high = getattr(support, "lower_bound", -np.inf), getattr(support, "upper_bound", np.inf)
    return to_numpy(low), to_numpy(high)


def _torch_copy(thing: Any, double: bool, copies: dict[int, Any]) -> Any:
    """A copy on the CPU that checks no argument. `deepcopy` refuses a tensor with a gradient."""
    import torch
    from torch import distributions

    if id(thing) in copies:
        return copies[id(thing)]
    if isinstance(thing, torch.Tensor):
        thing = thing.detach().cpu()
        return (thing.double() if double else thing.float()) if thing.is_floating_point() else thing
    if type(thing) in (list, tuple):
        return type(thing)(_torch_copy(each, double, copies) for each in thing)
    if isinstance(thing, torch.nn.Module):
        return copy.deepcopy(thing).to("cpu", torch.float64 if double else torch.float32)
    if not isinstance(thing, distributions.Distribution | distributions.Transform):
        return thing
    twin = copies[id(thing)] = object.__new__(type(thing))
    for name, value in vars(thing).items():
        # A transform holds its inverse by a weak reference, which would lead to the original.
        stale = name == "_inv" and not isinstance(value, distributions.Transform)
        vars(twin)[name] = None if stale else _torch_copy(value, double, copies)
    vars(twin)["_validate_args"] = False
    return twin


def _numpyro_copy(law: Any, double: bool) -> tuple[Any, Callable[[Any], Any]]:
    import jax

    def widened(leaf: Any) -> Any:
        floating = hasattr(leaf, "dtype") and jax.numpy.issubdtype(leaf.dtype, jax.numpy.floating)
        return jax.device_put(np.asarray(leaf, float)) if floating else leaf

    if double:
        twin = jax.tree.map(widened, law)
        # Flattening drops whatever attributes a class has not declared.
        for name, value in vars(law).items():
            if name not in vars(twin):
                vars(twin)[name] = jax.tree.map(widened, value)
        law = twin
    return law, jax.jit(law.log_prob)
