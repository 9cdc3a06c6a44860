"""The tasks of a worker process. A subject's recipe goes in; tallies and results come out."""

from __future__ import annotations

import contextlib
import functools
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rngcheck.core.errors import InputError
from rngcheck.core.guard import TRUSTED, Limits, describe, watchdog
from rngcheck.core.loading import adopt_files
from rngcheck.engine.workers.child import report_progress

if TYPE_CHECKING:
    from rngcheck.checks.tally import Tally
    from rngcheck.core.records import SubjectResult
    from rngcheck.engine.panel import Panel
    from rngcheck.subjects.base import Subject

DEFAULT_TIMEOUT = 60.0
LEAST_TRUSTED_TIMEOUT = 10.0
"""However short the timeout, a factory or a target's tables may take this long."""
WORTH_SPLITTING = 1.5
"""Seconds of work. Below this, starting another worker costs more than it saves."""


class Unsendable(InputError):
    """A subject cannot be pickled here, or cannot be unpickled in a worker."""

    @classmethod
    def because(cls, name: str, reason: object) -> Unsendable:
        return cls(
            f"{name} cannot be sent to a worker process: {reason}. "
            "Use jobs=1 without a timeout, or name it by a spec such as file.py:attr."
        )


@dataclass(frozen=True)
class Parcel:
    """A pickled subject, with the text of the files that its specs name."""

    subject: bytes
    files: tuple[tuple[str, tuple[str, bytes]], ...]
    limits: Limits
    careful: bool = False
    """Whether a worker has died of a chosen uniform, so that they are now fed elsewhere."""


def limits_for(timeout: float | None) -> Limits:
    """rngcheck's own steps have a limit too, in case one reaches a user's code by another way."""
    seconds = timeout or DEFAULT_TIMEOUT
    return Limits(
        subject=seconds,
        trusted=max(seconds, LEAST_TRUSTED_TIMEOUT),
        harness=max(5 * seconds, 2 * DEFAULT_TIMEOUT),
        firm=timeout is not None,
    )


@dataclass(frozen=True)
class Outline:
    """A subject that is worth sharing out: its tasks, and the number of draws that was settled."""

    parts: list[range]
    draws: int | None
    first_look: int | None
    capped: bool


def perform(task: Callable[..., Any], parcel: Parcel, *args: Any) -> Any:
    """Run one of the tasks below under the parcel's time limits."""
    adopt_files(dict(parcel.files))
    watchdog.expendable = not parcel.careful
    watchdog.reset(parcel.limits)
    try:
        return task(parcel, *args)
    finally:
        watchdog.reset(None)


def apply(parcel: Parcel, function: Callable[..., Any], *args: Any) -> Any:
    return function(_unpack(parcel), *args)


def begin(parcel: Parcel, workers: int, threads: int, eager: bool) -> SubjectResult | Outline:
    """Open the subject. Run it to its end, unless several workers would do that sooner."""
    from rngcheck.engine import one_subject
    from rngcheck.subjects.base import SplitPlan

    # The same recipe may have been audited before, and a plan is not to be read twice.
    _opened.cache_clear()
    subject, panel = _opened(parcel)
    plan, panel.threads = panel.plan, threads
    if (
        isinstance(plan, SplitPlan)
        and plan.splits
        and min(plan.count, workers) > 1
        and (eager or plan.seconds > WORTH_SPLITTING)
    ):
        return Outline(plan.parts(), plan.draws, plan.first_look, plan.capped)
    with contextlib.closing(plan):
        return one_subject.finish(subject, panel, report_progress)


def observe(parcel: Parcel, part: range) -> Tally:
    from rngcheck.engine import one_subject

    return one_subject.observe_part(_opened(parcel)[1], part)


def judge(parcel: Parcel, total: Tally, share: float | None) -> SubjectResult | None:
    from rngcheck.engine import one_subject

    return one_subject.judge(*_opened(parcel), total, share)


def _unpack(parcel: Parcel) -> Any:
    try:
        with watchdog.running(TRUSTED, "import of the audit's code in a worker"):
            return pickle.loads(parcel.subject)
    except (Exception, SystemExit) as error:
        raise Unsendable.because("the subject", f"loading it there {describe(error)}") from None


@functools.lru_cache(maxsize=4)
def _opened(parcel: Parcel) -> tuple[Subject, Panel]:
    from rngcheck.engine.panel import Panel

    subject = _unpack(parcel)
    return subject, Panel(subject.open(), subject.options)
