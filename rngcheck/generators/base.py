"""What every generator offers: its own outputs, and those as words and as uniforms."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from rngcheck.generators.congruence import Congruence

BELOW_ONE = 1 - 2.0**-53

# A modulus within 2^-26 of a power of two leaves the top 16-bit cell of 2^34 words short by half
# a standard deviation, so its outputs serve as words unchanged.
_NEAR_BITS = 26


class Generator(ABC):
    """A running stream of outputs in [0, modulus). A subclass supplies `_draw`.

    `key` tells this stream from others of the same generator.
    """

    congruence: Congruence | None = None
    slow = False
    """Whether each output costs a step of the interpreter, so a battery should ask for less."""
    gives_zero = True
    """Whether a uniform can be exactly 0."""
    uniform_step = 2.0**-53
    """The spacing of its uniforms."""
    assumption = ""
    """What was inferred about a plug-in that does not state its range."""

    def __init__(self, modulus: int, key: int = 0) -> None:
        self.modulus, self.key = modulus, key
        self._width = (modulus - 1).bit_length()
        self._scaled = (2**self._width - modulus) << _NEAR_BITS > 2**self._width
        self.bits = min(self._width, 32 if self._scaled else 64)
        self.strong_bits = self.bits
        """How many top bits of each word go into the integers that a sampler is given."""
        self._ahead = np.empty(0, np.uint8)
        self._taken = 0

    @abstractmethod
    def _draw(self, n: int) -> np.ndarray:
        """Return the next n raw values: outputs, unless `_to_outputs` says otherwise."""

    @property
    def used(self) -> int | None:
        """How many outputs have been taken, or None where that is not known."""
        return self._taken

    def outputs(self, n: int) -> np.ndarray:
        """The next n of its own integers: uint32, uint64, or Python ints above 2^64."""
        return self._to_outputs(self._take(n))

    def words(self, n: int) -> np.ndarray:
        """The next n outputs as `bits`-bit integers, uniform if the generator is sound."""
        start = self._taken
        return self.to_words(self.outputs(n), start)

    def uniforms(self, n: int) -> np.ndarray:
        """The next n uniforms in [0, 1)."""
        start, span = self._taken, self.uniform_span
        return self._to_uniforms(self._take(n * span), start)[::span]

    def to_words(self, outputs: np.ndarray, start: int) -> np.ndarray:
        """Turn the outputs that stand at offset `start` of this stream into words.

        No fixed map takes a modulus such as 10^9 evenly to a power of two. Each output x is
        therefore spread over (x, x + 1) by sound noise before scaling, which touches only the
        lowest bits of a word and leaves a sound generator's words uniform.
        """
        if self._scaled:
            spread = np.random.Generator(np.random.PCG64(self.key).advance(start))
            scaled = outputs.astype(float) + spread.random(outputs.size)
            scaled *= 2**self.bits / self.modulus
            return np.minimum(scaled, 2**self.bits - 1, out=scaled).astype(np.uint32)
        if self._width > 64:
            return (outputs >> self._width - 64).astype(np.uint64)
        return outputs

    @property
    def uniform_span(self) -> int:
        """How many outputs make one uniform."""
        return self.span(53)

    def span(self, bits: int) -> int:
        """How many outputs make an integer of that many bits."""
        return -(-bits // self.strong_bits)

    def peek_uniforms(self, n: int) -> np.ndarray:
        """The uniform that would begin at each of the next n outputs. None is taken."""
        return self._to_uniforms(self._peek(n + self.uniform_span - 1), self._taken)[:n]

    def peek_integers(self, n: int) -> np.ndarray:
        """The 64-bit integer that would begin at each of the next n outputs. None is taken."""
        return self._joined(self._peek(n + self.span(64) - 1), self._taken)[:n]

    def skip(self, n: int) -> None:
        """Take n outputs and drop them."""
        self._take(n)

    def branch(self, used: int) -> Generator:
        """A reader of this stream from offset `used`. Take no output while it is in use."""
        twin = copy.copy(self)
        twin._ahead, twin._taken = self._ahead[:0], used

        def draw(n: int) -> np.ndarray:
            start = twin._taken + twin._ahead.size - self._taken
            if start + n > self._ahead.size:
                self._peek(start + n + start // 4)
            return self._ahead[start : start + n]

        twin._draw = draw  # type: ignore[method-assign]
        return twin

    def _to_outputs(self, raw: np.ndarray) -> np.ndarray:
        return raw

    def _to_uniforms(self, raw: np.ndarray, start: int) -> np.ndarray:
        return (self._joined(raw, start) >> 11).view(np.int64) * 2.0**-53

    def _joined(self, raw: np.ndarray, start: int) -> np.ndarray:
        """At each offset, the strong bits of the words from there on, the first at the top."""
        words = self.to_words(self._to_outputs(raw), start).astype(np.uint64)
        joined = words >> self.bits - self.strong_bits << 64 - self.strong_bits
        held = 1
        while held * self.strong_bits < 64:
            joined[:-held] |= joined[held:] >> held * self.strong_bits
            held *= 2
        return joined

    def _peek(self, n: int) -> np.ndarray:
        if not self._ahead.size:
            self._ahead = self._draw(n)
        elif self._ahead.size < n:
            self._ahead = np.concatenate([self._ahead, self._draw(n - self._ahead.size)])
        return self._ahead[:n]

    def _take(self, n: int) -> np.ndarray:
        raw = self._peek(n)
        self._ahead = self._ahead[n:]
        self._taken += n
        return raw


def output_type(modulus: int) -> np.dtype:
    """The dtype of outputs below this modulus."""
    return np.dtype(np.uint32 if modulus <= 2**32 else np.uint64 if modulus <= 2**64 else object)


def comparable(outputs: np.ndarray) -> np.ndarray:
    """Outputs as machine numbers, for finding repeats. Words will not do: some carry noise."""
    return (outputs % (2**64 - 59)).astype(np.uint64) if outputs.dtype == object else outputs
