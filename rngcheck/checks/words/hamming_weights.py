"""The number of ones in words, and in the XORs of neighbours."""

from __future__ import annotations

import math

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import LawCheck

_XORS = {
    1: "the XORs of neighbouring words",
    2: "the XORs of words 2 apart",
}


def weight_law(bits: int) -> np.ndarray:
    """The probability of each number of ones among that many fair bits."""
    return np.array([math.comb(bits, ones) / 2**bits for ones in range(bits + 1)])


class HammingWeights(LawCheck):
    """Is the number of ones binomial, in a word and in the XOR of two nearby words?

    The XORs of a sound stream's words at a fixed lag are themselves a sound stream, so each table
    of weights is exactly multinomial. It is tested by an exact chi-square at every scale and by its
    worst cell. The XORs expose a counter behind a weak hash; the extreme cells, a rare stuck word.
    """

    name = "hamming-weights"
    fine = "the weights of words and of their XORs are binomial"
    quantity = "weight"

    def count(self, block: Block) -> Tally:
        tally = {"the words": self._table(block.weights)}
        words = block.portion(2**18)
        for lag, table in _XORS.items():
            tally[table] = self._table(np.bitwise_count(words[lag:] ^ words[:-lag]))
        return {f"the weights of {table}": counts for table, counts in tally.items()}

    def law(self, table: str) -> np.ndarray:
        return weight_law(self.bits)

    def _table(self, weights: np.ndarray) -> np.ndarray:
        # Counting two weights at a time halves the work.
        size = self.bits + 1
        pairs = weights[: weights.size // 2 * 2].view(np.uint16)
        joint = np.bincount(pairs, minlength=256 * size).reshape(size, 256)[:, :size]
        return joint.sum(axis=0) + joint.sum(axis=1)
