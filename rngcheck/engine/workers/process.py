"""One worker process, under watch. Its death costs only the task that it had."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import pickle
import queue
import signal
import subprocess
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cloudpickle

from rngcheck.core.errors import RngcheckError
from rngcheck.core.guard import Note
from rngcheck.engine.workers import tasks
from rngcheck.engine.workers.deaths import FedToDeath, cause_of_death
from rngcheck.engine.workers.launch import Launched

_LOOK_EVERY = 0.25


class InWorker(Exception):
    """The traceback of an error, as it was in the worker."""


class WorkerProcess:
    """It starts when it is first needed, unless it is given one that is `running`."""

    def __init__(
        self, environment: dict[str, str] | None = None, running: Launched | None = None
    ) -> None:
        self._environment, self._running = environment, running
        self._lock, self._closed = threading.Lock(), False

    def warm(self, *modules: str) -> None:
        """Start the process and have it import these, without waiting for it."""
        self._started().warm(*modules)

    def call(
        self,
        task: Callable[..., Any],
        parcel: tasks.Parcel,
        *args: Any,
        advance: Callable[[float], None] | None = None,
    ) -> Any:
        """Run `tasks.perform`. A crash or a hang is raised as the error of whoever was running."""
        try:
            return self._call((tasks.perform, task, parcel, *args), advance)
        except FedToDeath:
            careful = dataclasses.replace(parcel, careful=True)
            return self._call((tasks.perform, task, careful, *args), advance)

    def rest(self) -> None:
        """End the process. A later call starts another."""
        with self._lock:
            if self._running is not None:
                self._running.stop()
            self._running = None

    def close(self) -> None:
        self._closed = True
        self.rest()

    def _call(self, call: tuple[Any, ...], advance: Callable[[float], None] | None) -> Any:
        message, worker = cloudpickle.dumps(call), self._started()
        worker.tell(message)
        value, traceback = pickle.loads(self._watch(worker, advance))
        if traceback is not None:
            raise value from InWorker(traceback)
        return value

    def _watch(self, worker: Launched, advance: Callable[[float], None] | None) -> bytes:
        folder, overdue = Path(worker.folder), None
        # A process that it forked may hold the pipe open after it has died.
        while overdue is None and (worker.process.poll() is None or not worker.answers.empty()):
            with contextlib.suppress(queue.Empty):
                if (answer := worker.answers.get(timeout=_LOOK_EVERY)) is None:
                    break
                (folder / "progress").unlink(missing_ok=True)
                return answer
            note = _note(folder)
            # Read twice, since the worker may have been writing it.
            if note.deadline < time.monotonic() and note == _note(folder):
                overdue = note
                with contextlib.suppress(OSError, AttributeError):
                    os.kill(worker.process.pid, signal.SIGUSR2)
            with contextlib.suppress(OSError, ValueError):
                if advance:
                    advance(float((folder / "progress").read_text()))
        raise self._death(worker, overdue)

    def _death(self, worker: Launched, overdue: Note | None) -> RngcheckError:
        with contextlib.suppress(subprocess.TimeoutExpired):
            worker.process.wait(2)
        folder, last_words = Path(worker.folder), None
        with contextlib.suppress(OSError):
            last_words = (folder / "last-words").read_text(errors="replace")
        note = overdue or _note(folder)
        self.rest()
        if self._closed:
            return RngcheckError("the audit was stopped")
        if last_words is None:
            return RngcheckError(
                f"a worker process ended with code {worker.process.returncode} as it started."
            )
        return cause_of_death(note, last_words, None if overdue else worker.process.returncode)

    def _started(self) -> Launched:
        with self._lock:
            if self._closed:
                raise RngcheckError("the audit was stopped")
            self._running = self._running or Launched(self._environment)
            return self._running


def _note(folder: Path) -> Note:
    with contextlib.suppress(OSError):
        if packed := (folder / "note").read_bytes():
            return Note.read(packed)
    return Note()
