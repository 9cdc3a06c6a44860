"""The kinds of rng that a user's function may take, each made from one of our streams."""

from __future__ import annotations

import itertools
import random
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters import jax_calls

SEEDS = 2**31
"""Seeds are below this, so that every library takes them whole."""

_TWISTER_WORDS = 624
# PyTorch's saved state has the seed, two counters and a position before the twister's words.
_TORCH_WORDS = slice(3, 3 + _TWISTER_WORDS)


@dataclass(frozen=True)
class RngKind:
    """`lend(rng, n)` yields what to hand to each call, for calls of about n draws."""

    name: str
    words: str
    lend: Callable[[np.random.Generator, int], Iterator[Any]]
    streams: bool = False
    """Whether its uniforms are the stream's own. If not, the stream only seeds it."""
    library: str = "numpy"

    @property
    def loaded(self) -> bool:
        """Code that wants this kind has imported its library by the end of its first call."""
        return self.library in sys.modules


class FedRandom(random.Random):
    """CPython's samplers on the uniforms and bits of a numpy.random.Generator.

    Once its state is read or set it is an ordinary twister, so that those work as they should.
    """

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

    def seed(self, *args: Any, **kwargs: Any) -> None:
        vars(self).update(random=super().random, getrandbits=super().getrandbits)
        super().seed(*args, **kwargs)

    def getstate(self) -> tuple[Any, ...]:
        if "random" not in vars(self):
            self.seed(self.getrandbits(256))
        return super().getstate()

    def setstate(self, state: tuple[Any, ...]) -> None:
        self.seed(0)
        super().setstate(state)

    def __reduce__(self) -> tuple[Any, ...]:
        return random.Random, (), self.getstate()


def distinct_seeds(rng: np.random.Generator, start: int = 0) -> Iterator[int]:
    """A random permutation of all seeds, from position `start`.

    Seeds that were drawn independently would repeat after some 50,000 calls, and the draws with
    them. Each step here is one to one on 31 bits.
    """
    offsets = rng.integers(SEEDS, size=4, dtype=np.uint64)
    for first in itertools.count(start, 256):
        seeds = np.arange(first, first + 256, dtype=np.uint64)
        for offset in offsets:
            seeds = (seeds + offset) * 0x2C1B3C6D % SEEDS
            seeds ^= seeds >> 15
        yield from seeds.tolist()


def seed_torch(generator: Any, rng: np.random.Generator) -> Any:
    """Fill a torch.Generator's whole state. `manual_seed` keeps 32 bits, so streams would recur."""
    seed = int(rng.integers(2**63))
    state = generator.manual_seed(seed).get_state()
    words = state.numpy().view(np.uint64)[_TORCH_WORDS]
    if words[0] == seed % 2**32:
        words[:] = rng.integers(2**32, size=_TWISTER_WORDS, dtype=np.uint64)
        generator.set_state(state)
    return generator


def _torch(rng: np.random.Generator, n: int) -> Iterator[Any]:
    import torch

    return itertools.repeat(seed_torch(torch.Generator(), rng))


def _legacy(rng: np.random.Generator, n: int) -> Iterator[Any]:
    return itertools.repeat(np.random.RandomState(rng.bit_generator))


def _twister(rng: np.random.Generator, n: int) -> Iterator[Any]:
    return itertools.repeat(np.random.RandomState(rng.integers(2**32, size=8)))


NUMPY = RngKind("numpy", "a NumPy Generator", lambda rng, n: itertools.repeat(rng), True)
PYTHON = RngKind(
    "python", "a random.Random", lambda rng, n: itertools.repeat(FedRandom(rng, n)), True
)
LEGACY = RngKind("legacy", "a RandomState", _legacy, True)
SEED = RngKind("seed", "a new seed for each call", lambda rng, n: distinct_seeds(rng))
RAW_KEY = RngKind(
    "jax", "a raw JAX key", lambda rng, n: jax_calls.each_key(rng, True), library="jax"
)
KINDS = (
    NUMPY,
    RngKind("jax", "a JAX key", lambda rng, n: jax_calls.each_key(rng), library="jax"),
    RngKind("torch", "a torch.Generator", _torch, library="torch"),
    LEGACY,
    PYTHON,
    SEED,
    # These come after the seed, since NumPy would take a raw key for one.
    RAW_KEY,
    RngKind("legacy", "a RandomState on MT19937", _twister),
)
"""In the order in which they are tried."""
