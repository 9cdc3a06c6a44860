"""Differences of high order, at lags that are powers of two."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import Field
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_two_sided

_MOST_ORDER = 15
_COLUMNS = 2**9
# A difference counts as small if its top bits, this many, are those of a number near zero.
_TOP = 3


class HigherDifferences(WordCheck):
    """Are the repeated differences of words 2^k apart as often large as small?

    Where the state moves by a polynomial modulo a power of two, each differencing at lag 2^k clears
    about k more of its bits, until nothing is left but what the output's truncation adds. Orders up
    to 15 are taken at each such lag, in the top 32, 16 and 8 bits and in the lowest 16 and 32. For
    a sound generator the number that fall in the eighth of the range around zero is binomial. This
    sees congruential, quadratic and inversive generators of up to about 200 bits, and sums of them.
    It is a note: few simulations combine words so far apart.
    """

    name = "higher-differences"
    least = 2**11

    def count(self, block: Block) -> Tally | None:
        if block.index:
            return None
        tops = [Field(self.bits - width, width) for width in (self.bits, 16, 8)]
        bottoms = [Field(0, width) for width in (16, 32) if width < self.bits]
        tally = {}
        for power in range(block.size.bit_length() - 2):
            lag = 2**power
            # Column j of these rows is a run of words `lag` apart, and no two share a word.
            length = min(_MOST_ORDER + 1, block.size // lag)
            runs = block.words[: block.size - block.size % (length * lag)].reshape(-1, length, lag)
            rows = runs[: -(-_COLUMNS // lag), :, :_COLUMNS].swapaxes(0, 1).reshape(length, -1)
            for field in tops + bottoms:
                steps = field.of(rows).astype(np.uint64) << 64 - field.width
                for order in range(1, length):
                    steps = steps[1:] - steps[:-1]
                    small = np.count_nonzero(steps[0] + 2 ** (63 - _TOP) < 2 ** (64 - _TOP))
                    tally[lag, order, field] = np.array([small, rows.shape[1]])
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        small, n = np.array(list(tally.values())).T
        p_values = len(tally) * binomial_two_sided(small, n, 2.0**-_TOP)
        # Among p-values that underflow, the difference that spans the fewest words matters most.
        spans = np.array([lag * order for lag, order, _ in tally])
        at = int(np.lexsort((spans, p_values))[0])
        lag, order, field = list(tally)[at]
        evidence = Evidence(
            float(p_values[at]),
            f"differences of order {order} between {field} of words {lag:,} apart are near zero in "
            f"{small[at] / n[at]:.0%} of cases, not {2.0**-_TOP:.1%}",
            small[at] / n[at],
            {"lag": lag, "order": order, "bits": [field.low, field.low + field.width - 1]},
        )
        return self.weigh(
            evidence,
            threshold,
            fine=f"differences of up to order {_MOST_ORDER} are uniform",
            hint="Does the state move by a polynomial modulo a power of two?",
            severity="note",
        )
