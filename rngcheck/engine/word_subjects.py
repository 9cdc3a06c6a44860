"""Subjects that are audited word by word: a generator, and data that has no target."""

from __future__ import annotations

import dataclasses
import math
import re
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from rngcheck.checks.batteries import BATTERIES
from rngcheck.checks.bounds import dkw_distance
from rngcheck.checks.words import CHECKS
from rngcheck.checks.words.coding import find_coding
from rngcheck.checks.words.context import BLOCK_WORDS, Block, Context, joining
from rngcheck.checks.words.mistakes import format_mistake
from rngcheck.engine.options import Options
from rngcheck.engine.subject import Conclusion, Plan, Subject
from rngcheck.generators import Recipe, resolve
from rngcheck.guard import guarded
from rngcheck.inputs import Input, Source
from rngcheck.results import Finding
from rngcheck.wording import plural

LEAST_WORDS = 1000
"""Fewer words than this, once narrow outputs are joined, are never a pass."""
SLOWDOWN = 16
"""A battery asks this many times less of a source that costs an interpreter's step a word."""

_SLOW_CALL = 2**14
_STRUCTURES = ("period", "lcg-recovery", "lags", "lattice", "spectral")


@dataclass(frozen=True, kw_only=True)
class GeneratorSubject(Subject):
    """A generator, read as one stream. `generator` is anything that `resolve` takes."""

    kind = "generator"
    generator: Any

    def validate(self) -> None:
        resolve(self.generator)

    def open(self) -> Plan:
        return _GeneratorPlan(resolve(self.generator), self.options)

    def arguments(self) -> list[str] | None:
        spec = resolve(self.generator).spec
        return None if spec is None else ["--generator", spec]

    def labels(self) -> dict[str, str | None]:
        return {"generator": resolve(self.generator).name}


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
        n = planned_words(options, int(width[1]) // 8 if width else 8)
        source = self.input.open(options.seed, n, words=True, timeout=options.timeout)
        try:
            return _DataPlan(source, options)
        except BaseException:
            source.close()
            raise

    def arguments(self) -> list[str] | None:
        return self.input.arguments()


def planned_words(options: Options, word_bytes: int, slow: bool = False) -> int:
    """How many words the options ask for."""
    if options.draws is not None:
        return int(options.draws)
    if options.detect is not None:
        # The ks check has more than a hundredth of alpha, and sees twice its own critical distance.
        needed = (2 * dkw_distance(options.alpha / 100, 1) / options.detect) ** 2
        return max(math.ceil(needed), 32 * LEAST_WORDS)
    return BATTERIES[options.battery].generator_bytes // word_bytes // (SLOWDOWN if slow else 1)


class _WordPlan(Plan):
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
            sensitivity=f"{sensitivity}.", doubt=doubt, hint=_diagnosis(findings), details=details
        )

    def _block(self, index: int) -> Block:
        start = index * self.block_size
        words, outputs = self.read(index, start, min(self.block_size, self.draws - start))
        return Block(index=index, start=start, bits=self.bits, words=words, outputs=outputs)


class _GeneratorPlan(_WordPlan):
    def __init__(self, recipe: Recipe, options: Options) -> None:
        with guarded("generator"):
            generator = self.generator = recipe.create(options.seed)
        self.reproducible = recipe.seedable
        draws = planned_words(options, 8 if generator.bits > 32 else 4, generator.slow)
        super().__init__(
            options, generator.bits, draws, recipe=recipe, congruence=generator.congruence
        )

    def read(self, index: int, start: int, n: int) -> tuple[np.ndarray, np.ndarray]:
        # The timeout holds for each call, so a slow generator is given short ones.
        step, parts = _SLOW_CALL if self.generator.slow else n, []
        for done in range(0, n, step):
            with guarded("generator"):
                parts.append(self.generator.outputs(min(step, n - done)))
        outputs = np.concatenate(parts) if len(parts) > 1 else parts[0]
        return self.generator.to_words(outputs, start), outputs

    def conclude(self, draws: int, findings: Sequence[Finding]) -> Conclusion:
        conclusion = super().conclude(draws, findings)
        if self.generator.assumption:
            conclusion.details["assumption"] = self.generator.assumption
        return conclusion


class _DataPlan(_WordPlan):
    def __init__(self, source: Source, options: Options) -> None:
        self.source = source
        self.unread = source.read(min(BLOCK_WORDS, planned_words(options, 1)))
        self.coding = find_coding(self.unread, source.bits)
        slow = source.printed and source.endless
        super().__init__(
            options, self.coding.bits, planned_words(options, self.unread.itemsize, slow)
        )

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
        failed = any(finding.verdict == "fail" for finding in findings)
        mistake = format_mistake(head.outputs, head.words, self.bits, stated) if failed else ""
        return dataclasses.replace(
            conclusion,
            sensitivity=" ".join(
                [conclusion.sensitivity, *(f"{r[0].upper()}{r[1:]}." for r in remarks)]
            ),
            hint=_diagnosis(findings, mistake),
            details=conclusion.details | {"input": described},
        )

    def close(self) -> None:
        self.source.close()

    def _more(self) -> bool:
        return bool(self.unread.size or self.source.read(1).size)


def _diagnosis(findings: Sequence[Finding], mistake: str = "") -> str:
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
