"""Runs one subject from start to verdict in this process."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterable
from itertools import islice

from rngcheck.checks.tally import Tally, merge
from rngcheck.engine.decide import decide, misbehaved
from rngcheck.engine.session import Session, looks
from rngcheck.engine.subject import SplitPlan, Subject
from rngcheck.errors import SubjectError
from rngcheck.results import SubjectResult

Advance = Callable[[float], None]


def run_subject(
    subject: Subject, threads: int = 1, advance: Advance | None = None
) -> SubjectResult:
    """Audit a subject here, observing its blocks on `threads` threads."""
    try:
        with contextlib.closing(subject.open()) as plan:
            return finish(subject, Session(plan, subject.options), threads, advance)
    except SubjectError as error:
        return misbehaved(subject, error)


def finish(
    subject: Subject, session: Session, threads: int, advance: Advance | None
) -> SubjectResult:
    """Run a subject that is already open."""
    plan = session.plan
    if isinstance(plan, SplitPlan) and plan.count == 1:
        threads = 1
    with contextlib.closing(session.observe_all(plan.blocks(), threads)) as blocks:
        totals: Iterable[Tally] = blocks
        if isinstance(plan, SplitPlan):
            # Added in the same groups as on workers, for the very same sums.
            totals = (functools.reduce(merge, islice(blocks, len(part))) for part in plan.parts())
        verdict = functools.partial(judge, subject, session)
        return accumulate(totals, plan.draws, plan.first_look, verdict, advance)


def observe_part(session: Session, part: range) -> Tally:
    """The total of a run of blocks."""
    assert isinstance(session.plan, SplitPlan)
    return functools.reduce(merge, map(session.observe, map(session.plan.block, part)))


def judge(
    subject: Subject, session: Session, total: Tally, share: float | None
) -> SubjectResult | None:
    """The final result if `share` is None; else a failure certain at that share of alpha."""
    findings = session.judge(total) if share is None else session.look(total, share)
    return decide(subject, session, total["draws"], findings) if findings else None


def accumulate(
    totals: Iterable[Tally],
    draws: int | None,
    first_look: int | None,
    verdict: Callable[[Tally, float | None], SubjectResult | None],
    advance: Advance | None,
) -> SubjectResult:
    """Add up totals, looking now and then for a certain failure, and return the result."""
    total: Tally = {"draws": 0}
    schedule = looks(first_look)
    due, share = next(schedule)
    for part in totals:
        total = merge(total, part)
        if advance and draws:
            advance(total["draws"] / draws)
        if due <= total["draws"] != draws:
            if result := verdict(total, share):
                return result
            due, share = next(schedule)
    result = verdict(total, None)
    assert result is not None
    return result
