"""What the plans of a generator and of data without a target have in common."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rngcheck.checks.batteries import BATTERIES
from rngcheck.checks.words import CHECKS
from rngcheck.checks.words.common.causes import STRUCTURES, reviewed
from rngcheck.checks.words.common.context import BLOCK_WORDS, Block, Context, joining
from rngcheck.checks.words.common.reach import with_reach
from rngcheck.core.records import Finding
from rngcheck.core.wording import at_least, plural
from rngcheck.numerics.power import NO_POWER, exposed_error
from rngcheck.subjects.base import Conclusion, Plan
from rngcheck.subjects.options import Options

LEAST_WORDS = 1000
"""Fewer words than this, once narrow outputs are joined, are never a pass."""
SLOWDOWN = 16
"""A battery asks this many times less of a source that costs an interpreter's step a word."""

# The `ks` check looks at points this far apart.
_KS_CELL = 2.0**-16
# Of alpha, `ks` and each bit of `bit-frequency` get more than this at the last look.
_POWER_SHARE = 1 / 100 / 64
_CLAIMS = {
    "detectable_bit_bias": "a bit whose chance of 1 is off by {}",
    "detectable_cdf_error": "an error of {} in the words' CDF",
}


def planned_words(options: Options, word_bytes: int, slow: bool = False, bits: int = 1) -> int:
    """How many outputs the options ask for. To detect an error, narrow ones must be more."""
    if options.draws is not None:
        return int(options.draws)
    if options.detect is not None:
        needed = (exposed_error(1, options.alpha * _POWER_SHARE) / (options.detect - _KS_CELL)) ** 2
        return max(math.ceil(needed), 32 * LEAST_WORDS) * joining(bits)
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

    def review(self, findings: list[Finding]) -> list[Finding]:
        return with_reach(reviewed(findings, self.checks, self.context), self.checks, self.context)

    def conclude(self, draws: int, findings: Sequence[Finding]) -> Conclusion:
        power = self._power(draws, findings)
        claims = [_CLAIMS[key].format(at_least(error)) for key, error in power.items()]
        sensitivity = f"{draws:,} outputs of {plural(self.bits, 'bit')} were read"
        if claims:
            sensitivity += f", enough to expose {', or '.join(claims)}"
        elif self.options.checks is not None:
            sensitivity += "; no more is claimed than the chosen checks test"
        if skipped := sum("more than there are" in finding.message for finding in findings):
            sensitivity += f"; {plural(skipped, 'check')} would need more"
        return Conclusion(
            sensitivity=f"{sensitivity}.",
            doubt=self._doubt(draws, power),
            hint=diagnosis(findings),
            details={"bits": self.bits} | power,
        )

    def _power(self, draws: int, findings: Sequence[Finding]) -> dict[str, float]:
        """The errors that the checks which ran would miss once in 1,000 times."""
        thresholds = {each.check: each.threshold for each in findings if each.threshold}
        power = {}
        if "bit-frequency" in thresholds:
            threshold = thresholds["bit-frequency"] / (self.bits + 1)
            power["detectable_bit_bias"] = exposed_error(draws, threshold)
        if "ks" in thresholds:
            words = draws // joining(self.bits)
            power["detectable_cdf_error"] = exposed_error(words, thresholds["ks"]) + _KS_CELL
        return {key: error for key, error in power.items() if error <= NO_POWER}

    def _doubt(self, draws: int, power: dict[str, float]) -> str:
        options, least = self.options, LEAST_WORDS * joining(self.bits)
        if draws < least:
            return f"{plural(draws, 'output')} cannot clear a generator: give at least {least:,}."
        error = max(power.values(), default=1.0 if options.checks is None else 0.0)
        if options.detect is not None and error > options.detect:
            wanted = planned_words(options, 1, bits=self.bits)
            return (
                f"an error of {options.detect:g} takes {wanted:,} outputs to expose, "
                f"and there were {draws:,}."
            )
        if error > NO_POWER:
            return f"{draws:,} outputs could not have shown even a gross bias. Give more."
        return ""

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
    if not mistake and failure.check not in STRUCTURES:
        second = next((finding.message for finding in spoken if finding.verdict == "note"), "")
    return f"{first} Also, {second}" if second else first
