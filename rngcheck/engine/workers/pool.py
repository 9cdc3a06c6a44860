"""Runs tasks in worker processes on this machine."""

from __future__ import annotations

import queue
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from rngcheck.core import cpu
from rngcheck.engine.workers.launch import Launched
from rngcheck.engine.workers.process import WorkerProcess

MAX_JOBS = 256


def cores() -> int:
    """The cores that this process may use, within any container's limit."""
    return min(cpu.usable_cores(), MAX_JOBS)


class Pool:
    """Runs tasks on up to `size` worker processes, each started when it is first needed."""

    eager = False
    """Whether the workers are running anyway, so that even a small subject is worth splitting."""

    def __init__(self, size: int, first: Launched | None = None) -> None:
        self.size = size
        self._threads = ThreadPoolExecutor(size)
        self._processes = [WorkerProcess(running=None if i else first) for i in range(size)]
        self._idle: queue.LifoQueue[WorkerProcess] = queue.LifoQueue()
        for process in reversed(self._processes):
            self._idle.put(process)

    def warm(self, count: int, *modules: str) -> None:
        """Let this many workers import these modules while the caller does its own importing.

        The others are let go until they are needed.
        """
        for process in self._processes[:count]:
            process.warm(*modules)
        for process in self._processes[count:]:
            process.rest()

    def submit(
        self, *task: Any, advance: Callable[[float], None] | None = None, here: bool = False
    ) -> Future[Any]:
        """Queue `tasks.perform(*task)`; if `here`, for a worker on this machine."""
        return self._threads.submit(self._call_here if here else self._call, task, advance)

    def close(self) -> None:
        """Stop every worker at once, whatever it is doing."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.close()

    def _call(self, task: tuple[Any, ...], advance: Callable[[float], None] | None) -> Any:
        return self._call_here(task, advance)

    def _call_here(self, task: tuple[Any, ...], advance: Callable[[float], None] | None) -> Any:
        process = self._idle.get()
        try:
            return process.call(*task, advance=advance)
        finally:
            self._idle.put(process)
