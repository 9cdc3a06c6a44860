"""One worker process. It has a pool to itself, so that its death costs only the task it had."""

from __future__ import annotations

import contextlib
import gc
import importlib
import os
import re
import signal
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, wait
from pathlib import Path
from typing import Any

from loky import ProcessPoolExecutor

from rngcheck.core.errors import RngcheckError, SubjectError
from rngcheck.core.guard import PACKAGE
from rngcheck.engine.workers import tasks

_DEFAULTS = {
    # Workers are the parallelism. Threads within them would only compete.
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # Otherwise glibc returns each block's arrays to the system, and faults them in again.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**27),
}
_FRAME = re.compile(r'  File "(?P<file>.*)", line (?P<line>\d+) in (?P<name>.*)')


class WorkerProcess:
    """The process is spawned, not forked, and does not import the caller's main module."""

    def __init__(self, environment: dict[str, str] | None = None) -> None:
        self._environment = {name: os.environ.get(name, value) for name, value in _DEFAULTS.items()}
        self._environment |= environment or {}
        self._pool: ProcessPoolExecutor | None = None
        self._lock, self._closed = threading.Lock(), False

    def warm(self, *modules: str) -> None:
        """Start the process and have it import these, without waiting for it."""
        for module in modules:
            self._submit(_import, module)

    def call(self, *task: Any, advance: Callable[[float], None] | None = None) -> Any:
        """Run `tasks.perform(*task)`. A crash or a hang is raised as a `SubjectError`."""
        future, folder = self._submit(tasks.perform, *task)
        while not wait([future], 0.25).done:
            if self._closed:
                raise RngcheckError("the audit was stopped")
            with contextlib.suppress(OSError, ValueError):
                if advance:
                    advance(float((folder / "progress").read_text()))
        try:
            (folder / "progress").unlink(missing_ok=True)
            return future.result()
        except BrokenExecutor as error:
            log = folder / "last-words"
            death = (
                _cause_of_death(log.read_text(errors="replace"), error) if log.exists() else error
            )
            self._stop()
            raise death from None

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _submit(self, *call: Any) -> tuple[Any, Path]:
        with self._lock:
            if self._closed:
                raise RngcheckError("the audit was stopped")
            if self._pool is None:
                self._folder = tempfile.TemporaryDirectory(
                    prefix="rngcheck-", ignore_cleanup_errors=True
                )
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
            self._folder.cleanup()


def _import(module: str) -> None:
    gc.disable()
    try:
        importlib.import_module(module)
    finally:
        gc.freeze()
        gc.enable()


def _cause_of_death(last_words: str, error: BaseException) -> SubjectError:
    """Read faulthandler's report: the main thread comes last, with its newest frame first."""
    frames = list(_FRAME.finditer(last_words.rpartition("(most recent call first)")[2]))
    ours = next((i for i, frame in enumerate(frames) if frame["file"].startswith(PACKAGE)), None)
    lines = [f'  File "{f["file"]}", line {f["line"]}, in {f["name"]}\n' for f in frames[:ours]]
    traceback = "Traceback (most recent call last):\n" + "".join(reversed(lines)) if lines else ""
    if timeout := re.match(r"Timeout \((\d+):(\d+):([\d.]+)\)", last_words):
        hours, minutes, seconds = map(float, timeout.groups())
        limit = (3600 * hours + 60 * minutes + seconds) / 1.05
        message = f"it hung: a call had not returned after {limit:.4g} s. If it is only slow,"
        return SubjectError(f"{message} raise --timeout.", traceback)
    if fatal := re.match(r"Fatal Python error: (.*)", last_words):
        return SubjectError(f"it crashed the interpreter: {fatal[1]}.", traceback)
    status = re.search(r"\{(\w+)\((-?\d+)\)\}", str(error))
    how = (
        ""
        if not status
        else f" by {status[1]}"
        if "SIG" in status[1]
        else f" with code {status[2]}"
    )
    return SubjectError(f"it ended the interpreter{how}.")
