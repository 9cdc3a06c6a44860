"""XORs of chosen bits of nearby words.

A place counts bits along the stream: place p is bit p % bits of word n + p // bits.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rngcheck.core.wording import listed


def count_odd(words: np.ndarray, bits: int, places: Sequence[int]) -> tuple[int, int]:
    """At how many n the XOR of those places is 1, and how many n there are.

    Each XOR takes in a bit that no earlier one did, so for a sound stream they are fair coins.
    """
    masks: dict[int, int] = defaultdict(int)
    for place in places:
        masks[place // bits] |= 1 << place % bits
    n = words.size - max(masks)
    total = np.zeros(n, words.dtype)
    for lag, mask in masks.items():
        total ^= words[lag : lag + n] & mask
    return int(np.count_nonzero(np.bitwise_count(total) & 1)), n


def name_places(places: Sequence[int], bits: int, noun: str = "word") -> str:
    """Name them, as in `bits 0, 7 of word n and bit 3 of word n+2`."""
    by_word: dict[int, list[str]] = defaultdict(list)
    first = min(places) // bits
    for place in sorted(places):
        by_word[place // bits - first].append(str(place % bits))
    return listed(
        f"bit{'s' * (len(chosen) > 1)} {', '.join(chosen)} of {noun} n+{lag}".removesuffix("+0")
        for lag, chosen in by_word.items()
    )
