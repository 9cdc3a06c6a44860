"""Chooses the pool that the user asked for."""

from __future__ import annotations

import re

from rngcheck.core.errors import InputError, unknown
from rngcheck.engine.workers.cluster import DaskPool
from rngcheck.engine.workers.launch import Launched
from rngcheck.engine.workers.pool import MAX_JOBS, Pool, cores


def open_pool(jobs: int | None, scheduler: str | None, first: Launched | None = None) -> Pool:
    """The pool for `--jobs` and `--scheduler`. `first` is a worker that has started already."""
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise InputError(f"jobs must be a whole number from 1 to {MAX_JOBS}, not {jobs!r}.")
    if scheduler in (None, "local"):
        return Pool(jobs or cores(), first)
    if scheduler == "dask":
        return DaskPool(None, jobs, first)
    if re.fullmatch(r"(tcp|tls)://\S+:\d+", scheduler):
        return DaskPool(scheduler, jobs, first)
    remedy = "Give local, dask, or a cluster's address as tcp://host:port."
    raise unknown("scheduler", scheduler, ["local", "dask"], remedy)
