"""Shows how far an audit has come: a bar on a terminal, plain lines elsewhere."""

from __future__ import annotations

import contextlib
import os
import sys
import threading
import time
from typing import TYPE_CHECKING, Self

from rngcheck.core.records import SubjectResult
from rngcheck.report import summary
from rngcheck.report.text import encodable, printable

if TYPE_CHECKING:
    import rich.progress

SECONDS_BETWEEN_LINES = 10.0


class Progress:
    """A context manager that any thread may report to. It writes to standard error."""

    def __init__(self, total_subjects: int, quiet: bool = False) -> None:
        self._total, self._quiet, self._stream = total_subjects, quiet, sys.stderr
        self._done = 0
        self._running: dict[str, float] = {}
        self._lock = threading.Lock()
        self._last_line = time.monotonic()
        self._bar: rich.progress.Progress | None = None

    def __enter__(self) -> Self:
        if not self._quiet and self._stream.isatty() and os.environ.get("TERM") != "dumb":
            self._bar = self._new_bar()
            self._bar.add_task("", total=self._total, done=0)
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()

    def advance(self, name: str, fraction: float) -> None:
        """Record that this fraction of a subject, from 0 to 1, is now done."""
        with self._lock:
            self._running[name] = fraction = min(max(fraction, 0.0), 1.0)
            due = time.monotonic() - self._last_line >= SECONDS_BETWEEN_LINES
            self._show(name, f"{name}: {fraction:.0%}" if due else "")

    def finished(self, subject: SubjectResult) -> None:
        """Record a subject's verdict."""
        with self._lock:
            self._done += 1
            self._running.pop(subject.name, None)
            outcome = summary.STATUSES[summary.status(subject)]
            line = f"{subject.name}: {outcome} ({summary.duration(subject.seconds)})"
            self._show(next(iter(self._running), ""), line)

    def _show(self, name: str, line: str) -> None:
        if self._bar is not None:
            self._bar.update(
                self._bar.task_ids[0],
                completed=self._done + sum(self._running.values()),
                description=encodable(printable(name), self._stream),
                done=self._done,
            )
        elif line and not self._quiet:
            self._last_line = time.monotonic()
            line = printable(f"[{self._done}/{self._total}] {line}")
            with contextlib.suppress(OSError):  # a closed log must not end the audit
                print(encodable(line, self._stream), file=self._stream, flush=True)

    def _new_bar(self) -> rich.progress.Progress:
        from rich import progress
        from rich.console import Console
        from rich.table import Column

        name = Column(no_wrap=True, overflow="crop", ratio=1)
        return progress.Progress(
            progress.BarColumn(24),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.fields[done]}/{task.total}"),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False, table_column=name),
            console=Console(file=self._stream),
            expand=True,
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
            redirect_stderr=False,
        )
