"""What the checks on a generator's words are given: the context, and one block at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, kw_only=True, eq=False)
class Block:
    """Consecutive words of one stream, the first of which is word number `start`.

    `words` is uint32 or uint64 and holds `bits` low bits. `outputs` holds the generator's own
    integers (Python ints above 2^64), or the data as it was read.
    """

    index: int
    start: int
    bits: int
    words: np.ndarray
    outputs: np.ndarray

    @property
    def size(self) -> int:
        return len(self.words)


@dataclass(frozen=True, kw_only=True, eq=False)
class Context:
    """A generator or stream, as it is known once its first block, `head`, has been read.

    `draws` is the most words that will be read. Data has no `recipe` and no `congruence`.
    """

    head: Block
    draws: int
    seed: int = 0
    recipe: Any = None
    congruence: Any = None

    @property
    def bits(self) -> int:
        return self.head.bits

    def rng(self, purpose: int) -> np.random.Generator:
        """A sound stream for a check's own randomisation, apart from every subject's."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(2**31, purpose)))
