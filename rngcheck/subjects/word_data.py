"""A generator's outputs in a file, pipe, program or array as a subject."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.words.common.coding import find_coding
from rngcheck.checks.words.common.context import BLOCK_WORDS
from rngcheck.checks.words.common.mistakes import (
    by_value,
    format_mistake,
    guessed_range,
    short_of_an_end,
)
from rngcheck.checks.words.common.source import describe_source, source_figures
from rngcheck.core.records import Finding
from rngcheck.core.wording import chance
from rngcheck.inputs.input import Input
from rngcheck.inputs.source import Source
from rngcheck.subjects.base import Conclusion, Plan, Subject
from rngcheck.subjects.common.word_plan import WordPlan, diagnosis, planned_words
from rngcheck.subjects.options import Options

# Outputs this narrow are likely to be a hardware source's, so their entropy, and the p-values of
# passing checks, are said in words.
_SAMPLED_BITS = 16


@dataclass(frozen=True, kw_only=True)
class WordDataSubject(Subject):
    """A generator's outputs in a file, pipe, program or array."""

    kind = "data"
    local = True
    input: Input

    def validate(self) -> None:
        self.input.validate()

    def open(self) -> Plan:
        options = self.options
        # A raw format's name holds its width, as in u32. Other values are read into 8 bytes.
        width = re.match(r"[uif](8|16|32|64)", (self.input.format or "").lower())
        raw = int(width[1]) if width and width[0][0] != "f" else 1
        n = planned_words(options, int(width[1]) // 8 if width else 8, bits=self.input.bits or raw)
        source = self.input.open(options.seed, n, words=True, timeout=options.timeout)
        try:
            return _DataPlan(source, options)
        except BaseException:
            source.close()
            raise

    def arguments(self) -> list[str] | None:
        return self.input.arguments()


class _DataPlan(WordPlan):
    def __init__(self, source: Source, options: Options) -> None:
        self.source = source
        self.unread = source.read(min(BLOCK_WORDS, planned_words(options, 1, bits=64)))
        self.coding = find_coding(self.unread, source.bits)
        slow = source.printed and source.endless
        bits = self.coding.bits
        super().__init__(options, bits, planned_words(options, self.unread.itemsize, slow, bits))

    def read(self, index: int, start: int, n: int) -> tuple[np.ndarray, np.ndarray]:
        values, self.unread = self.unread[:n], self.unread[n:]
        if values.size < n and (more := self.source.read(n - values.size)).size:
            values = np.concatenate([values, more]) if values.size else more
        if values.dtype.kind == "f" and np.isnan(values).any():
            values = np.where(np.isnan(values), np.inf, values)
        seed = np.random.SeedSequence(self.options.seed, spawn_key=(2**31 + 1, index))
        words = self.coding.words(values, np.random.default_rng(seed))
        if values.dtype.kind == "f" and self.coding.grid is None:
            values = values.astype(np.int64)
        return words, values

    def review(self, findings: list[Finding]) -> list[Finding]:
        findings = [self._unless_guessed(each) for each in super().review(findings)]
        if self._sample_bits() > _SAMPLED_BITS:
            return findings
        return [
            dataclasses.replace(each, message=f"{each.message} ({chance(each.p_value)})")
            if each.verdict == "pass" and each.p_value is not None
            else each
            for each in findings
        ]

    def conclude(self, draws: int, findings: Sequence[Finding]) -> Conclusion:
        conclusion, head = super().conclude(draws, findings), self.context.head
        stated = self.source.bits is not None
        described = self.source.describe()
        remarks = [] if stated or not draws else [self.coding.describe()]
        if draws == self.draws and not self.source.endless and self._more():
            remarks.append(
                f"only the first {draws:,} values were read; --battery deep or --draws reads more"
            )
        described |= {"count": draws, "remarks": [*described["remarks"], *remarks]}
        details = conclusion.details | {"input": described}
        if self.coding.plain and (
            figures := source_figures(head.words, self.bits, self._sample_bits())
        ):
            details["entropy"] = figures
            if self._sample_bits() <= _SAMPLED_BITS:
                described["remarks"].append(describe_source(figures))
        failed = any(finding.verdict == "fail" for finding in findings)
        hint = ""
        if failed:
            mistake = guessed_range(head.outputs, self.coding)
            mistake = mistake or format_mistake(head.outputs, head.words, self.bits, stated)
            hint = diagnosis(findings, mistake) + ("" if mistake else by_value(self.coding))
        doubts = (each.details["doubt"] for each in findings if "doubt" in each.details)
        return dataclasses.replace(
            conclusion,
            sensitivity=" ".join(
                [conclusion.sensitivity, *(f"{r[0].upper()}{r[1:]}." for r in remarks)]
            ),
            doubt=conclusion.doubt or next(doubts, ""),
            hint=hint,
            details=details,
        )

    def close(self) -> None:
        self.source.close()

    def _unless_guessed(self, finding: Finding) -> Finding:
        """A width that was only guessed is no ground for a failure."""
        coding = self.coding
        guessed = self.source.bits is None and coding.plain
        if not (guessed and (doubt := short_of_an_end(self.context.head.outputs, coding, finding))):
            return finding
        return Finding(
            check=finding.check,
            question=finding.question,
            verdict="skipped",
            message=doubt,
            details={"doubt": doubt},
        )

    def _sample_bits(self) -> int:
        """The width of the outputs as they were written, before the reader packed any in words."""
        described = self.source.describe()
        if not any("were packed" in remark for remark in described["remarks"]):
            return self.bits
        return 8 if described["format"] in ("hex", "base64") else 1

    def _more(self) -> bool:
        return bool(self.unread.size or self.source.read(1).size)
