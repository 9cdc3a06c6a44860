"""Three-term recurrences, such as a lagged Fibonacci generator's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.lag_search import (
    PROBED_WORDS,
    Recurrence,
    Taps,
    exact_candidates,
    loose_candidate,
    tap_candidates,
)
from rngcheck.checks.words.common.phases import concentration
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding

# By effort: the longest lag of an exact relation, and the longest short lag of a loose one.
_EXACT_LAGS = (2**12, 25_000, 2**16)
_LOOSE_LAGS = (64, 512, 2048)
_LOOSE_WORDS = (2**11, 2**12, 2**13)
_TAP_LAGS = (64, 384, 640)
_CONFIRMED = 2**15


@dataclass(frozen=True)
class Trial:
    """A recurrence tried on fresh words, or on their `differences`, with some of both its sides."""

    recurrence: Recurrence | Taps
    differences: bool
    strength: float
    p_value: float
    seen: np.ndarray
    predicted: np.ndarray


class Lags(WordCheck):
    """Is a word the sum, difference, XOR or product of two earlier ones?

    Relations that hold in the top 19 bits are looked up at lags of up to 25,000. Additive ones that
    hold more loosely, or beneath an added counter, are found by FFT as triple correlations. Each
    candidate is tried on fresh words, where for a sound generator its error is uniform, and the
    length of the mean of exp(2 pi i error) has a Gaussian tail bound. This names the lags of lagged
    Fibonacci, subtract-with-borrow and shift-register generators. A sum of three or four earlier
    words, at lags of up to 384, is found by meeting in the middle, and is a note.
    """

    name = "lags"
    least = 192

    def count(self, block: Block) -> Tally | None:
        if block.index:
            return None
        words, effort, bits = block.words, self.context.effort, self.bits
        lags = min(_EXACT_LAGS[effort], words.size * 2 // 3 - PROBED_WORDS)
        ring = min(_LOOSE_WORDS[effort], 1 << words.size.bit_length() - 2)
        searched = max(lags + PROBED_WORDS, ring + 1)
        words = words[: searched + _CONFIRMED]
        trials = [self._try(r, words, searched) for r in exact_candidates(words, bits, lags)]
        if all(trial.strength < 0.5 for trial in trials):
            short = min(_LOOSE_LAGS[effort], ring // 4)
            trials.append(self._try(loose_candidate(words[:ring], bits, short), words, searched))
            steps = np.diff(words) & 2**bits - 1
            recurrence = loose_candidate(steps[:ring], bits, short // 4)
            trials.append(self._try(recurrence, steps, searched, differences=True))
        if all(trial.strength < 0.5 for trial in trials):
            many = tap_candidates(words, bits, min(_TAP_LAGS[effort], lags))
            trials += [self._try(taps, words, searched) for taps in many]
        return {"trials": trials, "lags": lags}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        # There are at most five exact candidates, two loose ones and one of more terms.
        best = max(tally["trials"], key=lambda trial: round(trial.strength, 3))
        recurrence, how = best.recurrence, ""
        if best.strength < 0.999:
            how = f", loosely: the two sides have a circular correlation of {best.strength:.2g}"
        elif (best.seen != best.predicted).any():
            how = ", but for a carry or the lowest bits"
        what = "the differences of successive words" if best.differences else "the words"
        evidence = Evidence(
            8 * best.p_value,
            f"{what} obey {recurrence} modulo their range{how}",
            best.strength,
            {"recurrence": str(recurrence), "lags": recurrence.lags},
        )
        if evidence.p_value <= threshold:
            evidence.details["lasts"] = self._lasts(best)
        plot = Plot(
            f"x[n] against {str(recurrence).removeprefix('x[n] = ')}",
            "prediction / range",
            "x[n] / range",
            (
                layer(
                    "points",
                    "seen",
                    what,
                    best.predicted / 2.0**self.bits,
                    best.seen / 2.0**self.bits,
                ),
            ),
            "A sound generator's points would fill the square.",
        )
        fine = f"no three-term recurrence with lags up to {tally['lags']:,}"
        if isinstance(recurrence, Taps):
            hint = "So many terms rarely harm a simulation."
            return self.weigh(
                evidence, threshold, fine=fine, hint=hint, severity="note", plots=[plot]
            )
        return self.weigh(evidence, threshold, fine=fine, plots=[plot])

    def _lasts(self, trial: Trial) -> bool:
        """Whether the recurrence still holds at the end of the first block."""
        x = self.context.head.wide.words[-_CONFIRMED - trial.recurrence.lags[-1] :]
        if trial.differences:
            x = np.diff(x) & 2**self.bits - 1
        return self._try(trial.recurrence, x, 0).strength > trial.strength / 2

    def _try(
        self, recurrence: Recurrence | Taps, x: np.ndarray, searched: int, differences: bool = False
    ) -> Trial:
        # Only x[n] need be fresh: whatever its two terms are, it makes the error uniform.
        first = max(0, searched - recurrence.lags[-1])
        seen, predicted = recurrence.sides(x[first:], self.bits)
        strength, p_value = concentration((seen - predicted & 2**self.bits - 1) / 2.0**self.bits)
        return Trial(recurrence, differences, strength, p_value, seen[:500], predicted[:500])
