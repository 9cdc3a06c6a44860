"""NumPy's engines, and CPython's `random` run on NumPy's Mersenne Twister."""

from __future__ import annotations

import random
from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.generators.base import Generator, output_type
from rngcheck.generators.recipe import Recipe, mixed, whole

SOUND = (np.random.PCG64, np.random.PCG64DXSM, np.random.Philox, np.random.SFC64)


def mt19937(seed: int | None = None) -> Recipe:
    """The Mersenne Twister, with the classic seeding of C++ and numpy.random.RandomState."""
    return EngineRecipe(_classic_twister, seed)


def pcg64(seed: int | None = None) -> Recipe:
    """PCG64, the engine of numpy.random.default_rng."""
    return EngineRecipe(np.random.PCG64, seed)


def pcg64dxsm(seed: int | None = None) -> Recipe:
    """PCG64 with the stronger DXSM output function."""
    return EngineRecipe(np.random.PCG64DXSM, seed)


def philox(seed: int | None = None) -> Recipe:
    """Philox 4x64, a counter-based engine."""
    return EngineRecipe(np.random.Philox, seed)


def sfc64(seed: int | None = None) -> Recipe:
    """SFC64, a small and fast chaotic engine."""
    return EngineRecipe(np.random.SFC64, seed)


def python(seed: int | None = None) -> Recipe:
    """CPython's random module: the values of random.Random(seed)."""
    return EngineRecipe(_python_twister, seed)


class EngineRecipe(Recipe):
    """Streams are seeded through `SeedSequence`."""

    def __init__(self, engine: Callable[[int], np.random.BitGenerator], seed: int | None) -> None:
        self.engine, self.sound = engine, engine in SOUND
        if seed is not None:
            self.fixed_seed = whole(seed, "the seed", 0)

    def seeded(self, seed: int) -> Generator:
        return Engine(self.engine(seed))

    def stream(self, seed: int, index: int, count: int) -> Generator:
        fixed = () if self.fixed_seed is None else (self.fixed_seed,)
        return self.seeded(mixed(seed, index, *fixed))


class Engine(Generator):
    """A NumPy BitGenerator. Samplers draw from `rng` directly, with no bridge between."""

    def __init__(self, engine: np.random.BitGenerator) -> None:
        super().__init__(2**32 if isinstance(engine, np.random.MT19937) else 2**64)
        self.rng = np.random.Generator(engine)

    @property
    def used(self) -> None:
        return None

    def uniforms(self, n: int) -> np.ndarray:
        return self.rng.random(n)

    def _draw(self, n: int) -> np.ndarray:
        # Not `random_raw`, whose width a BitGenerator does not state.
        return self.rng.integers(self.modulus, size=n, dtype=output_type(self.modulus))


def _twister_at(key: Any, position: int, seed: int) -> np.random.MT19937:
    """An MT19937 in the given state. `seed` serves only for spawning from it."""
    engine = np.random.MT19937(seed)
    engine.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": position}}
    return engine


def _classic_twister(seed: int) -> np.random.MT19937:
    limbs = [seed >> shift & 0xFFFFFFFF for shift in range(0, seed.bit_length(), 32)]
    state: Any = np.random.RandomState(seed if seed < 2**32 else limbs).get_state()
    return _twister_at(state[1], state[2], seed)


def _python_twister(seed: int) -> np.random.MT19937:
    *key, position = random.Random(seed).getstate()[1]
    return _twister_at(key, position, seed)
