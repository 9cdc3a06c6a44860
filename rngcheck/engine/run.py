"""Runs one subject from start to verdict in this process."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable

from rngcheck.checks.tally import Tally, merge
from rngcheck.engine.decide import decide, misbehaved
from rngcheck.engine.session import Session, looks
from rngcheck.engine.subject import Subject
from rngcheck.errors import SubjectError
from rngcheck.results import SubjectResult


def run_subject(subject: Subject, threads: int = 1) -> SubjectResult:
    """Audit a subject here, observing its blocks on `threads` threads."""
    try:
        with contextlib.closing(subject.open()) as plan:
            session = Session(plan, subject.options)

            def judge(total: Tally, share: float | None) -> SubjectResult | None:
                findings = session.judge(total) if share is None else session.look(total, share)
                return decide(subject, session, total["draws"], findings) if findings else None

            totals = session.observe_all(plan.blocks(), threads)
            return accumulate(totals, plan.draws, plan.first_look, judge)
    except SubjectError as error:
        return misbehaved(subject, error)


def accumulate(
    totals: Iterable[Tally],
    draws: int | None,
    first_look: int | None,
    judge: Callable[[Tally, float | None], SubjectResult | None],
) -> SubjectResult:
    """Add up totals, looking now and then for a certain failure, and return the result.

    `judge` is given an early look's share of alpha, and None for the final one.
    """
    total: Tally = {"draws": 0}
    schedule = looks(first_look)
    due, share = next(schedule)
    for part in totals:
        total = merge(total, part)
        if due <= total["draws"] != draws:
            if result := judge(total, share):
                return result
            due, share = next(schedule)
    result = judge(total, None)
    assert result is not None
    return result
