"""Differential cryptanalysis of the output: the neighbours of equal words."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from rngcheck.checks.base import Skip
from rngcheck.checks.tally import First, Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck, strongest
from rngcheck.checks.words.common.context import Block, Context, joining
from rngcheck.checks.words.common.fields import Field
from rngcheck.checks.words.common.occupancy import against_poisson, collisions, expected_collisions
from rngcheck.checks.words.common.tables import percent
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_two_sided

# By effort, about how many words are kept with their neighbours, and the most pairs judged.
_KEPT = (2**19, 3 * 2**20, 3 * 2**20)
_MOST_PAIRS, _LEAST_PAIRS = 2**15, 16
_SIDES = ("before", "after")


class Twins(WordCheck):
    """Where a word comes up twice, are its neighbours unrelated?

    The stream is cut into triples of 32-bit words, and those with the least middle words are kept.
    Two triples with the same middle word share 32 bits of state. For a sound generator the
    differences of their outer words are still uniform, so each bit of their XOR, and each pair of
    bits, is binomial, and any two of their bytes collide as in `collisions`. This sees generators
    with a state of up to about 64 bits, and judges runs of six 16-bit outputs as a whole.
    It is a note: few simulations compare the places where a word comes up twice.
    """

    name = "twins"
    least = 2**11

    @classmethod
    def applies(cls, context: Context) -> bool:
        width, triples = _sizes(context)
        return triples**2 >> width + 1 >= 4 * _LEAST_PAIRS

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.width, triples = _sizes(context)
        kept = min(triples, _KEPT[context.effort])
        self.greatest = max(2**self.width * kept // triples, 1) - 1

    def count(self, block: Block) -> Tally:
        if self.bits == 64:
            values = np.ascontiguousarray(block.words).view(np.uint32)
        else:
            values = (block.words >> self.bits - self.width).astype(np.uint32, copy=False)
        triples = values[: values.size // 3 * 3].reshape(-1, 3)
        # A faulty stream may have far more small words than its share.
        most = 2 * len(triples) * (self.greatest + 1) // 2**self.width + 64
        chosen = np.flatnonzero(triples[:, 1] <= self.greatest)[:most]
        return {"triples": First((triples.take(chosen, axis=0),), limit=2**15)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        first, second = _pairs(tally["triples"].items)
        if len(first) < _LEAST_PAIRS:
            raise Skip("too few words came up twice")
        spread = strongest(self._collisions(first, second))
        evidence = strongest([self._agreement(first ^ second), spread])
        fine = f"the neighbours of {len(first):,} pairs of equal words are unrelated"
        hint = "Is the state little larger than a word?"
        return self.weigh(evidence, threshold, fine=fine, hint=hint, severity="note")

    def _agreement(self, xors: np.ndarray) -> Evidence:
        """Test each bit of the XORs, and each pair of bits."""
        n, shifts = len(xors), np.arange(self.width, dtype=np.uint8)
        names = [f"bit {bit} of the word {side}" for side in _SIDES for bit in range(self.width)]
        signs = np.ones((n, len(names) + 1), np.float32)
        signs[:, 1:] -= 2 * (xors[:, :, None] >> shifts & 1).reshape(n, -1)
        excess = np.triu(signs.T @ signs, 1)
        i, j = divmod(int(np.abs(excess).argmax()), len(excess))
        same = (n + int(excess[i, j])) // 2
        what = f"the XOR of {names[i - 1]} and {names[j - 1]}" if i else names[j - 1]
        return Evidence(
            len(names) * len(excess) / 2 * float(binomial_two_sided(same, n, 0.5)),
            f"where a {self.width}-bit word came up twice, {what} was the same both times in "
            f"{percent(same, n)} of {n:,} cases",
            abs(float(excess[i, j])) / n**0.5,
            {"pairs": n, "share": same / n},
        )

    def _collisions(self, first: np.ndarray, second: np.ndarray) -> Iterator[Evidence]:
        """Test each two quarters, and each two halves, of the XORs and of the differences."""
        half = self.width // 2
        for how, combine in (("XORs", np.bitwise_xor), ("differences", np.subtract)):
            halves = {
                (side, low): combine(first[:, at] >> low, second[:, at] >> low)
                for at, side in enumerate(_SIDES)
                for low in (0, half)
            }
            for width in (half // 2, half):
                parts = {
                    f"{Field(low + up, width)} of the word {side}": Field(up, width).of(values)
                    for (side, low), values in halves.items()
                    for up in sorted({0, half - width})
                }
                mean = expected_collisions(len(first), 4**width)
                for a, b in itertools.combinations(parts, 2):
                    what = f"where a {self.width}-bit word came up twice, the {how} in {a} and {b}"
                    seen = collisions(parts[a] << width | parts[b])
                    yield against_poisson(seen, mean, f"{what} repeated")


def _sizes(context: Context) -> tuple[int, int]:
    """The width of the words compared, which may be halves, and how many triples are planned."""
    joined = joining(context.bits)
    bits = context.bits * joined
    return min(bits, 32), context.draws // joined * (2 if bits == 64 else 1) // 3


def _pairs(parts: tuple[np.ndarray, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The outer words of triples with equal middles. Each is paired with the next of its kind."""
    keys = np.concatenate([part[:, 1] for part in parts], dtype=np.uint64)
    keys <<= 32
    keys |= np.arange(keys.size, dtype=np.uint32)
    keys.sort()
    middles = keys.view(np.uint32)[int(np.little_endian) :: 2]
    equal = np.flatnonzero(middles[1:] == middles[:-1])[:_MOST_PAIRS]
    first, second = keys[equal].astype(np.uint32), keys[equal + 1].astype(np.uint32)
    del keys, middles
    triples = np.concatenate(parts)
    return triples[first, ::2], triples[second, ::2]
