"""Mod n cryptanalysis of the output: sums of words that favour one remainder."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence
from rngcheck.checks.words.common.confirmation import SearchCheck, best_of, lane_widths
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fourier import fft, rfftn
from rngcheck.numerics.bounds import binomial_at_least

Terms = dict[int, int]
"""A sum of lanes: the coefficient at each lag."""

# Each modulus, and how many lanes make a table of its remainders.
_LANES = {3: 10, 5: 7, 17: 4}
_SEARCHED = 2**18
_RING, _NEAR = 2**12, 24


class Remainders(SearchCheck):
    """Does a sum of nearby words favour one remainder modulo 3, 5 or 17?

    These moduli divide 2^w - 1, modulo which a rotation is a multiplication, and an addition is
    wrong only by its carry (Kelsey, Schneier and Wagner, 1999). A Fourier transform of the table
    of up to 10 remainders finds the least even sum, and an FFT finds sums with one term up to 2,048
    words away. The remainder that a sum favoured is counted on fresh words, where the count is at
    most binomial. This sees generators made of additions and rotations.
    """

    name = "remainders"
    least = 2**11
    fine = "no sum of nearby words was found to favour a remainder"
    hint = "Is the generator made of additions and rotations alone?"

    def count(self, block: Block) -> Tally | None:
        if block.index % 4 or (block.index and not self.context.effort):
            return None
        return best_of(self._trials(block))

    def _trials(self, block: Block) -> Iterator[Evidence]:
        rng, widths = self.choices(block), lane_widths(self.context.bits, self.bits)
        # The first block takes successive words of the stated width, and later ones vary both.
        width = int(rng.choice(widths)) if block.index else widths[-1]
        lanes = _lanes(block.words, self.bits, width)
        split = min(lanes.size // 2, _SEARCHED >> 2 * (self.context.effort == 0))
        moduli = [int(rng.choice([3, 3, 5, 5, 17]))] if block.index else list(_LANES)
        for modulus in moduli:
            remainders = (lanes - lanes // modulus * modulus).astype(np.uint8)
            searched, fresh = remainders[:split], remainders[split:]
            length = min(_LANES[modulus], int(np.log(split) / np.log(modulus)) + 1)
            span = length * int(rng.choice([1, 1, 2, 3])) if block.index else length
            lags = sorted(rng.choice(span, length, replace=False).tolist())
            found = [_near_sum(searched, modulus, lags)]
            if modulus == 3 and block.index == 0:
                found.append(_far_sum(searched[:_RING], _NEAR if split >= _RING else 3))
            yield from (self._confirm(searched, fresh, modulus, width, terms) for terms in found)

    def _confirm(
        self, searched: np.ndarray, fresh: np.ndarray, modulus: int, width: int, terms: Terms
    ) -> Evidence:
        favoured = int(np.bincount(_sums(searched, modulus, terms)).argmax())
        sums = _sums(fresh, modulus, terms)
        seen = int(np.count_nonzero(sums == favoured))
        # Whatever came before it, the last lane gives the sum any one remainder this often at most.
        chance = -(-(2**width) // modulus) / 2**width
        text = " + ".join(
            f"{factor} x[n+{lag - min(terms)}]".removeprefix("1 ").replace("+0]", "]")
            for lag, factor in sorted(terms.items())
        )
        where = f", with x the successive {width}-bit parts of words" * (width != self.bits)
        return Evidence(
            float(binomial_at_least(seen, sums.size, chance)),
            f"{text} is {favoured} modulo {modulus} in {seen / sums.size:.2%} of cases, "
            f"not {1 / modulus:.2%}{where}",
            (seen - chance * sums.size) / (sums.size * chance * (1 - chance)) ** 0.5,
            {"modulus": modulus, "terms": sorted(map(list, terms.items())), "width": width},
        )


def _lanes(words: np.ndarray, bits: int, width: int) -> np.ndarray:
    """About a million lanes: each word cut into parts of that width, the lowest first."""
    parts = bits // width
    words = words[: 2**20 // parts]
    if parts == 1:
        return words
    return np.stack([words >> width * i & 2**width - 1 for i in range(parts)], axis=1).ravel()


def _sums(remainders: np.ndarray, modulus: int, terms: Terms) -> np.ndarray:
    n = remainders.size - max(terms)
    total = np.zeros(n, np.uint16)
    for lag, factor in terms.items():
        total += remainders[lag : lag + n] * np.uint16(factor)
    return total - total // modulus * modulus


def _near_sum(remainders: np.ndarray, modulus: int, lags: list[int]) -> Terms:
    """The least even sum of the remainders at those lags."""
    n, shape = remainders.size - lags[-1], (modulus,) * len(lags)
    cells = np.zeros(n, np.uint32)
    for lag in lags:
        cells *= modulus
        cells += remainders[lag : lag + n]
    counts = np.bincount(cells, minlength=modulus ** len(lags)).astype(np.float32)
    sizes = np.abs(rfftn(counts.reshape(shape)))
    sizes.flat[0] = -1
    factors = np.unravel_index(sizes.argmax(), sizes.shape)
    return {lag: int(factor) for lag, factor in zip(lags, factors, strict=True) if factor}


def _far_sum(remainders: np.ndarray, near: int) -> Terms:
    """The least even sum modulo 3 of two or three terms within `near` lags, and one anywhere."""
    z = np.exp(2j * np.pi / 3 * np.arange(3)).astype(np.complex64)[remainders]
    n, powers = z.size, {1: z, 2: z.conj()}
    spectra = {factor: fft(power.conj()).conj() for factor, power in powers.items()}
    pairs = [{0: 1, lag: a} for lag in range(1, near + 1) for a in (1, 2)]
    triples = [
        {0: 1, middle: a, lag: b}
        for lag, a, b in itertools.product(range(2, near + 1), (1, 2), (1, 2))
        for middle in {1, lag - 1}
    ]
    sums = pairs + triples
    # The lanes are read as a ring, so the far one may lie on either side of the others.
    rings = {factor: np.concatenate([power, power[:near]]) for factor, power in powers.items()}
    products = np.ones((len(sums), n), np.complex64)
    for product, terms in zip(products, sums, strict=True):
        for lag, factor in terms.items():
            product *= rings[factor][lag : lag + n]
    products = fft(products)[:, None] * np.array(list(spectra.values()))
    sizes = np.abs(fft(products))
    for row, terms in zip(sizes, sums, strict=True):
        row[:, list(terms)] = -1
    at, factor, far = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
    found = sums[at] | {far if 2 * far <= n else far - n: 1 + factor}
    return {lag - min(found): factor for lag, factor in found.items()}
