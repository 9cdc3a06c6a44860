"""The gaps between equal 16-bit values."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, FoldCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.folds import whole
from rngcheck.checks.words.common.tables import largest_plot
from rngcheck.core.plots import Plot
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import changed_rate

# Only values below this are followed, in at most so many, so that both fit one 32-bit key.
_FOLLOWED, _PLACE_BITS = 2**11, 21
# Each gap up to this length has a cell of its own, and longer ones come in steps of it.
_STEP = 2**11
_STARTS = np.append(np.arange(_STEP), _STEP * np.arange(1, 257))
_POOLS = (1, 16, 256)


class ValueGaps(FoldCheck):
    """Does a 16-bit value come back as readily after one gap as after any other?

    The stream is read as 16-bit values, and 2,048 of them are followed. However long ago a value
    was last seen, it comes next with probability 2^-16. So the returns after each gap up to 2,048,
    and in each range of gaps up to 2^19, are set against the time that values spent waiting there.
    Short gaps make this the birthday test of those values. The likelihood ratio of another rate,
    averaged over gamma priors, has a mean of at most 1, and its inverse is a p-value. This sees a
    table that is read again before it has changed, as in weakened forms of RC4.
    """

    name = "value-gaps"

    def count(self, block: Block) -> Tally:
        values = block.packed(whole(self.bits)).view("<u2")[: 2**_PLACE_BITS]
        places = np.flatnonzero(values < _FOLLOWED)
        keys = np.sort(values[places].astype(np.uint32) << _PLACE_BITS | places.astype(np.uint32))
        places = (keys & 2**_PLACE_BITS - 1).astype(np.int64)
        returns = np.append(keys[1:] ^ keys[:-1] < 2**_PLACE_BITS, False)[: keys.size]
        # A value that does not return has waited until the end of the block.
        waits = np.where(returns, np.roll(places, -1), values.size - 1) - places
        returns, waits = returns[waits > 0], waits[waits > 0]
        cells = np.minimum(
            waits - 1, np.minimum(_STEP - 1 + (waits - 1) // _STEP, _STARTS.size - 1)
        )
        ended = np.bincount(cells, minlength=_STARTS.size)
        waited = np.bincount(cells, waits, _STARTS.size) - ended * _STARTS
        waited = waited + np.diff(_STARTS, append=0).clip(0) * (waits.size - np.cumsum(ended))
        return {
            "seen": np.bincount(cells[returns], minlength=_STARTS.size),
            "expected": waited / 2**16,
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        seen, expected = tally["seen"], tally["expected"]
        evidence = strongest(test for pool in _POOLS for test in _tests(seen, expected, pool))
        plots = [_plot(seen, expected)] if evidence.p_value <= threshold else []
        fine = "16-bit values come back as readily after any gap"
        return self.weigh(evidence, threshold, fine=fine, plots=plots)


def _tests(seen: np.ndarray, expected: np.ndarray, pool: int) -> Iterator[Evidence]:
    """Test the worst run of `pool` cells, and all the runs together."""
    seen, expected = (each.reshape(-1, pool).sum(axis=1) for each in (seen, expected))
    each, together = changed_rate(seen, expected)
    scores = np.abs(seen - expected) / np.sqrt(expected + 1)
    at = int(np.lexsort((-scores, each))[0])
    first, *last = _STARTS[at * pool :: pool][:2].tolist()
    span = f"{first + 1:,}"
    if last != [first + 1]:
        span += f" to {last[0]:,}" if last else " or more"
    fault = (
        f"a 16-bit value came back after a gap of {span} values {count(seen[at])} times "
        f"where {count(expected[at])} were expected"
    )
    details = {"gap": first + 1, "seen": int(seen[at]), "expected": float(expected[at])}
    yield Evidence(seen.size * float(each[at]), fault, float(scores[at]), details)
    yield Evidence(together, f"many gaps have a wrong rate; at worst, {fault}", None, details)


def _plot(seen: np.ndarray, expected: np.ndarray) -> Plot:
    scores = (seen - expected) / np.sqrt(expected + 1)
    return largest_plot(_STARTS + 1, scores, "Returns of 16-bit values", "gap", "log")
