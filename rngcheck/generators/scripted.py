"""A generator that says what it is told to, for showing a sampler the rarest uniforms."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from rngcheck.generators.base import Generator


class Scripted(Generator):
    """Serves the given 64-bit words and then sound ones.

    Through the bridge each request takes one word: a double is (word >> 11) * 2^-53, and a 32-bit
    integer is word >> 32.
    """

    def __init__(self, words: Iterable[int], seed: int = 0) -> None:
        super().__init__(2**64, key=seed)
        self._ahead = np.fromiter(words, np.uint64)
        self._sound = np.random.PCG64(seed)

    def _draw(self, n: int) -> np.ndarray:
        return self._sound.random_raw(n)
