"""Runs tasks on a Dask cluster."""

from __future__ import annotations

import contextlib
import logging
import os
import threading
from collections.abc import Callable
from typing import Any

from rngcheck.core import cpu
from rngcheck.core.errors import InputError
from rngcheck.engine.workers.launch import Launched
from rngcheck.engine.workers.pool import Pool, cores
from rngcheck.engine.workers.process import WorkerProcess


class DaskPool(Pool):
    """Each Dask thread has a process for its tasks, so a crash kills no Dask worker."""

    eager = True

    def __init__(
        self, address: str | None, jobs: int | None, first: Launched | None = None
    ) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "Dask is not installed. Install rngcheck with its extra, dask."
            ) from None
        with contextlib.ExitStack() as stack:
            if address is None:
                cluster = distributed.LocalCluster(
                    n_workers=jobs or cores(),
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    silence_logs=logging.CRITICAL,
                )
                address = stack.enter_context(cluster)
            try:
                self._client = distributed.Client(address, timeout=10, set_as_default=False)
                stack.enter_context(self._client)
                self._client.wait_for_workers(1, timeout=60)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"cannot use the Dask cluster at {address}: {error} "
                    "Check that its scheduler and a worker are running."
                ) from None
            self._stack = stack.pop_all()
        # One task more than there are threads, so that none waits on the network.
        super().__init__(jobs or sum(self._client.nthreads().values()) + 1, first)

    def warm(self, count: int, *modules: str) -> None:
        """The cluster's workers start their own processes. One here validates the subjects."""
        super().warm(min(count, 1), *modules)

    def close(self) -> None:
        super().close()
        with contextlib.suppress(Exception):
            self._client.run(_close_processes, self._client.id, callback_timeout=5)
        self._stack.close()

    def _call(self, task: tuple[Any, ...], advance: Callable[[float], None] | None) -> Any:
        return self._client.submit(_in_process, self._client.id, _Sealed(task), pure=False).result()


class _Sealed:
    """Keeps Dask from reading a task's tuples and dicts as a graph."""

    def __init__(self, task: tuple[Any, ...]) -> None:
        self.task, self.fast_sort = task, cpu.VARIABLE in os.environ


_remote_processes: dict[tuple[str, int], WorkerProcess] = {}


def _in_process(client: str, sealed: _Sealed) -> Any:
    key = client, threading.get_ident()
    if key not in _remote_processes:
        # The client's choice, since it changes the last bit of NumPy's exp and log.
        _remote_processes[key] = WorkerProcess(
            cpu.fast_sort_environment() if sealed.fast_sort else None
        )
    return _remote_processes[key].call(*sealed.task)


def _close_processes(client: str) -> None:
    for key in [key for key in _remote_processes if key[0] == client]:
        _remote_processes.pop(key).close()
