"""Every call into a user's code goes through `guarded`, or `trusted` if it is not the subject's.

A worker process keeps a note of whose code is running and by when it must return. Its parent reads
the note, ends a worker that is overdue, and so knows whom a hang or a crash is due to.
"""

from __future__ import annotations

import contextlib
import math
import mmap
import os
import struct
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from rngcheck.core.errors import InputError, RngcheckError, SubjectError

PACKAGE = str(Path(__file__).parents[1]) + os.sep

# The roles in which code runs.
HARNESS, SUBJECT, TRUSTED, FED, WAITING = range(5)


@dataclass(frozen=True)
class Limits:
    """The seconds that one call may take, by its role."""

    subject: float
    trusted: float
    harness: float
    firm: bool
    """Whether the user set them. If not, code that is known to be slow is given more."""


class Note(NamedTuple):
    """The call that is due first. `mixed` says that other threads run code in another role."""

    deadline: float = math.inf
    limit: float = math.inf
    role: int = HARNESS
    mixed: bool = False
    what: str = ""

    def packed(self) -> bytes:
        return NOTE.pack(*self[:-1], self.what.encode(errors="replace"))

    @classmethod
    def read(cls, packed: bytes) -> Note:
        deadline, limit, role, mixed, what = NOTE.unpack(packed)
        return cls(deadline, limit, role, mixed, what.rstrip(b"\0").decode(errors="ignore"))


NOTE = struct.Struct("ddB?1000s")


@dataclass
class Watchdog:
    """It does nothing until a worker process gives it a `page` to write on."""

    page: mmap.mmap | None = None
    limits: Limits | None = None
    expendable: bool = False
    """Whether this process may be put at risk: if it dies, its task is done again."""
    _slow: float = 0.0
    _running: dict[int, Note] = field(default_factory=dict)
    _lock: threading.RLock = field(default_factory=threading.RLock)

    def reset(self, limits: Limits | None) -> None:
        """Begin a task, or with None end it."""
        self.limits, self._slow = limits, 0.0
        self.tick()

    def expect(self, seconds: float) -> None:
        """Allow for calls that should take this long."""
        if self.limits and not self.limits.firm:
            self._slow = max(self._slow, 20 * seconds)

    def tick(self) -> None:
        """Start this thread's clock afresh."""
        if self.page is not None:
            self._write(self._running.get(threading.get_ident()))

    @contextlib.contextmanager
    def running(self, role: int, what: str = "") -> Iterator[None]:
        """Note who runs. A call of the subject's counts as part of whatever made it."""
        outer = self._running.get(threading.get_ident())
        if self.page is None or (outer is not None and role == SUBJECT):
            yield
            return
        self._write(Note(role=role, what=what))
        try:
            yield
        finally:
            self._write(outer)

    def _write(self, note: Note | None) -> None:
        assert self.page is not None
        with self._lock:
            if note is None:
                self._running.pop(threading.get_ident(), None)
            else:
                self._running[threading.get_ident()] = self._timed(note)
            notes = self._running.values()
            first = min(notes, default=None) or self._timed(Note())
            self.page[:] = first._replace(mixed=len({each.role for each in notes}) > 1).packed()

    def _timed(self, note: Note) -> Note:
        if self.limits is None or note.role == WAITING:
            return note
        by_role = {SUBJECT: self.limits.subject, HARNESS: self.limits.harness}
        limit = max(by_role.get(note.role, self.limits.trusted), self._slow)
        return note._replace(deadline=time.monotonic() + limit, limit=limit)


watchdog = Watchdog()


@contextlib.contextmanager
def guarded(what: str) -> Iterator[Callable[[], None]]:
    """Turn whatever the enclosed calls raise into a `SubjectError`, and watch them for a hang.

    `what` is "sampler", "generator" or the like. Call the value between one call and the next.
    """
    try:
        with watchdog.running(SUBJECT, what):
            yield watchdog.tick
    except (RngcheckError, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise SubjectError(f"the {what} {describe(error)}", user_traceback(error)) from None


@contextlib.contextmanager
def trusted(what: str) -> Iterator[Callable[[], None]]:
    """As `guarded`, for a target, reference, factory or import: its fault is an `InputError`.

    That holds for all that it calls, `guarded` or not.
    """
    try:
        with watchdog.running(TRUSTED, what):
            yield watchdog.tick
    except (InputError, KeyboardInterrupt):
        raise
    except SubjectError as error:
        raise InputError(f"in the {what}, {error.message.rstrip('.')}. {_MEND}") from None
    except BaseException as error:
        raise InputError(f"the {what} {describe(error).rstrip('.')}. {_MEND}") from error


_MEND = "That is no fault of the subject's. Correct it, and audit again."


def describe(error: BaseException) -> str:
    """Say what a call did, as in "raised ValueError: math domain error"."""
    if isinstance(error, SystemExit):
        return f"called exit({error.code!r})"
    return f"raised {type(error).__name__}: {error}"[:1000].removesuffix(": ")


def user_traceback(error: BaseException) -> str:
    """Format the traceback without rngcheck's own frames."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [
        frame
        for frame in report.stack
        if not frame.filename.startswith(PACKAGE) and frame.filename != contextlib.__file__
    ]
    return "".join(report.format())[-8000:]
