"""Where tasks run: in worker processes here, or in those of a Dask cluster."""

from __future__ import annotations

import contextlib
import logging
import multiprocessing
import os
import queue
import re
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from rngcheck import cpu
from rngcheck.engine.lane import Lane
from rngcheck.errors import InputError, unknown

MAX_JOBS = 256


def cores() -> int:
    """The cores that this process may use, within any container's limit."""
    from loky import cpu_count

    return min(int(cpu_count()), MAX_JOBS)


class Pool:
    """Runs tasks on up to `size` worker processes, each started when it is first needed."""

    eager = False
    """Whether the workers are running anyway, so that even a small subject is worth splitting."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._threads = ThreadPoolExecutor(size)
        self._lanes = [Lane() for _ in range(size)]
        self._idle: queue.LifoQueue[Lane] = queue.LifoQueue()
        for lane in reversed(self._lanes):
            self._idle.put(lane)

    def warm(self, count: int, *modules: str) -> None:
        """Let this many workers import these modules while the caller does its own importing."""
        for lane in self._lanes[:count]:
            lane.warm(*modules)

    def submit(self, *task: Any, advance: Callable[[float], None] | None = None) -> Future[Any]:
        """Queue `worker.perform(*task)`."""
        return self._threads.submit(self._call, task, advance)

    def close(self) -> None:
        """Stop every worker at once, whatever it is doing."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for lane in self._lanes:
            lane.close()

    def _call(self, task: tuple[Any, ...], advance: Callable[[float], None] | None) -> Any:
        lane = self._idle.get()
        try:
            return lane.call(*task, advance=advance)
        finally:
            self._idle.put(lane)


class DaskPool(Pool):
    """Each Dask thread runs its tasks in a lane, so a sampler that crashes kills no Dask worker."""

    eager = True

    def __init__(self, address: str | None, jobs: int | None) -> None:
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
        super().__init__(jobs or sum(self._client.nthreads().values()) + 1)

    def warm(self, count: int, *modules: str) -> None:
        """The cluster's workers start their own lanes."""

    def close(self) -> None:
        super().close()
        with contextlib.suppress(Exception):
            self._client.run(_close_lanes, self._client.id, callback_timeout=5)
        self._stack.close()

    def _call(self, task: tuple[Any, ...], advance: Callable[[float], None] | None) -> Any:
        return self._client.submit(_in_lane, self._client.id, _Sealed(task), pure=False).result()


class _Sealed:
    """Keeps Dask from reading a task's tuples and dicts as a graph."""

    def __init__(self, task: tuple[Any, ...]) -> None:
        self.task, self.fast_sort = task, cpu.VARIABLE in os.environ


_remote_lanes: dict[tuple[str, int], Lane] = {}


def _in_lane(client: str, sealed: _Sealed) -> Any:
    # A Dask worker is a daemon process by default, and those may not have children.
    multiprocessing.current_process().daemon = False
    key = client, threading.get_ident()
    if key not in _remote_lanes:
        # The client's choice, since it changes the last bit of NumPy's exp and log.
        _remote_lanes[key] = Lane(cpu.fast_sort_environment() if sealed.fast_sort else None)
    return _remote_lanes[key].call(*sealed.task)


def _close_lanes(client: str) -> None:
    for key in [key for key in _remote_lanes if key[0] == client]:
        _remote_lanes.pop(key).close()


def open_pool(jobs: int | None, scheduler: str | None) -> Pool:
    """The pool for `--jobs` and `--scheduler`."""
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise InputError(f"jobs must be a whole number from 1 to {MAX_JOBS}, not {jobs!r}.")
    if scheduler in (None, "local"):
        return Pool(jobs or cores())
    if scheduler == "dask":
        return DaskPool(None, jobs)
    if re.fullmatch(r"(tcp|tls)://\S+:\d+", scheduler):
        return DaskPool(scheduler, jobs)
    remedy = "Give local, dask, or a cluster's address as tcp://host:port."
    raise unknown("scheduler", scheduler, ["local", "dask"], remedy)
