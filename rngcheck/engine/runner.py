"""Runs a subject, or a function of one, where it belongs: here, or on a pool's workers."""

from __future__ import annotations

import contextlib
import dataclasses
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any, TypeVar

import cloudpickle

from rngcheck.checks.tally import Tally
from rngcheck.core.loading import loaded_files, note_files
from rngcheck.core.records import SubjectResult
from rngcheck.engine.one_subject import run_subject
from rngcheck.engine.schedule import Advance, accumulate
from rngcheck.engine.workers import tasks
from rngcheck.engine.workers.tasks import Unsendable
from rngcheck.subjects.base import Card, Subject

if TYPE_CHECKING:
    from rngcheck.engine.workers.pool import Pool

T = TypeVar("T")


class Runner:
    """With a pool, none of the user's code runs in this process."""

    def __init__(self, pool: Pool | None) -> None:
        self.pool = pool

    def admit(self, subject: Subject) -> Card:
        """Validate the subject on this machine, which has the files that its specs name."""
        card, files = self.ask(_admit, subject, here=True)
        note_files(files)
        return card

    def ask(
        self, function: Callable[..., T], subject: Subject, *args: Any, here: bool = False
    ) -> T:
        """Return `function(subject, *args)`."""
        if (pool := self._pool_for(subject)) is None:
            return function(subject, *args)
        return _perform(pool, tasks.apply, subject, function, *args, here=here)

    def control(self, subject: Subject, draws: int) -> Subject | None:
        """`subject.control(draws)`, which may have to load a plug-in."""
        changes = self.ask(_control_changes, subject, draws)
        return None if changes is None else dataclasses.replace(subject, **changes)

    def run(self, subject: Subject, threads: int, advance: Advance | None = None) -> SubjectResult:
        """Audit the subject, on several workers if that is sooner done."""
        if (pool := self._pool_for(subject)) is None:
            return run_subject(subject, threads, advance)
        outline = _perform(
            pool, tasks.begin, subject, pool.size, threads, pool.eager, advance=advance
        )
        if isinstance(outline, SubjectResult):
            return outline
        parcel = pack(subject.pinned(outline.draws) if outline.capped else subject)

        def verdict(total: Tally, share: float | None) -> SubjectResult | None:
            return pool.submit(tasks.judge, parcel, total, share).result()

        with contextlib.closing(_observed(pool, parcel, outline.parts)) as totals:
            return accumulate(totals, outline.draws, outline.first_look, verdict, advance)

    def _pool_for(self, subject: Subject) -> Pool | None:
        return self.pool if subject.runs_users_code else None


def pack(subject: Subject) -> tasks.Parcel:
    """Make a subject ready to travel."""
    try:
        pickled = cloudpickle.dumps(subject)
    except Exception as error:
        raise Unsendable.because(subject.name, error) from None
    limits = tasks.limits_for(subject.options.timeout)
    return tasks.Parcel(pickled, tuple(loaded_files().items()), limits)


def _admit(subject: Subject) -> tuple[Card, dict[str, tuple[str, bytes]]]:
    subject.validate()
    return subject.card(), loaded_files()


def _control_changes(subject: Subject, draws: int) -> dict[str, Any] | None:
    if (control := subject.control(draws)) is None:
        return None
    return {name: new for name, new in vars(control).items() if new is not getattr(subject, name)}


def _perform(pool: Pool, task: Any, subject: Subject, *args: Any, **how: Any) -> Any:
    if not subject.local:
        return pool.submit(task, pack(subject), *args, **how).result()
    from rngcheck.engine.workers.lending import Lender  # it imports every reader

    with Lender() as lender:
        parcel = pack(lender.stand_in(subject))
        how["here"] = True
        return lender.serve(pool.submit(task, parcel, *args, **how))


def _observed(pool: Pool, parcel: tasks.Parcel, parts: list[range]) -> Generator[Tally, None, None]:
    """Yield each part's total in order, with just enough under way to keep the workers busy."""
    pending: deque[Future[Any]] = deque()
    try:
        for part in parts:
            pending.append(pool.submit(tasks.observe, parcel, part))
            if len(pending) > 2 * pool.size:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
