"""The samplers of NumPy, SciPy and CPython by name, as in `numpy.gamma(shape=2.5)`."""

from __future__ import annotations

import functools
import random
from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError, unknown
from rngcheck.core.specs import Spec
from rngcheck.samplers.base import Sampler


def _numpy(spec: Spec) -> Sampler:
    """A method of numpy.random.Generator, as in numpy.gamma(shape=2.5)."""
    _require(spec, "numpy", np.random.Generator)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        return getattr(rng, spec.name)(*spec.args, size=n, **spec.kwargs)

    return _tried(spec, Sampler(draw))


def _scipy(spec: Spec) -> Sampler:
    """The rvs of a univariate scipy.stats law, as in scipy.gamma(a=2.5). It knows its target."""
    from scipy import stats

    from rngcheck.targets import scipy_laws

    if spec.name not in scipy_laws.names():
        raise unknown("scipy sampler", spec.name, scipy_laws.names(), "Name a univariate law.")
    scipy_laws.by_name(spec)
    law = getattr(stats, spec.name)(*spec.args, **spec.kwargs)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        return law.rvs(size=n, random_state=rng) if hasattr(law, "rvs") else law.sample(n, rng=rng)

    return Sampler(draw, target=str(spec))


def _cpython(spec: Spec) -> Sampler:
    """A method of CPython's random.Random, as in random.gauss(mu=0, sigma=1)."""
    _require(spec, "random", random.Random)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        source = _Fed(rng, n)
        method = functools.partial(getattr(source, spec.name), *spec.args, **spec.kwargs)
        # `choices` returns a list of one.
        return np.array([method() for _ in range(n)]).reshape(n)

    return _tried(spec, Sampler(draw))


class _Fed(random.Random):
    """CPython's samplers on the uniforms and bits of a numpy.random.Generator."""

    def __init__(self, rng: np.random.Generator, batch: int) -> None:
        self.gauss_next = None
        self._rng, self._batch = rng, min(batch, 4096)
        self._uniforms: list[float] = []
        self._words: list[int] = []

    def random(self) -> float:
        if not self._uniforms:
            self._uniforms = self._rng.random(self._batch)[::-1].tolist()
        return self._uniforms.pop()

    def getrandbits(self, k: int) -> int:
        bits = 0
        for _ in range(words := -(-k // 64)):
            if not self._words:
                self._words = self._rng.integers(0, 2**64, self._batch, np.uint64)[::-1].tolist()
            bits = bits << 64 | self._words.pop()
        return bits >> 64 * words - k


def _require(spec: Spec, library: str, owner: type) -> None:
    methods = [name for name in dir(owner) if not name.startswith("_")]
    if spec.name not in methods:
        raise unknown(
            f"{library} sampler", spec.name, methods, f"It is a method of {owner.__name__}."
        )


def _tried(spec: Spec, sampler: Sampler) -> Sampler:
    try:
        sampler(np.random.default_rng(0), 2)
    except Exception as error:
        raise InputError(f"cannot call {spec}: {error}. Check its arguments.") from None
    return sampler


LIBRARIES: dict[str, Callable[[Spec], Any]] = {"numpy": _numpy, "scipy": _scipy, "random": _cpython}
