"""Heavy and light stretches of the stream, against those before them, at every scale."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, FoldCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import Field
from rngcheck.checks.words.common.folds import Histogram, lowest, name_stream
from rngcheck.checks.words.common.tables import parities, percent, xors_plot
from rngcheck.core.records import Finding
from rngcheck.core.wording import listed
from rngcheck.numerics.bounds import binomial_two_sided

_WINDOW, _STEP = 16, 4
_LEAST_STRETCHES = 2**11


class WeightSigns(FoldCheck):
    """Does whether a stretch has more ones than zeros depend on the stretches before it?

    The stream, and those of the lowest 1, 4 and 8 bits of each output, are cut into stretches of 8,
    16, 32 and up to 16,384 bits. Each is heavy or light, and its first bit breaks a tie, so these
    signs are fair coins. Overlapping windows of 16 signs are counted, and a Walsh-Hadamard
    transform gives the XOR of every subset of them, at every place or at every second or fourth.
    Each XOR takes in a sign that no earlier one did, so its count is binomial, and the worst gets
    its exact tail. Additions and rotations change a weight little, so this sees through them.
    """

    name = "weight-signs"

    def count(self, block: Block) -> Tally:
        return {
            (field, length): Histogram.of(_windows(signs))
            for field in lowest(self.bits)
            for length, signs in _signs(block.packed(field))
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence = strongest(
            self._test(field, length, windows.counts) for (field, length), windows in tally.items()
        )
        plots = []
        if evidence.p_value <= threshold:
            length, field = evidence.details["length"], Field(0, evidence.details["bits"][1] + 1)
            title = f"Bias of each XOR among the signs of 16 stretches of {length:,} bits"
            plots = [xors_plot(tally[field, length].counts, title, 2 ** (_WINDOW - _STEP))]
        fine = "heavy and light stretches follow each other at random, at every scale"
        return self.weigh(evidence, threshold, fine=fine, plots=plots)

    def _test(self, field: Field, length: int, counts: np.ndarray) -> Evidence:
        excess, windows, found = parities(counts), int(counts.sum()), []
        for step in (1, 2, _STEP):
            # The masks that end in the last step of a window, and can be moved back by whole steps.
            spare, shifts = _STEP - step, range(0, _STEP, step)
            first = 2 ** (_WINDOW - step)
            moved = [excess[first >> s : 2**_WINDOW >> s : 2 ** (spare - s)] for s in shifts]
            total = np.sum(moved, axis=0)
            at, n = int(np.argmax(np.abs(total))), windows * len(shifts)
            found.append((abs(total[at]) / n**0.5, step, first + (at << spare), total[at], n))
        score, step, mask, difference, n = max(found)
        odd = (n - int(difference)) // 2
        chosen = [at for at in range(_WINDOW) if mask >> at & 1]
        lags = [at - chosen[0] for at in chosen]
        names = listed([f"n+{lag}".removesuffix("+0") for lag in lags])
        which = f"an odd number of stretches {names} are" if len(lags) > 1 else "stretch n is"
        stream = name_stream(field, self.bits)
        where = f", for n = {chosen[0] % step} modulo {step}" * (step > 1)
        return Evidence(
            2 * 2**_WINDOW * float(binomial_two_sided(odd, n, 0.5)),
            f"with {stream} cut into stretches of {length:,} bits, {which} mostly ones in "
            f"{percent(odd, n)} of cases{where}",
            score,
            {"bits": [0, field.width - 1], "length": length, "lags": lags, "share": odd / n}
            | {"period": step, "phase": chosen[0] % step},
        )


def _signs(stream: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each length of stretch, and whether each stretch is heavy, packed."""
    length, weights, firsts = 8, np.bitwise_count(stream), stream & 1
    while weights.size >= _LEAST_STRETCHES and length <= 2**14:
        size = weights.size // 8 * 8
        weights, firsts = weights[:size], firsts[:size]
        yield length, np.packbits(weights + firsts > length // 2, bitorder="little")
        length, firsts = 2 * length, firsts.view("<u2").astype(np.uint8)
        if length < 256:
            pairs = weights.view(np.uint16)
            weights = (pairs + (pairs >> 8)).astype(np.uint8)
        else:
            weights = np.add(weights[::2], weights[1::2], dtype=np.uint16)


def _windows(signs: np.ndarray) -> np.ndarray:
    """The 16 signs from every fourth on, each window as one number."""
    even, odd, after = (signs[at : at + (signs.size - 2) // 2 * 2].view("<u2") for at in range(3))
    return np.concatenate([even, odd, even >> 4 | odd << 4, odd >> 4 | after << 4])
