"""Agreement between two bits, in one word or in nearby words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import percent, scores_plot
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_two_sided

_LAGS = 128


def bit_planes(words: np.ndarray) -> np.ndarray:
    """Transpose words so that row b holds bit b of each, and a step along a row is a lag of one.

    With w the width of the dtype and m the length of a row, bit i of [b, j] is bit b of word
    i m + j.
    """
    width = 8 * words.itemsize
    planes = words[: words.size // width * width].reshape(width, -1).copy()
    shift = width // 2
    while shift:
        mask = (2**width - 1) // (2**shift + 1)
        halves = planes.reshape(-1, 2, shift * planes.shape[1])
        first, second = halves[:, 0], halves[:, 1]
        swapped = first >> shift
        swapped ^= second
        swapped &= mask
        second ^= swapped
        swapped <<= shift
        first ^= swapped
        shift //= 2
    return planes


class BitCorrelation(WordCheck):
    """Does any bit tend to agree, or to disagree, with another bit nearby?

    Each bit is compared with itself in the next 128 words, and with every other bit of its own word
    and of the next two. The number of disagreements of each pair is binomial(n, 1/2), and the worst
    pair gets its exact tail, times the number of pairs. The nearest pairs see the most words.
    """

    name = "bit-correlation"
    least = 2**9

    def count(self, block: Block) -> Tally:
        planes = bit_planes(block.words[: 2**18])[: self.bits]
        turned = np.concatenate([planes, planes])
        width, tally = 8 * planes.itemsize, {}
        for lag, turn, every in self._comparisons():
            # Rows of even length can be counted as 64-bit words, whatever their type.
            length = (planes.shape[1] - lag) // 2 * 2
            if block.index == 0 and every > 4 and not self.context.effort:
                length = min(length, 2**14 // width)
            if block.index % every == 0 and length > 0:
                later = turned[turn : turn + self.bits, lag : lag + length]
                differ = np.bitwise_count((planes[:, :length] ^ later).view(np.uint64))
                sums = differ.sum(axis=1, dtype=np.uint32)
                tally[lag, turn] = np.append(sums, length * width).astype(np.int64)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        table = np.array(list(tally.values()))
        differ, n = table[:, :-1], table[:, -1:]
        scores = (n - 2 * differ) / np.sqrt(n)
        row, bit = (int(i) for i in np.unravel_index(np.argmax(np.abs(scores)), scores.shape))
        lag, turn = list(tally)[row]
        other, pairs = (bit + turn) % self.bits, int(n[row, 0])
        where = {0: "the same word", 1: "the next word"}.get(lag, f"the word {lag} later")
        evidence = Evidence(
            scores.size * float(binomial_two_sided(differ[row, bit], pairs, 0.5)),
            f"bit {bit} equals bit {other} of {where} in "
            f"{percent(pairs - differ[row, bit], pairs)} of cases",
            scores[row, bit],
            {"bit": bit, "other": other, "lag": lag},
        )
        title = f"Agreement of each bit with the one {turn} above it in {where}"
        if turn == 0:
            title = f"Agreement of each bit with itself in {where}"
        plot = scores_plot(np.arange(self.bits), scores[row], title, "bit")
        fine = f"none of {scores.size:,} pairs of bits is correlated"
        return self.weigh(evidence, threshold, fine=fine, plots=[plot])

    def _comparisons(self) -> Iterator[tuple[int, int, int]]:
        """Each lag and rotation of the later word, and one in how many blocks is given to it."""
        half = self.bits // 2
        for lag in range(1, _LAGS + 1):
            yield lag, 0, 1 if lag <= 2 else 4 if lag <= 8 else 16 if lag <= 32 else 128
        yield 0, half, 1
        for turn in range(1, half):
            yield 0, turn, 2 if self.bits <= 32 else 4
        for lag in (1, 2):
            for turn in range(1, self.bits):
                yield lag, turn, 32 * lag
