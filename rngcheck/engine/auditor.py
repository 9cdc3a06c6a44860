"""Runs an audit: every subject, here or on a pool's workers."""

from __future__ import annotations

import contextlib
import dataclasses
import datetime
import functools
import platform
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, cast

import numpy
import scipy

from rngcheck.core.errors import InputError, RngcheckError
from rngcheck.core.records import AuditRecord, SubjectResult
from rngcheck.engine.runner import Runner
from rngcheck.engine.verdict import blamed, failed_to_run, undecided
from rngcheck.subjects.base import Card, Subject

if TYPE_CHECKING:
    from rngcheck.engine.workers.pool import Pool

T = TypeVar("T")


class Watcher(Protocol):
    def advance(self, name: str, fraction: float) -> None: ...

    def finished(self, subject: SubjectResult) -> None: ...


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the result so far."""

    def __init__(self, result: AuditRecord) -> None:
        super().__init__()
        self.result = result


class Auditor:
    """Without a pool, everything runs in the calling thread and `threads` of its own.

    `refusals` collects the bad inputs that showed only once their subjects had begun.
    """

    def __init__(self, pool: Pool | None, threads: int, watcher: Watcher | None = None) -> None:
        self.pool, self.threads, self.watcher = pool, threads, watcher
        self.refusals: list[InputError] = []
        self.runner = Runner(pool)
        self._admitted: dict[int, Card | SubjectResult] = {}
        self._stopped = False
        self._share = threads
        """The threads that each subject on a worker may use."""

    def audit(self, subjects: Sequence[Subject]) -> AuditRecord:
        started, clock = datetime.datetime.now(datetime.UTC), time.perf_counter()
        self.admit(subjects)
        results: dict[int, SubjectResult] = {}
        self._share = max(1, self.threads // len(subjects))
        leaders = ThreadPoolExecutor(self.pool.size + 1 if self.pool else 1)

        def run(index: int) -> None:
            result = self._settle(subjects[index])
            if not self._stopped:
                results[index] = result
                if self.watcher:
                    self.watcher.finished(result)

        try:
            here = [i for i, subject in enumerate(subjects) if subject.local or not self.pool]
            away = [leaders.submit(run, i) for i in sorted(set(range(len(subjects))) - set(here))]
            for index in here:
                run(index)
            for future in away:
                future.result()
        except KeyboardInterrupt:
            self._stopped = True
        finally:
            leaders.shutdown(wait=False, cancel_futures=True)
        result = AuditRecord(
            subjects=tuple(results.get(i) or self._cut_short(s) for i, s in enumerate(subjects)),
            seed=subjects[0].options.seed,
            alpha=max(subject.options.alpha for subject in subjects),
            complete=not self._stopped,
            seconds=time.perf_counter() - clock,
            started=started.isoformat(timespec="seconds"),
            versions={
                "python": platform.python_version(),
                "numpy": numpy.__version__,
                "scipy": scipy.__version__,
            },
        )
        if self._stopped:
            raise Interrupted(result)
        return result

    def admit(self, subjects: Sequence[Subject]) -> None:
        """Refuse whatever can be seen to be wrong before anything is drawn."""
        for subject in subjects:
            if id(subject) not in self._admitted:
                try:
                    self._admitted[id(subject)] = self._admit(subject)
                except InputError as error:
                    if not subject.origin:
                        raise
                    raise InputError(f"{subject.origin}: {error}") from None

    def _admit(self, subject: Subject) -> Card | SubjectResult:
        """Its card; or its result, if its own code has failed already."""
        return _placed(subject, Card(), lambda: self.runner.admit(subject))

    def _cut_short(self, subject: Subject) -> SubjectResult:
        if isinstance(card := self._admitted[id(subject)], SubjectResult):
            return card
        return undecided(subject, card, "the audit was interrupted before it ended.")

    def _settle(self, subject: Subject) -> SubjectResult:
        """The subject's result, with the blame for a failure placed if it can be."""
        clock, card = time.perf_counter(), self._admitted[id(subject)]
        if isinstance(card, SubjectResult):
            return card
        try:
            result = self._attempt(subject, card)
        except InputError as error:
            self.refusals.append(error)
            result = undecided(subject, card, str(error))
        if result.verdict == "fail" and result.draws and not subject.local:
            # The chosen checks may not apply on a sound generator.
            with contextlib.suppress(RngcheckError):
                control = self.runner.control(subject, result.draws)
                if control and isinstance(other := self._admit(control), Card):
                    result = blamed(result, self._attempt(control, other))
        return dataclasses.replace(result, seconds=time.perf_counter() - clock)

    def _attempt(self, subject: Subject, card: Card) -> SubjectResult:
        advance = functools.partial(self.watcher.advance, subject.name) if self.watcher else None
        if subject.explores:
            from rngcheck.engine.exploring.search import explore

            search = functools.partial(explore, cast(Any, subject), card, self.runner, advance)
            return _placed(subject, card, search)
        threads = self.threads if subject.local or not self.pool else self._share
        return _placed(subject, card, lambda: self.runner.run(subject, threads, advance))


def _placed(subject: Subject, card: Card, work: Callable[[], T]) -> T | SubjectResult:
    """What the work returns; or, if it cannot be done, a result that says whose fault that is."""
    try:
        return work()
    except InputError:
        raise
    except Exception as error:
        return failed_to_run(subject, card, error)
