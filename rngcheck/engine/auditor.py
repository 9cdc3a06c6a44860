"""Runs an audit: every subject, here or on a pool's workers."""

from __future__ import annotations

import contextlib
import dataclasses
import datetime
import functools
import platform
import time
import traceback
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, Protocol

import cloudpickle
import numpy
import scipy

from rngcheck.checks.tally import Tally
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.loading import loaded_files
from rngcheck.core.records import AuditRecord, SubjectResult
from rngcheck.engine.one_subject import run_subject
from rngcheck.engine.schedule import Advance, accumulate
from rngcheck.engine.verdict import blamed, misbehaved, undecided
from rngcheck.engine.workers import tasks
from rngcheck.subjects.base import Subject

if TYPE_CHECKING:
    from rngcheck.engine.workers.pool import Pool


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
        self._stopped = False
        self._share = threads
        """The threads that each subject on a worker may use."""

    def audit(self, subjects: Sequence[Subject]) -> AuditRecord:
        started, clock = datetime.datetime.now(datetime.UTC), time.perf_counter()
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
            subjects=tuple(
                results.get(i) or undecided(subject, "the audit was interrupted before it ended.")
                for i, subject in enumerate(subjects)
            ),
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

    def _settle(self, subject: Subject) -> SubjectResult:
        """The subject's result, with the blame for a failure placed if it can be."""
        clock = time.perf_counter()
        try:
            result = self._attempt(subject)
        except InputError as error:
            self.refusals.append(error)
            result = undecided(subject, str(error))
        if result.verdict == "fail" and result.draws and (control := subject.control(result.draws)):
            # The chosen checks may not apply on a sound generator.
            with contextlib.suppress(InputError):
                result = blamed(result, self._attempt(control))
        return dataclasses.replace(result, seconds=time.perf_counter() - clock)

    def _attempt(self, subject: Subject) -> SubjectResult:
        advance = functools.partial(self.watcher.advance, subject.name) if self.watcher else None
        try:
            if self.pool is None or subject.local:
                return run_subject(subject, self.threads, advance)
            return self._on_workers(self.pool, subject, advance)
        except SubjectError as error:
            return misbehaved(subject, error)
        except InputError:
            raise
        except Exception as error:
            reason = f"rngcheck itself failed, with {type(error).__name__}: {error}"
            return undecided(subject, reason, traceback=traceback.format_exc())

    def _on_workers(self, pool: Pool, subject: Subject, advance: Advance | None) -> SubjectResult:
        parcel = pack(subject)
        task = (tasks.begin, parcel, pool.size, self._share, pool.eager)
        outline = pool.submit(*task, advance=advance).result()
        if isinstance(outline, SubjectResult):
            return outline
        if outline.capped:
            parcel = pack(subject.pinned(outline.draws))

        def verdict(total: Tally, share: float | None) -> SubjectResult | None:
            return pool.submit(tasks.judge, parcel, total, share).result()

        with contextlib.closing(_observed(pool, parcel, outline.parts)) as totals:
            return accumulate(totals, outline.draws, outline.first_look, verdict, advance)


def pack(subject: Subject) -> tasks.Parcel:
    """Make a subject ready to travel."""
    try:
        pickled = cloudpickle.dumps(subject)
    except Exception as error:
        raise InputError(
            f"{subject.name} cannot be sent to a worker process: {error}. "
            "Use jobs=1 without a timeout, or name it by a spec such as file.py:attr."
        ) from None
    return tasks.Parcel(pickled, tuple(loaded_files().items()), subject.options.timeout)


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
