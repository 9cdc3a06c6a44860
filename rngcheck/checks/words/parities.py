"""Linear cryptanalysis of the output: XORs of a few bits that are biased."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence
from rngcheck.checks.words.common.confirmation import NOTHING, SearchCheck, best_of, lane_widths
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import percent
from rngcheck.checks.words.common.xors import count_odd, name_places
from rngcheck.numerics.bounds import binomial_two_sided

_BITS = 16
_REACH = 128
"""The most words that a table's bits can span."""
# By effort, the tables searched for each MiB, and more for the first block, which may be the only.
_TABLES_PER_MIB = (0.25, 3.0, 1.0)
_FIRST_TABLES = (1, 256, 1024)
_HADAMARD = np.where(np.bitwise_count(np.arange(16)[:, None] & np.arange(16)) % 2, -1, 1).astype(
    np.float32
)
# Real biases are mostly in XORs of few bits, and among so few masks chance reaches less far.
_SPARSE = np.flatnonzero(np.bitwise_count(np.arange(2**_BITS)) <= 5)


class Parities(SearchCheck):
    """Is the XOR of some bits of nearby words biased?

    Sixteen bits are picked at random from a few successive words, and a Walsh-Hadamard transform of
    their table gives the bias of all 65,535 XORs among them. The most biased are counted again on
    fresh words, where the number of ones is binomial(n, 1/2), and the worst gets its exact tail,
    times the number tried. Each block gets other tables, about 1,500 in a standard audit. This sees
    generators of additions, rotations and XORs with too few rounds, above all on narrow words.
    """

    name = "parities"
    least = 2**11
    fine = "no XOR of bits of nearby words was found to be biased"

    def count(self, block: Block) -> Tally:
        return best_of(self._trials(block))

    def _trials(self, block: Block) -> Iterator[Evidence]:
        rng, share = self.choices(block), 8
        tables = _TABLES_PER_MIB[self.context.effort] * block.words.nbytes / 2**20
        if block.index == 0:
            tables += _FIRST_TABLES[self.context.effort]
        elif block.index % 4 == 3:
            # Fewer tables on more words see the fainter biases.
            tables, share = tables / 3, 2
        searched, fresh = np.split(block.words, [max(block.size // share, 4 * _REACH)])
        lanes = [(searched >> low).astype(np.uint16) for low in range(0, self.bits, 16)]
        widths = lane_widths(self.context.bits, self.bits)
        for _ in range(max(1, round(tables))):
            places = _pick(rng, int(rng.choice(widths)))
            sizes = np.abs(_excesses(_table(lanes, self.bits, places)))
            sizes[0] = -1
            for mask in (int(sizes.argmax()), int(_SPARSE[sizes[_SPARSE].argmax()])):
                yield self._confirm(fresh, [p for i, p in enumerate(places) if mask >> i & 1])

    def _confirm(self, fresh: np.ndarray, places: list[int]) -> Evidence:
        # Giving up on a candidate that starts badly saves time, and can only raise its p-value.
        odd, n = count_odd(fresh[: 2**17], self.bits, places)
        if abs(2 * odd - n) < 2 * n**0.5:
            return NOTHING
        odd, n = count_odd(fresh, self.bits, places)
        return Evidence(
            float(binomial_two_sided(odd, n, 0.5)),
            f"{'the XOR of ' * (len(places) > 1)}{name_places(places, self.bits)} is 1 in "
            f"{percent(odd, n)} of cases",
            abs(2 * odd - n) / n**0.5,
            {"bits": [list(divmod(place, self.bits)) for place in places], "share": odd / n},
        )


def _pick(rng: np.random.Generator, width: int) -> list[int]:
    """Sixteen places among successive lanes of that width, in one of the patterns that pay."""
    pattern = rng.random()
    if pattern < 0.15:
        # The same run of bits in each lane, most often at an end or across one.
        run = int(rng.choice([1, 2, 4]))
        low = rng.choice([0, -(run // 2), -run, int(rng.integers(width))])
        lanes, columns = _BITS // run, low + np.arange(run)
    elif pattern < 0.22:
        # The lowest bit has no carry, so it shows relations at longer lags.
        lanes, columns = int(rng.choice([24, 40, 48, 72])), np.array([0])
    elif pattern < 0.5:
        # Both ends, and where one rotation or shift might take them.
        ends = np.arange(-2, 2) if rng.random() < 0.6 else np.arange(-1, 1)
        lanes, columns = int(rng.integers(4, 7)), np.append(ends, ends + rng.integers(2, width - 1))
    else:
        # Anywhere. A sum is best approximated by bits in adjacent pairs.
        lanes, run = int(rng.integers(3, 7)), int(rng.choice([1, 2]))
        pool = np.arange(max(lanes * width, 2 * _BITS))
        starts = rng.choice(pool[: pool.size // run], _BITS // run, replace=False) * run
        return sorted((starts[:, None] + np.arange(run) + rng.integers(run)).ravel().tolist())
    columns = np.unique(columns % width)
    lanes = max(lanes, -(-_BITS // columns.size))
    pool = (width * np.arange(lanes)[:, None] + columns).ravel()
    return sorted(rng.choice(pool, _BITS, replace=False).tolist())


def _table(lanes: list[np.ndarray], bits: int, places: list[int]) -> np.ndarray:
    """How often the bits at those places, the first lowest, take each value."""
    n = lanes[0].size - _REACH
    cells, moved = np.zeros(n, np.uint16), np.empty(n, np.uint16)
    for target, place in enumerate(places):
        lag, bit = divmod(place, bits)
        lane, source = divmod(bit, 16)
        shift = np.right_shift if source > target else np.left_shift
        shift(lanes[lane][lag : lag + n], abs(source - target), out=moved)
        moved &= 1 << target
        cells |= moved
    return np.bincount(cells, minlength=2**_BITS)


def _excesses(counts: np.ndarray) -> np.ndarray:
    """`tables.parities` for 2^16 cells, four bits at a time. Sums below 2^24 are exact in float32.

    Each product is small enough that BLAS starts no threads of its own.
    """
    table = counts.astype(np.float32).reshape(16, 256, 16) @ _HADAMARD
    table = _HADAMARD @ table.reshape(256, 16, 16)
    table = _HADAMARD @ table.reshape(16, 16, 256)
    excesses = np.empty_like(table)
    np.matmul(_HADAMARD, table.swapaxes(0, 1), out=excesses.swapaxes(0, 1))
    return excesses.ravel()
