"""The panel of checks that sits on one subject: it observes blocks, shares alpha and judges."""

from __future__ import annotations

import dataclasses
import functools
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from rngcheck.checks.base import Block, Check, Skip
from rngcheck.checks.tally import Tally
from rngcheck.core import cpu
from rngcheck.core.errors import InputError, RngcheckError
from rngcheck.core.guard import watchdog
from rngcheck.core.records import Finding
from rngcheck.engine.schedule import FINAL_SHARE
from rngcheck.subjects.base import Plan, SplitPlan
from rngcheck.subjects.options import Options

_MOST_PENDING = 8


class Panel:
    """The checks of one plan. A total holds each check's tally by name, and the `draws` seen."""

    def __init__(self, plan: Plan, options: Options, threads: int = 1) -> None:
        self.plan, self.options, self.threads = plan, options, threads
        applicable = [kind for kind in plan.checks if kind.applies(plan.context)]
        self.kinds = [k for k in applicable if options.checks is None or k.name in options.checks]
        if not self.kinds:
            raise InputError(
                f"none of the chosen checks applies to this subject in the {options.battery} "
                f"battery. Choose from: {', '.join(kind.name for kind in applicable)}."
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
        return self._total(block.size, [_observe_by(self.checks, block)])

    def observe_all(self, blocks: Iterable[Block]) -> Generator[Tally, None, None]:
        """Yield each block's total in order, reading ahead while threads observe."""
        cpu.keep_freed_memory()
        if self.threads == 1 or (isinstance(self.plan, SplitPlan) and self.plan.count == 1):
            yield from map(self.observe, blocks)
            return
        pool = ThreadPoolExecutor(self.threads)
        pending: deque[tuple[int, list[Future[Tally]]]] = deque()
        # Checks share their views of a block, and would wait for each other's. So a block is one
        # task, but for the first, which the searches make long and the first look waits for.
        singly = [{name: check} for name, check in self.checks.items()]

        def oldest() -> Tally:
            size, work = pending.popleft()
            return self._total(size, [future.result() for future in work])

        try:
            try:
                for block in blocks:
                    groups = [self.checks] if block.index else singly
                    work = [pool.submit(_observe_by, checks, block) for checks in groups]
                    pending.append((block.size, work))
                    if len(pending) > min(self.threads, _MOST_PENDING):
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
        early = self._judged([kind for kind in self.kinds if kind.early], total, share)
        if not any(finding.verdict in gating for finding in early.values()):
            return None
        return [early.get(k.name) or self._judge(k, total, share) for k in self.kinds]

    def judge(self, total: Tally) -> list[Finding]:
        """Return every finding once the draws are all in."""
        return list(self._judged(self.kinds, total, FINAL_SHARE).values())

    def _total(self, size: int, parts: list[Tally]) -> Tally:
        watchdog.tick()
        return {"draws": size} | {name: tally for part in parts for name, tally in part.items()}

    def _judged(self, kinds: list[type[Check]], total: Tally, share: float) -> dict[str, Finding]:
        """Each one's finding. Those that may be judged apart are, while the rest are here."""
        judge = functools.partial(self._judge, total=total, share=share)
        with ThreadPoolExecutor(max(self.threads - 1, 1)) as pool:
            apart = {k: pool.submit(judge, k) for k in kinds if k.apart and self.threads > 1}
            found = {kind: judge(kind) for kind in kinds if kind not in apart}
            for kind, future in reversed(apart.items()):
                found[kind] = judge(kind) if future.cancel() else future.result()
        return {kind.name: found[kind] for kind in kinds}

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


def _observe_by(checks: dict[str, Check], block: Block) -> Tally:
    tallies = {name: _observe(check, block) for name, check in checks.items()}
    return {name: tally for name, tally in tallies.items() if tally is not None}


def _observe(check: Check, block: Block) -> Tally | None:
    with np.errstate(all="ignore"):
        return check.observe(block)
