"""What the checks on words have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Block, Context, joining
from rngcheck.core.plots import Plot
from rngcheck.core.records import Finding, FindingVerdict


@dataclass(frozen=True)
class Evidence:
    """One of a check's several tests: its p-value, and what to say if that is too small."""

    p_value: float
    fault: str
    statistic: float | None = None
    details: dict[str, Any] = field(default_factory=dict)

    def __lt__(self, other: Evidence) -> bool:
        """Whether this is the stronger. Where p-values underflow, the greater statistic is."""
        return (self.p_value, -(self.statistic or 0)) < (other.p_value, -(other.statistic or 0))


def strongest(evidence: Iterable[Evidence]) -> Evidence:
    """The test with the least p-value, corrected by Bonferroni's bound for the number of them."""
    tests = list(evidence)
    worst = min(tests, key=lambda test: test.p_value)
    return Evidence(worst.p_value * len(tests), worst.fault, worst.statistic, worst.details)


class WordCheck(Check):
    """A check on words of 17 to 64 bits. Narrower outputs are joined to make such words."""

    context: Context
    least: ClassVar[int] = 256
    """The fewest words that it can use. A shorter stream skips it."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.joined = joining(context.bits)
        self.bits = context.bits * self.joined
        needed, have = self.least * self.joined, context.head.size
        if have < needed:
            raise Skip(f"needs {needed:,} outputs, {needed - have:,} more than there are")

    def observe(self, block: Block) -> Tally | None:
        return self.count(block.wide) if block.wide.size >= self.least else None

    @abstractmethod
    def count(self, block: Block) -> Tally | None:
        """Reduce a block of at least `least` wide words to a tally."""

    def weigh(
        self,
        evidence: Evidence,
        threshold: float,
        *,
        fine: str,
        hint: str = "",
        severity: FindingVerdict = "fail",
        plots: Iterable[Plot] = (),
    ) -> Finding:
        """Turn evidence into the finding. Its details and plots are kept for a fault only."""
        if evidence.p_value > threshold:
            return self.decide(
                evidence.p_value, threshold, fine=fine, fault="", statistic=evidence.statistic
            )
        if self.joined > 1:
            hint = f"{hint} A word here is {self.joined} outputs, the first lowest.".strip()
        return self.decide(
            evidence.p_value,
            threshold,
            fine=fine,
            fault=evidence.fault,
            hint=hint,
            severity=severity,
            statistic=evidence.statistic,
            plots=plots,
            **evidence.details,
        )


class FoldCheck(WordCheck):
    """A check on the generator's own outputs, however narrow, and on streams packed from them.

    Its tables are too large for `quick`.
    """

    least = 2**14

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.bits, self.least_outputs, self.joined = context.bits, self.least * self.joined, 1

    @classmethod
    def applies(cls, context: Context) -> bool:
        return context.effort > 0

    def observe(self, block: Block) -> Tally | None:
        return self.count(block) if block.size >= self.least_outputs else None
