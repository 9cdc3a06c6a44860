"""Searches for a recurrence among words: exact, loose, and of more than three terms."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.words.common.fourier import fft

ADD, SUBTRACT, NEGATE = "{a} + {b}", "{a} - {b}", "-{a} - {b}"
XOR, MULTIPLY = "{a} xor {b}", "{a} * {b}"
PROBED_WORDS = 40
"""How many words beyond its longest lag the exact search reads."""

_PROBE_STEP, _TAP_PROBES = 5, 6
_MATCHED_BITS = 19


@dataclass(frozen=True)
class Recurrence:
    """x[n] is about `form` of a = x[n - r] and b = x[n - s]."""

    form: str
    r: int
    s: int

    @property
    def lags(self) -> list[int]:
        return sorted([self.r, self.s])

    def sides(self, x: np.ndarray, bits: int) -> tuple[np.ndarray, np.ndarray]:
        """Each x[n] that has both terms before it, and the value that they predict."""
        reach = max(self.r, self.s)
        a, b = (x[reach - lag : x.size - lag] for lag in (self.r, self.s))
        predicted = {
            ADD: a + b,
            SUBTRACT: a - b,
            NEGATE: -a - b,
            XOR: a ^ b,
            MULTIPLY: (a | 1) * (b | 1),
        }[self.form]
        return x[reach:], predicted & 2**bits - 1

    def __str__(self) -> str:
        return "x[n] = " + self.form.format(a=f"x[n-{self.r}]", b=f"x[n-{self.s}]")


@dataclass(frozen=True)
class Taps:
    """x[n] is about the sum of some earlier words. A negative tap is a word that is subtracted."""

    taps: tuple[int, ...]

    @property
    def lags(self) -> list[int]:
        return sorted(map(abs, self.taps))

    def sides(self, x: np.ndarray, bits: int) -> tuple[np.ndarray, np.ndarray]:
        """Each x[n] that has every term before it, and the value that they predict."""
        reach = self.lags[-1]
        predicted = np.zeros(x.size - reach, x.dtype)
        for tap in self.taps:
            term = x[reach - abs(tap) : x.size - abs(tap)]
            predicted += term if tap > 0 else -term
        return x[reach:], predicted & 2**bits - 1

    def __str__(self) -> str:
        terms = (f"{'+-'[tap < 0]} x[n-{abs(tap)}]" for tap in sorted(self.taps, key=abs))
        return "x[n] = " + " ".join(terms).removeprefix("+ ")


def tap_candidates(words: np.ndarray, bits: int, lags: int) -> Iterator[Taps]:
    """Three or four taps that fit a few words but for their lowest bits, if any do.

    The search meets in the middle: x[n] less the sum of two terms is looked up among such sums.
    """
    x = words[: lags + _TAP_PROBES].astype(np.uint64) << 64 - bits
    taps = np.arange(-lags, lags + 1)
    # Row i holds every term that might make word `lags` + i. Tap 0 stands for no term.
    terms = x[lags + np.arange(_TAP_PROBES)[:, None] - abs(taps)] * np.sign(taps).astype(np.uint64)
    a, b = np.triu_indices(taps.size, 1)
    sums, tolerance = terms[0, a] + terms[0, b], 4 << 64 - min(bits, 32)
    order = np.argsort(sums)
    sums, a, b = sums[order], a[order], b[order]
    floor = x[lags : lags + 1] - sums - tolerance
    at = np.searchsorted(sums, floor[::-1])[::-1] % sums.size
    near = np.flatnonzero(sums[at] - floor <= 2 * tolerance)
    chosen = np.stack([a[near], b[near], a[at[near]], b[at[near]]], axis=1)
    for word, row in zip(x[lags:], terms, strict=True):
        chosen = chosen[row[chosen].sum(axis=1) - word + tolerance <= 2 * tolerance]
    if len(chosen):
        shortest = taps[chosen[abs(taps[chosen]).max(axis=1).argmin()]]
        if shortest.any():
            yield Taps(tuple(int(tap) for tap in shortest if tap))


def exact_candidates(words: np.ndarray, bits: int, lags: int) -> Iterator[Recurrence]:
    """For each form, the lags that fit the top bits of most of a few words, if any do.

    Given x[n] and a, the form fixes b, which is looked up among the sorted words before n.
    """
    spare = 8 * words.itemsize - bits
    words = words[: lags + PROBED_WORDS]
    x, inverses = words << spare, _inverses(words | 1)
    order = np.argsort(x)
    tolerance = 2 ** max(2, bits - _MATCHED_BITS) << spare
    # The first word at or above each multiple of 2^shift, which spares a binary search.
    shift = 8 * words.itemsize - min(bits - 3, _MATCHED_BITS - 1)
    ordered = x[order]
    starts = np.cumsum(np.bincount((ordered >> shift).astype(int) + 1, minlength=2**_MATCHED_BITS))
    starts = np.minimum(starts, x.size - 1)
    for form in (ADD, SUBTRACT, NEGATE, XOR, MULTIPLY):
        found = []
        for n in range(lags, x.size, _PROBE_STEP):
            a, now = x[:n], x[n : n + 1]
            if form == MULTIPLY:
                wanted = (words[n : n + 1] | 1) * inverses[:n] << spare
            elif form == XOR:
                wanted = now ^ a
            else:
                wanted = now - a if form == ADD else a - now if form == SUBTRACT else -a - now
            floor = wanted - tolerance
            at = starts[(floor >> shift).astype(int)]
            at += (ordered[at] < floor) & (at < x.size - 1)
            first = np.flatnonzero(ordered[at] - floor <= 2 * tolerance)
            r, s = n - first, n - order[at[first]]
            found.append((r * x.size + s)[(s > 0) & ((r < s) | (form == SUBTRACT))])
        pairs, votes = np.unique(np.concatenate(found), return_counts=True)
        if votes.size and votes.max() > 3:
            # Doubled lags obey an XOR recurrence too, and the shortest that fit well are its own.
            yield Recurrence(form, *divmod(int(pairs[np.argmax(votes > 3)]), x.size))


def loose_candidate(words: np.ndarray, bits: int, lags: int) -> Recurrence:
    """The sum or difference of three words that is least uniform, even if only in its top bits.

    With z = exp(2 pi i u), one FFT correlates z[n] z[n-r]^(+-1) with z at every third lag at once.
    Two of the three words are at most `lags` apart.
    """
    z = np.exp(2j * np.pi / 2**bits * words).astype(np.complex64)
    n, spectrum = z.size, fft(z).conj()
    best, terms = -1.0, {}
    for sign, other in ((1, z), (-1, z.conj())):
        # The words are read as a ring, so the third may lie on either side of the other two.
        delayed = np.lib.stride_tricks.sliding_window_view(np.tile(other, 2), n)[::-1]
        for low in range(1, lags + 1, 16):
            near = np.arange(low, min(low + 16, lags + 1))
            sums = fft(z * delayed[low : low + near.size])
            sums *= spectrum
            sizes = np.abs(np.fft.ifft(sums))
            sizes[:, 0] = sizes[near - low, near] = -1
            row, far = divmod(int(sizes.argmax()), n)
            if sizes[row, far] > best:
                best = float(sizes[row, far])
                terms = {0: 1, low + row: sign, far if 2 * far <= n else far - n: -1}
    (latest, sign), *earlier = sorted(terms.items())
    (r, a), (s, b) = ((lag - latest, -sign * factor) for lag, factor in earlier)
    if a == b:
        return Recurrence(ADD, r, s)
    return Recurrence(SUBTRACT, r, s) if a > 0 else Recurrence(SUBTRACT, s, r)


def _inverses(odd: np.ndarray) -> np.ndarray:
    """The inverse of each odd word modulo 2^width. Each Newton step doubles the correct bits."""
    inverses = odd.copy()
    for _ in range(5):
        inverses *= 2 - odd * inverses
    return inverses
