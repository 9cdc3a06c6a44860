"""What the plans of a generator and of data without a target have in common."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy import special

from rngcheck.checks.batteries import BATTERIES
from rngcheck.checks.words import CHECKS
from rngcheck.checks.words.common.context import BLOCK_WORDS, Block, Context, joining
from rngcheck.core.records import Finding
from rngcheck.core.wording import plural
from rngcheck.numerics.bounds import dkw_distance
from rngcheck.subjects.base import Conclusion, Plan
from rngcheck.subjects.options import Options

LEAST_WORDS = 1000
"""Fewer words than this, once narrow outputs are joined, are never a pass."""
SLOWDOWN = 16
"""A battery asks this many times less of a source that costs an interpreter's step a word."""

_STRUCTURES = ("period", "lcg-recovery", "lags", "lattice", "spectral")


def planned_words(options: Options, word_bytes: int, slow: bool = False) -> int:
    """How many words the options ask for."""
    if options.draws is not None:
        return int(options.draws)
    if options.detect is not None:
        # The ks check has more than a hundredth of alpha, and sees twice its own critical distance.
        needed = (2 * dkw_distance(options.alpha / 100, 1) / options.detect) ** 2
        return max(math.ceil(needed), 32 * LEAST_WORDS)
    return BATTERIES[options.battery].generator_bytes // word_bytes // (SLOWDOWN if slow else 1)


class WordPlan(Plan):
    """One stream, cut into blocks."""

    checks = CHECKS
    context: Context
    draws: int

    def __init__(self, options: Options, bits: int, draws: int, **known: Any) -> None:
        self.bits, self.draws, self.options = bits, draws, options
        # Narrow outputs come in longer blocks, each a whole number of joined words.
        joined = joining(bits)
        self.first_look = self.block_size = BLOCK_WORDS * min(joined, 4) // joined * joined
        head = self._block(0)
        if head.size < self.block_size:
            self.draws = head.size
        effort = list(BATTERIES).index(options.battery)
        self.context = Context(
            head=head, draws=self.draws, seed=options.seed, effort=effort, **known
        )

    @abstractmethod
    def read(self, index: int, start: int, n: int) -> tuple[np.ndarray, np.ndarray]:
        """The next n words, or fewer at the end, and the outputs that they were made from."""

    def blocks(self) -> Iterator[Block]:
        block = self.context.head
        while block.size:
            yield block
            if block.size < self.block_size or block.start + block.size == self.draws:
                return
            block = self._block(block.index + 1)

    def conclude(self, draws: int, findings: Sequence[Finding]) -> Conclusion:
        least = LEAST_WORDS * joining(self.bits)
        doubt = ""
        if draws < least:
            doubt = f"{plural(draws, 'output')} cannot clear a generator: give at least {least:,}."
        details: dict[str, Any] = {"bits": self.bits}
        sensitivity = f"{draws:,} outputs of {plural(self.bits, 'bit')} were read"
        for finding in findings:
            if finding.check == "bit-frequency" and finding.threshold:
                # The bias that lies two standard errors beyond the check's critical value.
                score = 2 - special.ndtri(finding.threshold / 2 / self.bits)
                bias = details["detectable_bit_bias"] = float(score / 2 / draws**0.5)
                sensitivity += f", enough to expose a bit whose chance of 1 is off by {bias:.2g}"
        if skipped := sum("more than there are" in finding.message for finding in findings):
            sensitivity += f"; {plural(skipped, 'check')} would need more"
        return Conclusion(
            sensitivity=f"{sensitivity}.", doubt=doubt, hint=diagnosis(findings), details=details
        )

    def _block(self, index: int) -> Block:
        start = index * self.block_size
        words, outputs = self.read(index, start, min(self.block_size, self.draws - start))
        return Block(index=index, start=start, bits=self.bits, words=words, outputs=outputs)


def diagnosis(findings: Sequence[Finding], mistake: str = "") -> str:
    """The first failure or else a mistake of format, and the structure if that was only noted."""
    spoken = [finding for finding in findings if finding.verdict in ("fail", "note")]
    failure = next((finding for finding in spoken if finding.verdict == "fail"), None)
    if failure is None:
        return ""
    if failure.check == "lcg-recovery" or not mistake:
        first, second = failure.message, mistake
    else:
        first, second = mistake, ""
    if not mistake and failure.check not in _STRUCTURES:
        second = next((finding.message for finding in spoken if finding.verdict == "note"), "")
    return f"{first} Also, {second}" if second else first
