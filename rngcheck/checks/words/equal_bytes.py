"""Bytes and 16-bit halves that copy a neighbour."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.core.records import Finding
from rngcheck.core.wording import count, plural
from rngcheck.numerics.bounds import binomial_two_sided

_NAMES = {1: "a byte", 2: "a 16-bit window"}
_DISTANCES = (1, 2, 4, 8)


class EqualBytes(WordCheck):
    """Does a byte, or a 16-bit window, equal one just before it as often as it should?

    Each is compared with those 1, 2, 4 and 8 bytes earlier, which takes in the other half of its
    word and its own place in the word before. Each count of matches is exactly binomial. This sees
    a part of a word that is now and then copied or left unchanged.
    """

    name = "equal-bytes"

    def count(self, block: Block) -> Tally:
        # Of a word that does not fill its type, only the low 16 or 32 bits are used.
        size = 2 ** (self.bits.bit_length() - 1) // 8
        words = block.portion(2**20 // size).astype(f"<u{size}", order="C", copy=False)
        tally = {}
        for width in _NAMES:
            parts = words.view(f"<u{width}")
            for lag in (distance // width for distance in _DISTANCES if distance >= width):
                equal = np.count_nonzero(parts[lag:] == parts[:-lag])
                tally[width, lag * width] = np.array([equal, parts.size - lag])
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence = strongest(
            Evidence(
                float(binomial_two_sided(equal, n, 256.0**-width)),
                f"{_NAMES[width]} equalled the one {plural(distance, 'byte')} before it "
                f"{equal:,} times where {count(n / 256**width)} were expected",
                equal,
                {"bytes": width, "distance": distance},
            )
            for (width, distance), (equal, n) in tally.items()
        )
        return self.weigh(evidence, threshold, fine="parts of words match as often as they should")
