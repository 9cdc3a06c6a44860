"""Linear recurrences over GF(2), in one bit or among many."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck, strongest
from rngcheck.checks.words.common.bit_relations import try_relation
from rngcheck.checks.words.common.confirmation import NOTHING
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import Field, ends
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding

# By effort. Each length is a little over twice the longest register that it can expose.
_EVERY_BIT = (400, 2_200, 8_400)
_LOWEST_BIT = (40_200, 90_000, 2**19)
_TOP_BIT = (2_200, 40_200, 90_000)
_MATRIX = (320, 1_088, 4_160)
_RELATION = (2**10, 2**13, 2**15)
_LEAST_FOR_RELATIONS = 2**11


def complexity_profile(bits: np.ndarray) -> list[tuple[int, int]]:
    """Each number of bits at which the shortest register that makes them grows, and its length.

    This is the Berlekamp-Massey algorithm. It keeps the products of the sequence with the current
    and the previous connection polynomial, each as one integer, so that a step is a shift and XOR.
    """
    current = previous = _integer(bits)
    length, offset, profile = 0, 0, [(0, 0)]
    for n in range(len(bits)):
        discrepancy = current & 1 << offset
        offset += 1
        if discrepancy:
            current >>= offset
            offset = 0
            if 2 * length <= n:
                current, previous, length = previous, current, n + 1 - length
                profile.append((n + 1, length))
            current ^= previous
    return profile


def rank(matrix: np.ndarray) -> int:
    """The rank over GF(2) of one matrix of zeros and ones."""
    pivots: dict[int, int] = {}
    for row in map(_integer, matrix):
        while row and (pivot := pivots.get(row.bit_length())):
            row ^= pivot
        if row:
            pivots[row.bit_length()] = row
    return len(pivots)


class LinearComplexity(WordCheck):
    """Does any bit follow a linear recurrence, as those of MT19937 do?

    Berlekamp-Massey finds the shortest shift register that makes each bit's sequence. Of all
    sequences of n bits, a share below 2^(2L - n) needs a register of L bits or fewer. Relations
    among different bits show in the rank of one large matrix of words, which is d short of full
    with probability below 6 / 2^(d^2). Those that span up to 8,192 bits of whole words, or of their
    top or bottom 8 bits, are solved for and tried on 512 fresh words, where for a sound generator
    each XOR is a fair coin. Linearity seldom harms a simulation, so it is a note.
    """

    name = "linear-complexity"
    least = 128

    def count(self, block: Block) -> Tally | None:
        if block.index:
            return None
        effort = self.context.effort
        lengths = dict.fromkeys(range(self.bits), _EVERY_BIT)
        lengths |= {0: _LOWEST_BIT, self.bits - 1: _TOP_BIT}
        profiles = {
            (bit, 1): _profile(Field(bit, 1).of(block.words[: n[effort]]))
            for bit, n in lengths.items()
        }
        # This is the lowest bit of a 64-bit generator whose words were read as halves.
        profiles[0, 2] = _profile(block.words[::2][: _EVERY_BIT[effort]] & 1)
        linear = any(n - 2 * length > 64 for *_, (n, length) in profiles.values())
        return {
            "profiles": profiles,
            "matrix": self._shortfall(block.words, _MATRIX[effort]),
            "relations": list(self._relations(block.words, wanted=not linear)),
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        profiles = tally["profiles"]
        evidence = strongest(self._tests(tally))
        key = evidence.details.get("bit"), evidence.details.get("stride")
        plots = [_plot(profiles[key])] if key in profiles else []
        longest = profiles[0, 1][-1][0] // 2 - 32
        fine = (
            f"no bit follows a short linear recurrence; the lowest, none of up to {longest:,} terms"
        )
        hint = "That matters only where results depend on XORs of many bits."
        return self.weigh(evidence, threshold, fine=fine, hint=hint, severity="note", plots=plots)

    def _relations(self, words: np.ndarray, wanted: bool) -> Iterator[Evidence]:
        if words.size >= _LEAST_FOR_RELATIONS:
            side = min(_RELATION[self.context.effort], words.size // 8)
            for field in (Field(0, self.bits), *ends(self.bits, 8)):
                yield try_relation(words, self.bits, field, side) if wanted else NOTHING

    def _shortfall(self, words: np.ndarray, size: int) -> tuple[int, int]:
        per_row = min(size // self.bits, int((words.size / self.bits) ** 0.5))
        size = per_row * self.bits
        octets = words[: size * per_row, None].astype("<u8").view(np.uint8)
        matrix = np.unpackbits(octets, axis=1, count=self.bits, bitorder="little")
        return size, size - rank(matrix.reshape(size, size))

    def _tests(self, tally: Tally) -> Iterator[Evidence]:
        for (bit, stride), profile in tally["profiles"].items():
            n, length = profile[-1]
            yield Evidence(
                2.0 ** min(0, 2 * length - n),
                f"bit {bit}{' of every second word' * (stride > 1)} follows a linear recurrence "
                f"of order {length:,} over GF(2), where "
                f"{n:,} random bits would need about {n // 2:,}",
                length,
                {"bit": bit, "stride": stride, "complexity": length},
            )
        yield from tally["relations"]
        size, short = tally["matrix"]
        yield Evidence(
            6 * 2.0 ** -(short**2),
            f"the bits of successive words are linearly related over GF(2): a {size:,} by "
            f"{size:,} matrix of them has rank {size - short:,}",
            size - short,
            {"rank": size - short},
        )


def _integer(bits: np.ndarray) -> int:
    return int.from_bytes(np.packbits(bits.astype(np.uint8), bitorder="little").tobytes(), "little")


def _profile(bits: np.ndarray) -> list[tuple[int, int]]:
    """About 64 points of the profile, ending with the whole sequence's length and complexity."""
    profile = complexity_profile(bits)
    return [*profile[:: len(profile) // 64 + 1], profile[-1], (len(bits), profile[-1][1])]


def _plot(profile: list[tuple[int, int]]) -> Plot:
    lengths, complexities = zip(*profile, strict=True)
    layers = (
        layer("line", "expected", "random bits", [0, lengths[-1]], [0, lengths[-1] / 2]),
        layer("line", "seen", "seen", lengths, complexities),
    )
    return Plot("Linear complexity profile", "bits read", "shortest recurrence", layers)
