"""What the checks on a generator's words are given: the context, and one block at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.checks.base import lazy
from rngcheck.checks.words.common.fields import Field, windows
from rngcheck.checks.words.common.folds import packed

BLOCK_WORDS = 2**20
ORDERED_WORDS = 2**15
"""How many words of a block, after the first, the checks on order and size look at."""


def joining(bits: int) -> int:
    """How many outputs of this width make one word that is wide enough for every check."""
    return max(1, 32 // bits)


@dataclass(frozen=True, kw_only=True, eq=False)
class Block:
    """Consecutive words of one stream, the first of which is word number `start`.

    `words` is uint32 or uint64 and holds `bits` low bits. `outputs` holds the generator's own
    integers (Python ints above 2^64), or the data as it was read, with infinity for NaN.
    """

    index: int
    start: int
    bits: int
    words: np.ndarray
    outputs: np.ndarray

    @property
    def size(self) -> int:
        return len(self.words)

    @property
    def wide(self) -> Block:
        """The block with words of at least 17 bits: narrower ones are joined, the first lowest.

        That order gives back the words of a 32-bit generator whose stream was read as bytes.
        """
        return self if joining(self.bits) == 1 else self._joined

    def portion(self, words: int) -> np.ndarray:
        """The leading words, for a costly check. The first block, maybe the only, gives more."""
        return self.words[: words * (4 if self.index == 0 else 1)]

    @lazy
    def window_counts(self) -> dict[int, np.ndarray]:
        """How often each 16-bit window took each value, by the window's lowest bit."""
        counts = {}
        for window in windows(self.bits):
            if window.low % 16 == 0 and np.little_endian:
                lanes = np.ascontiguousarray(self.words).view(np.uint16)
                values = lanes[window.low // 16 :: self.words.itemsize // 2]
            else:
                values = window.of(self.words).astype(np.uint16)
            counts[window.low] = np.bincount(values, minlength=2**16)
        return counts

    def packed(self, field: Field) -> np.ndarray:
        """That field of each word, packed into bytes."""
        if field not in self._packed:
            self._packed[field] = packed(self.narrow, field)
        return self._packed[field]

    @lazy
    def narrow(self) -> np.ndarray:
        """The words in the least type that holds them."""
        return self.words.astype(np.min_scalar_type(2**self.bits - 1), copy=False)

    @lazy
    def _packed(self) -> dict[Field, np.ndarray]:
        return {}

    @lazy
    def weights(self) -> np.ndarray:
        """The number of ones in each word."""
        return np.bitwise_count(self.words)

    @lazy
    def ordered(self) -> np.ndarray:
        """A portion of the words as 32-bit values, among which ties are too rare to matter.

        Words of fewer bits are filled out with sound ones.
        """
        words = self.portion(ORDERED_WORDS)
        if self.bits >= 32:
            return (words >> self.bits - 32).astype(np.uint32, copy=False)
        rng = np.random.default_rng(np.random.SeedSequence(self.index, spawn_key=(2**31,)))
        spare = 32 - self.bits
        return words << spare | rng.integers(2**spare, size=words.size, dtype=np.uint32)

    @lazy
    def _joined(self) -> Block:
        count = joining(self.bits)
        parts = self.words[: self.size // count * count]
        if self.bits in (8, 16):
            parts = self.narrow[: parts.size].astype(f"<u{self.bits // 8}", "C", copy=False)
            words = parts.view("<u4").astype(np.uint32, copy=False)
        else:
            words = parts[::count].copy()
            for place in range(1, count):
                words |= parts[place::count] << place * self.bits
        start, bits = self.start // count, self.bits * count
        return Block(index=self.index, start=start, bits=bits, words=words, outputs=words)


@dataclass(frozen=True, kw_only=True, eq=False)
class Context:
    """A generator or stream, as it is known once its first block, `head`, has been read.

    `draws` is the most words that will be read. Data has no `recipe` and no `congruence`.
    `effort` sizes the searches of the first block: 0, 1 and 2 for quick, standard and deep.
    """

    head: Block
    draws: int
    seed: int = 0
    effort: int = 1
    recipe: Any = None
    congruence: Any = None

    @property
    def bits(self) -> int:
        return self.head.bits

    def rng(self, purpose: int) -> np.random.Generator:
        """A sound stream for a check's own randomisation, apart from every subject's."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(2**31, purpose)))
