"""The tasks of a worker process. A subject's recipe goes in; tallies and results come out."""

from __future__ import annotations

import contextlib
import faulthandler
import functools
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rngcheck.core.guard import watchdog
from rngcheck.core.loading import adopt_files

if TYPE_CHECKING:
    from rngcheck.checks.tally import Tally
    from rngcheck.core.records import SubjectResult
    from rngcheck.engine.panel import Panel
    from rngcheck.subjects.base import Subject

DEFAULT_TIMEOUT = 60.0
WORTH_SPLITTING = 1.5
"""Seconds of work. Below this, starting another worker costs more than it saves."""


@dataclass(frozen=True)
class Parcel:
    """A pickled subject, with the text of the files that its specs name."""

    subject: bytes
    files: tuple[tuple[str, tuple[str, bytes]], ...]
    timeout: float | None


@dataclass(frozen=True)
class Outline:
    """A subject that is worth sharing out: its tasks, and the number of draws that was settled."""

    parts: list[range]
    draws: int | None
    first_look: int | None
    capped: bool


_folder = Path()


def start(folder: str, parent: int) -> None:
    """Cut this process off from the terminal, and leave word in `folder` if it dies."""
    global _folder
    _folder = Path(folder)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
    (_folder / "pid").write_text(str(os.getpid()))
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    watchdog.log = (_folder / "last-words").open("w")
    faulthandler.enable(watchdog.log, all_threads=False)
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _leave_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    if hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def perform(task: Callable[..., Any], parcel: Parcel, *args: Any) -> Any:
    """Run one of the tasks below under the parcel's time limit."""
    adopt_files(dict(parcel.files))
    watchdog.seconds, watchdog.firm = parcel.timeout or DEFAULT_TIMEOUT, parcel.timeout is not None
    return task(parcel, *args)


def begin(parcel: Parcel, workers: int, threads: int, eager: bool) -> SubjectResult | Outline:
    """Open the subject. Run it to its end, unless several workers would do that sooner."""
    from rngcheck.engine import one_subject
    from rngcheck.subjects.base import SplitPlan

    # The same recipe may have been audited before, and a plan is not to be read twice.
    _opened.cache_clear()
    subject, panel = _opened(parcel)
    plan = panel.plan
    if (
        isinstance(plan, SplitPlan)
        and plan.splits
        and min(plan.count, workers) > 1
        and (eager or plan.seconds > WORTH_SPLITTING)
    ):
        return Outline(plan.parts(), plan.draws, plan.first_look, plan.capped)
    with contextlib.closing(plan):
        return one_subject.finish(subject, panel, threads, _report_progress)


def observe(parcel: Parcel, part: range) -> Tally:
    from rngcheck.engine import one_subject

    return one_subject.observe_part(_opened(parcel)[1], part)


def judge(parcel: Parcel, total: Tally, share: float | None) -> SubjectResult | None:
    from rngcheck.engine import one_subject

    return one_subject.judge(*_opened(parcel), total, share)


@functools.lru_cache(maxsize=4)
def _opened(parcel: Parcel) -> tuple[Subject, Panel]:
    from rngcheck.engine.panel import Panel

    subject = pickle.loads(parcel.subject)
    return subject, Panel(subject.open(), subject.options)


def _report_progress(fraction: float) -> None:
    (_folder / "progress").write_text(f"{fraction:.4f}")
