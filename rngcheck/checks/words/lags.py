"""The search for a three-term recurrence, such as a lagged Fibonacci generator's."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.base import Evidence, WordCheck
from rngcheck.checks.words.context import Block
from rngcheck.checks.words.fields import Field
from rngcheck.checks.words.phases import concentration
from rngcheck.plots import Plot, layer
from rngcheck.results import Finding

# By effort: the longest lag of an exact relation, and the longest short lag of a loose one.
_EXACT_LAGS = (2**12, 2**14, 2**16)
_LOOSE_LAGS = (64, 512, 2048)
_LOOSE_WORDS = 2**12
_PROBES, _CONFIRMED = 6, 2**12
_FORMS = ("{a} + {b}", "{a} - {b}", "-{a} - {b}", "{a} xor {b}", "{a} * {b}")
ADD, SUBTRACT, NEGATE, XOR, MULTIPLY = _FORMS


@dataclass(frozen=True)
class Recurrence:
    """x[n] is about `form` of a = x[n - r] and b = x[n - s], where x is a field of the words."""

    form: str
    r: int
    s: int
    field: Field

    def sides(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each x[n] that has both terms before it, and the value that they predict."""
        x, reach = self.field.of(words), max(self.r, self.s)
        a, b = (x[reach - lag : x.size - lag] for lag in (self.r, self.s))
        if self.form == MULTIPLY:
            predicted = (a | 1) * (b | 1)
        elif self.form == XOR:
            predicted = a ^ b
        else:
            predicted = a + b if self.form == ADD else a - b if self.form == SUBTRACT else -a - b
        return x[reach:], predicted & 2**self.field.width - 1

    def __str__(self) -> str:
        return "x[n] = " + self.form.format(a=f"x[n-{self.r}]", b=f"x[n-{self.s}]")


def exact_candidates(words: np.ndarray, field: Field, lags: int) -> Iterator[Recurrence]:
    """For each form, the lags that fit the most of a few words, to within a carry.

    Given x[n] and a, the form fixes b, which is looked up among the sorted words before n.
    """
    width = 8 * words.itemsize
    x = field.of(words[: lags + 5 * _PROBES]) << width - field.width
    order = np.argsort(x)
    ordered, tolerance = x[order], 4 << width - field.width
    inverses = _inverses(field.of(words[: x.size]) | 1)
    for form in _FORMS:
        votes: Counter[tuple[int, int]] = Counter()
        for n in range(lags, x.size, 5):
            a, target = x[:n], x[n : n + 1]
            if form == MULTIPLY:
                wanted = (target >> width - field.width | 1) * inverses[:n] << width - field.width
            elif form == XOR:
                wanted = target ^ a
            else:
                wanted = (
                    target - a if form == ADD else a - target if form == SUBTRACT else -a - target
                )
            for first, second in _matches(wanted, ordered, order, tolerance):
                if second < n:
                    pair = n - first, n - second
                    votes[pair if form == SUBTRACT else (min(pair), max(pair))] += 1
        if votes:
            best = min(votes, key=lambda pair: (-votes[pair], max(pair)))
            if votes[best] > 2:
                yield Recurrence(form, *best, field)


def loose_candidate(words: np.ndarray, field: Field, lags: int) -> Recurrence:
    """The sum or difference of three words that is least uniform, even if only in its top bits.

    With z = exp(2 pi i u), one FFT correlates z[n] z[n-r]^(+-1) with z and its conjugate at every
    third lag at once.
    """
    from scipy import fft

    z = np.exp(2j * np.pi / 2**field.width * field.of(words)).astype(np.complex64)
    n, reach = z.size, z.size // 2
    earlier = np.lib.stride_tricks.sliding_window_view(np.concatenate([z, z]), n)[::-1]
    spectrum, best = fft.fft(z).conj(), (0.0, {0: 1})
    for low in range(1, lags + 1, 32):
        # The stream is read as a ring, and the third term may lie on either side of the others.
        rows = earlier[low : min(low + 32, lags + 1)]
        for second, third in ((1, -1), (-1, -1), (1, 1)):
            products = z * (rows if second > 0 else rows.conj())
            sums = fft.fft(products if third < 0 else products.conj(), overwrite_x=True)
            sums *= spectrum
            sizes = np.abs(fft.ifft(sums, overwrite_x=True))
            sizes[:, 0] = sizes[np.arange(len(rows)), low + np.arange(len(rows))] = 0
            row, lag = divmod(int(sizes.argmax()), n)
            if sizes[row, lag] > best[0]:
                lag_of_third = lag if lag <= reach else lag - n
                best = float(sizes[row, lag]), {0: 1, low + row: second, lag_of_third: third}
    (now, sign), *others = sorted(best[1].items())
    (r, a), (s, b) = ((lag - now, -sign * factor) for lag, factor in others)
    if a == b:
        return Recurrence(ADD if a > 0 else NEGATE, r, s, field)
    return Recurrence(SUBTRACT, *((r, s) if a > 0 else (s, r)), field)


class Lags(WordCheck):
    """Is a word the sum, difference, XOR or product of two earlier ones?

    Exact relations, give or take a carry, are looked up at lags of up to 16,384. Additive ones that
    hold only in the top bits, or only some of the time, are found by FFT as triple correlations.
    Each candidate is tried on fresh words, where for a sound generator its error is uniform, and
    the length of the mean of exp(2 pi i error) has a Gaussian tail bound. This names the lags of
    lagged Fibonacci, subtract-with-borrow and shift-register generators.
    """

    name = "lags"
    least = 192

    def count(self, block: Block) -> Tally | None:
        if block.index:
            return None
        words, effort, whole = block.words, self.context.effort, Field(0, self.bits)
        lags = min(_EXACT_LAGS[effort], words.size // 2 - 5 * _PROBES)
        searched = words[: min(_LOOSE_WORDS << effort // 2, 1 << words.size.bit_length() - 2)]
        candidates = [*exact_candidates(words, whole, lags)]
        if not candidates:
            short = min(_LOOSE_LAGS[effort], searched.size // 32)
            candidates = [loose_candidate(searched, whole, short)]
        # Only x[n] need be fresh: whatever its terms are, it makes the error uniform.
        fresh = max(lags + 5 * _PROBES, searched.size)
        trials = []
        for recurrence in candidates:
            reach = max(recurrence.r, recurrence.s)
            seen, predicted = recurrence.sides(words[fresh - reach : fresh + 8 * _CONFIRMED])
            errors = (seen - predicted & 2**self.bits - 1) / 2.0**self.bits
            trials.append((recurrence, *concentration(errors)))
        return {"trials": trials, "lags": lags}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        recurrence, strength, p_value = max(tally["trials"], key=lambda trial: round(trial[1], 3))
        seen, predicted = recurrence.sides(self.context.head.wide.words[: 2 * tally["lags"] + 1000])
        how = ""
        if strength < 0.999:
            how = f", loosely: the two sides have a circular correlation of {strength:.2g}"
        elif (seen != predicted).any():
            how = ", but for a carry or the lowest bits"
        evidence = Evidence(
            p_value * len(tally["trials"]),
            f"the words obey {recurrence} modulo their range{how}",
            strength,
            {"recurrence": str(recurrence), "lags": sorted([recurrence.r, recurrence.s])},
        )
        x, y = (side[:600] / 2.0**self.bits for side in (predicted, seen))
        plot = Plot(
            f"Each word against {str(recurrence).removeprefix('x[n] = ')}",
            "prediction / range",
            "word / range",
            (layer("points", "seen", "words", x, y),),
            "A sound generator's points would fill the square.",
        )
        fine = f"no three-term recurrence with lags up to {tally['lags']:,}"
        return self.weigh(evidence, threshold, fine=fine, plots=[plot])


def _matches(
    wanted: np.ndarray, ordered: np.ndarray, order: np.ndarray, tolerance: int
) -> Iterator[tuple[int, int]]:
    """Pairs of a place in `wanted` and that of a word which is nearly the value wanted there."""
    floor = wanted - tolerance
    at = np.minimum(np.searchsorted(ordered, floor), ordered.size - 1)
    close = np.flatnonzero(ordered[at] - floor <= 2 * tolerance)
    return zip(close.tolist(), order[at[close]].tolist(), strict=True)


def _inverses(odd: np.ndarray) -> np.ndarray:
    """The inverse of each odd word modulo 2^width. Each Newton step doubles the correct bits."""
    inverses = odd.copy()
    for _ in range(5):
        inverses *= 2 - odd * inverses
    return inverses
