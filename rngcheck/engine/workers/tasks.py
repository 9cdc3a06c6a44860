"""The tasks of a worker process. A subject's recipe goes in; tallies and results come out."""

from __future__ import annotations

import contextlib
import faulthandler
import functools
import mmap
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import loky.process_executor

from rngcheck.core.errors import InputError
from rngcheck.core.guard import TRUSTED, Limits, describe, watchdog
from rngcheck.core.loading import adopt_files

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


_folder = Path()
_keepers: list[subprocess.Popen[bytes]] = []


def start(folder: str, parent: int) -> None:
    """Cut this process off from the terminal, and leave word in `folder` if it dies."""
    global _folder
    _folder = Path(folder)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
        for number in (signal.SIGVTALRM, signal.SIGUSR2):
            signal.signal(number, signal.SIG_DFL)
    (_folder / "pid").write_text(str(os.getpid()))
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    last_words = os.open(_folder / "last-words", os.O_WRONLY | os.O_CREAT)
    faulthandler.enable(last_words, all_threads=False)
    with (_folder / "note").open("r+b") as note:
        watchdog.page = mmap.mmap(note.fileno(), 0)
    # Or loky would take the import of PyTorch or JAX for a leak, and start the worker again.
    loky.process_executor._MAX_MEMORY_LEAK_SIZE = sys.maxsize
    sys.meta_path.insert(0, _Importing())
    if os.name != "posix":
        threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()
        return
    faulthandler.register(signal.SIGUSR2, last_words, all_threads=True, chain=True)
    # A thread could not act while native code holds the interpreter lock. This shell ends the
    # process group once the parent's end of the lifeline closes, however that comes about.
    lifeline = os.open(_folder / "lifeline", os.O_RDONLY | os.O_NONBLOCK)
    os.set_blocking(lifeline, True)
    keeper = ["/bin/sh", "-c", "read _; kill -s KILL 0"]
    _keepers.append(subprocess.Popen(keeper, stdin=lifeline, stderr=subprocess.DEVNULL))
    os.close(lifeline)


class _Importing:
    """Finds no module, but restarts the clock at each new one: a long import is no hang."""

    loaded = 0

    def find_spec(self, *_: Any) -> None:
        if len(sys.modules) > self.loaded:
            self.loaded = len(sys.modules)
            watchdog.tick()


def _leave_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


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


def _report_progress(fraction: float) -> None:
    (_folder / "progress").write_text(f"{fraction:.4f}")
