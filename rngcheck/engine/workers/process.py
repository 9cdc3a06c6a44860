"""One worker process. It has a pool to itself, so that its death costs only the task it had."""

from __future__ import annotations

import contextlib
import dataclasses
import gc
import importlib
import os
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, wait
from pathlib import Path
from typing import Any

from loky import ProcessPoolExecutor

from rngcheck.core import cpu
from rngcheck.core.errors import RngcheckError
from rngcheck.core.guard import Note
from rngcheck.engine.workers import tasks
from rngcheck.engine.workers.deaths import FedToDeath, cause_of_death

_DEFAULTS = {
    # Workers are the parallelism. Threads within them would only compete.
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # Otherwise glibc returns each block's arrays to the system, and faults them in again.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**27),
}


class WorkerProcess:
    """The process is spawned, not forked, and does not import the caller's main module."""

    def __init__(self, environment: dict[str, str] | None = None) -> None:
        self._environment = {name: os.environ.get(name, value) for name, value in _DEFAULTS.items()}
        self._environment = cpu.marked(self._environment | (environment or {}))
        self._pool: ProcessPoolExecutor | None = None
        self._lock, self._closed = threading.Lock(), False

    def warm(self, *modules: str) -> None:
        """Start the process and have it import these, without waiting for it."""
        for module in modules:
            self._submit(_import, module)

    def call(
        self,
        task: Callable[..., Any],
        parcel: tasks.Parcel,
        *args: Any,
        advance: Callable[[float], None] | None = None,
    ) -> Any:
        """Run `tasks.perform`. A crash or a hang is raised as the error of whoever was running."""
        try:
            return self._watch(*self._submit(tasks.perform, task, parcel, *args), advance)
        except FedToDeath:
            careful = dataclasses.replace(parcel, careful=True)
            return self._watch(*self._submit(tasks.perform, task, careful, *args), advance)

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _watch(self, future: Any, folder: Path, advance: Callable[[float], None] | None) -> Any:
        broken: BaseException | None = None
        while not wait([future], 0.25).done:
            if self._closed:
                raise RngcheckError("the audit was stopped")
            note = _note(folder)
            # Read twice, since the worker may have been writing it.
            if note.deadline < time.monotonic() and note == _note(folder):
                with contextlib.suppress(OSError, AttributeError):
                    os.kill(int((folder / "pid").read_text()), signal.SIGUSR2)
                    wait([future], 2)
                break
            with contextlib.suppress(OSError, ValueError):
                if advance:
                    advance(float((folder / "progress").read_text()))
        else:
            try:
                (folder / "progress").unlink(missing_ok=True)
                return future.result()
            except BrokenExecutor as error:
                note, broken = _note(folder), error
        log = folder / "last-words"
        last_words = log.read_text(errors="replace") if log.exists() else None
        self._stop()
        if broken is not None and last_words is None:
            raise broken
        raise cause_of_death(note, last_words or "", broken)

    def _submit(self, *call: Any) -> tuple[Any, Path]:
        with self._lock:
            if self._closed:
                raise RngcheckError("the audit was stopped")
            if self._pool is None:
                self._folder = tempfile.TemporaryDirectory(
                    prefix="rngcheck-", ignore_cleanup_errors=True
                )
                Path(self._folder.name, "note").write_bytes(Note().packed())
                if os.name == "posix":
                    os.mkfifo(lifeline := Path(self._folder.name, "lifeline"))
                    self._lifeline = os.open(lifeline, os.O_RDWR)
                self._pool = ProcessPoolExecutor(
                    1,
                    initializer=tasks.start,
                    initargs=(self._folder.name, os.getpid()),
                    env=self._environment,
                )
            return self._pool.submit(*call), Path(self._folder.name)

    def _stop(self) -> None:
        with self._lock:
            if self._pool is None:
                return
            # The worker leads a process group, so this reaches whatever a sampler started too.
            with contextlib.suppress(OSError, ValueError, AttributeError):
                os.killpg(int(Path(self._folder.name, "pid").read_text()), signal.SIGKILL)
            self._pool.shutdown(kill_workers=True)
            self._pool = None
            if os.name == "posix":
                os.close(self._lifeline)
            self._folder.cleanup()


def _note(folder: Path) -> Note:
    try:
        return Note.read((folder / "note").read_bytes())
    except OSError:
        return Note()


def _import(module: str) -> None:
    gc.disable()
    try:
        importlib.import_module(module)
    finally:
        gc.freeze()
        gc.enable()
