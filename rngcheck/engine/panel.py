"""The panel of checks that sits on one subject: it observes blocks, shares alpha and judges."""

from __future__ import annotations

import dataclasses
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from rngcheck.checks.base import Block, Check, Skip
from rngcheck.checks.tally import Tally
from rngcheck.core.errors import InputError, RngcheckError
from rngcheck.core.guard import watchdog
from rngcheck.core.records import Finding
from rngcheck.engine.schedule import FINAL_SHARE
from rngcheck.subjects.base import Plan
from rngcheck.subjects.options import Options


class Panel:
    """The checks of one plan. A total holds each check's tally by name, and the `draws` seen."""

    def __init__(self, plan: Plan, options: Options) -> None:
        self.plan, self.options = plan, options
        applicable = [kind for kind in plan.checks if kind.applies(plan.context)]
        self.kinds = [k for k in applicable if options.checks is None or k.name in options.checks]
        if not self.kinds:
            raise InputError(
                "none of the chosen checks applies to this subject. "
                f"Choose from: {', '.join(kind.name for kind in applicable)}."
            )
        self.checks: dict[str, Check] = {}
        self.skipped: dict[str, str] = {}
        for kind in self.kinds:
            try:
                with np.errstate(all="ignore"):
                    self.checks[kind.name] = kind(plan.context)
            except Skip as reason:
                self.skipped[kind.name] = str(reason)

    def observe(self, block: Block) -> Tally:
        """Return one block's total."""
        return self._total(block, (_observe(check, block) for check in self.checks.values()))

    def observe_all(self, blocks: Iterable[Block], threads: int) -> Generator[Tally, None, None]:
        """Yield each block's total in order, reading ahead while threads observe."""
        if threads == 1:
            yield from map(self.observe, blocks)
            return
        pool = ThreadPoolExecutor(threads)
        pending: deque[tuple[Block, list[Future[Tally | None]]]] = deque()

        def oldest() -> Tally:
            block, work = pending.popleft()
            return self._total(block, (future.result() for future in work))

        try:
            try:
                for block in blocks:
                    work = [pool.submit(_observe, check, block) for check in self.checks.values()]
                    pending.append((block, work))
                    if len(pending) > min(threads, 8):
                        yield oldest()
            except RngcheckError:
                # With one thread, the blocks before this one would have been judged first.
                while pending:
                    yield oldest()
                raise
            while pending:
                yield oldest()
        finally:
            pool.shutdown(cancel_futures=True)

    def look(self, total: Tally, share: float) -> list[Finding] | None:
        """Return every finding if a failure is already certain at this share of alpha."""
        gating = ("fail", "note") if self.options.strict else ("fail",)
        early = {k.name: self._judge(k, total, share) for k in self.kinds if k.early}
        if not any(finding.verdict in gating for finding in early.values()):
            return None
        return [early.get(k.name) or self._judge(k, total, share) for k in self.kinds]

    def judge(self, total: Tally) -> list[Finding]:
        """Return every finding once the draws are all in."""
        return [self._judge(kind, total, FINAL_SHARE) for kind in self.kinds]

    def _total(self, block: Block, tallies: Iterable[Tally | None]) -> Tally:
        watchdog.tick()
        named = zip(self.checks, tallies, strict=True)
        return {"draws": block.size} | {name: t for name, t in named if t is not None}

    def _judge(self, kind: type[Check], total: Tally, share: float) -> Finding:
        watchdog.tick()
        weights = sum(check.weight for check in self.checks.values()) or 1.0
        threshold = self.options.alpha * share * kind.weight / weights
        try:
            if kind.name in self.skipped:
                raise Skip(self.skipped[kind.name])
            with np.errstate(all="ignore"):
                finding = self.checks[kind.name].judge(total.get(kind.name, {}), threshold)
        except Skip as reason:
            question = kind.question()
            return Finding(
                check=kind.name, verdict="skipped", message=str(reason), question=question
            )
        if finding.p_value is None:
            return finding
        return dataclasses.replace(finding, threshold=threshold)


def _observe(check: Check, block: Block) -> Tally | None:
    with np.errstate(all="ignore"):
        return check.observe(block)
