"""A generator's words as a stream of bytes, for tools that expect every bit to be random."""

from __future__ import annotations

import numpy as np

from rngcheck.generators.base import Generator
from rngcheck.generators.recipe import mixed


class Packer:
    """Puts each word at the top of the smallest of 1, 2, 4 or 8 little-endian bytes that holds it.

    Bits left over, such as the lowest of 32 for a 31-bit generator, come from a sound generator. A
    tool that reads the bytes then finds this generator's faults, and not that a bit is always 0.
    """

    def __init__(self, generator: Generator) -> None:
        self.generator = generator
        self.size = next(size for size in (1, 2, 4, 8) if 8 * size >= generator.bits)
        self._noise = np.random.PCG64DXSM(mixed(generator.key, 1))

    def read(self, count: int) -> bytes:
        """The next `count` bytes. The rest of a word that they end in is dropped."""
        words = self.generator.words(-(-count // self.size))
        if spare := 8 * self.size - self.generator.bits:
            words = words << spare | self._noise.random_raw(words.size) >> 64 - spare
        return words.astype(f"<u{self.size}", copy=False).tobytes()[:count]
