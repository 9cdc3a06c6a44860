"""Runs one subject from start to verdict in this process."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterable
from itertools import islice

from rngcheck.checks.tally import Tally, merge
from rngcheck.core.errors import SubjectError
from rngcheck.core.records import SubjectResult
from rngcheck.engine.panel import Panel
from rngcheck.engine.schedule import Advance, accumulate
from rngcheck.engine.verdict import decide, misbehaved
from rngcheck.subjects.base import SplitPlan, Subject


def run_subject(
    subject: Subject, threads: int = 1, advance: Advance | None = None
) -> SubjectResult:
    """Audit a subject here, observing its blocks on `threads` threads."""
    try:
        with contextlib.closing(subject.open()) as plan:
            return finish(subject, Panel(plan, subject.options, threads), advance)
    except SubjectError as error:
        return misbehaved(subject, subject.card(), error)


def finish(subject: Subject, panel: Panel, advance: Advance | None) -> SubjectResult:
    """Run a subject that is already open."""
    plan = panel.plan
    with contextlib.closing(panel.observe_all(plan.blocks())) as blocks:
        totals: Iterable[Tally] = blocks
        if isinstance(plan, SplitPlan):
            # Added in the same groups as on workers, for the very same sums.
            totals = (functools.reduce(merge, islice(blocks, len(part))) for part in plan.parts())
        verdict = functools.partial(judge, subject, panel)
        return accumulate(totals, plan.draws, plan.first_look, verdict, advance)


def observe_part(panel: Panel, part: range) -> Tally:
    """The total of a run of blocks."""
    assert isinstance(panel.plan, SplitPlan)
    return functools.reduce(merge, map(panel.observe, map(panel.plan.block, part)))


def judge(
    subject: Subject, panel: Panel, total: Tally, share: float | None
) -> SubjectResult | None:
    """The final result if `share` is None; else a failure certain at that share of alpha."""
    findings = panel.judge(total) if share is None else panel.look(total, share)
    return decide(subject, panel, total["draws"], findings) if findings else None
