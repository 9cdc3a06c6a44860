"""Two searches for a three-term recurrence among words: an exact one and a loose one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

ADD, SUBTRACT, NEGATE = "{a} + {b}", "{a} - {b}", "-{a} - {b}"
XOR, MULTIPLY = "{a} xor {b}", "{a} * {b}"
PROBED_WORDS = 40
"""How many words beyond its longest lag the exact search reads."""

_PROBE_STEP = 5
_MATCHED_BITS = 19


@dataclass(frozen=True)
class Recurrence:
    """x[n] is about `form` of a = x[n - r] and b = x[n - s]."""

    form: str
    r: int
    s: int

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
    from scipy import fft

    z = np.exp(2j * np.pi / 2**bits * words).astype(np.complex64)
    n, spectrum = z.size, fft.fft(z).conj()
    best, terms = -1.0, {}
    for sign, other in ((1, z), (-1, z.conj())):
        # The words are read as a ring, so the third may lie on either side of the other two.
        delayed = np.lib.stride_tricks.sliding_window_view(np.tile(other, 2), n)[::-1]
        for low in range(1, lags + 1, 16):
            near = np.arange(low, min(low + 16, lags + 1))
            sums = fft.fft(z * delayed[low : low + near.size], overwrite_x=True)
            sums *= spectrum
            sizes = np.abs(fft.ifft(sums, overwrite_x=True))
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
