"""Words that come up again too often, or too seldom."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck, strongest
from rngcheck.checks.words.common.context import Block, Context
from rngcheck.checks.words.common.fields import Field
from rngcheck.checks.words.common.occupancy import (
    Sample,
    against_poisson,
    collisions,
    expected_collisions,
)
from rngcheck.core.records import Finding

_ROW = 256
_THINNING = 5
_KEPT = 2**18


class Repeats(WordCheck):
    """Do words repeat as often as chance would have them, nearby and across the whole stream?

    Collisions are counted within runs of 256 words; within runs of about 8,000, among the 1 word in
    32 that is smallest; and across the stream, among a fixed number of its smallest. The halves of
    a 64-bit word count as words. Each count has a known mean, and tails within those of the Poisson
    law. Too many show a stuck or copied word. Too few show a generator whose output is a
    permutation of a 32-bit state.
    """

    name = "repeats"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.width = min(self.bits, 32)
        self.per_word = 2 if self.bits == 64 else 1
        self.unit = "half-words" if self.bits == 64 else "words"
        planned = context.draws // self.joined * self.per_word
        self.ceiling = max(16, 2**self.width * min(planned, _KEPT) // planned)

    def count(self, block: Block) -> Tally:
        values = self._values(block.words)
        limit = 2 ** (self.width - _THINNING)
        few = values[values < limit]
        tally: Tally = {
            "near": _in_rows(values, 2**self.width),
            "far": _in_rows(few, limit),
        }
        source = few if self.ceiling <= limit else values
        kept = source[source <= self.ceiling - 1]
        tally["kept"] = Sample.of(kept, 2 * _KEPT)
        if block.index == 0:
            # The whole stream's sample is thin when the stream ends long before it was meant to.
            first = values[values < 2 ** (self.width - 2)] if self.context.effort else few
            cells = 2 ** (self.width - 2) if self.context.effort else limit
            tally["first"] = np.array([collisions(first), expected_collisions(first.size, cells)])
        if tally["near"][0] > 2 * tally["near"][1] + 4:
            tally["lags"] = _lags(values)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence = strongest(self._tests(tally))
        hint = ""
        if evidence.details["seen"] < evidence.details["expected"] / 2:
            hint = f"Is each output a one-to-one function of a {self.width}-bit state?"
        elif "lags" in tally and 2 * tally["lags"].max() > tally["lags"].sum():
            lag = evidence.details["lag"] = int(tally["lags"].argmax())
            hint = f"Most nearby repeats are {lag} apart."
        fine = f"{self.unit} repeat as often as they should"
        return self.weigh(evidence, threshold, fine=fine, hint=hint)

    def _values(self, words: np.ndarray) -> np.ndarray:
        if self.bits == 64:
            return np.ascontiguousarray(words).view(np.uint32)
        if self.bits > 32:
            return Field(self.bits - 32, 32).of(words).astype(np.uint32)
        return words

    def _tests(self, tally: Tally) -> Iterator[Evidence]:
        kept = tally["kept"].values
        whole = collisions(kept), expected_collisions(kept.size, self.ceiling)
        for (seen, mean), where in (
            (tally["near"], f"within runs of {_ROW}"),
            (tally["far"], f"sampled within runs of about {_ROW << _THINNING:,}"),
            (tally["first"], "sampled from the start of the stream"),
            (whole, "sampled from the whole stream"),
        ):
            yield against_poisson(int(seen), mean, f"{self.unit} {where} repeated")


def _in_rows(values: np.ndarray, cells: int) -> np.ndarray:
    rows = values[: values.size // _ROW * _ROW].reshape(-1, _ROW)
    seen = sum(collisions(rows[at : at + 256]) for at in range(0, len(rows), 256))
    return np.array([seen, len(rows) * expected_collisions(_ROW, cells)])


def _lags(values: np.ndarray) -> np.ndarray:
    """How many repeats there are at each lag, in the first few rows that hold any."""
    rows = values[: values.size // _ROW * _ROW].reshape(-1, _ROW)
    rows = rows[np.flatnonzero((np.diff(np.sort(rows)) == 0).any(axis=1))[:32]]
    order = np.argsort(rows, kind="stable")
    equal = np.diff(np.take_along_axis(rows, order, axis=1)) == 0
    return np.bincount(np.diff(order)[equal], minlength=_ROW)
