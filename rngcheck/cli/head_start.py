"""Starts an audit's first worker before the flags are read, which takes as long as its start."""

from __future__ import annotations

import contextlib
import os
import signal
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rngcheck.engine.workers.launch import Launched

_started: list[Launched] = []


@contextlib.contextmanager
def given(arguments: Sequence[str]) -> Iterator[None]:
    """Prepare for an audit, if the arguments ask for one, and end the worker afterwards."""
    if arguments[:1] == ["audit"] and not {"-h", "--help"} & set(arguments):
        from rngcheck.core import cpu
        from rngcheck.engine.workers.launch import Launched

        # CI cancels a job with this.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        os.environ.update(cpu.fast_sort_environment())
        os.environ.update(cpu.one_thread_environment())
        # Without room for a worker's files, an audit that needs none can still run.
        with contextlib.suppress(OSError):
            _started.append(Launched())
            _started[0].warm("scipy.special", "rngcheck.engine.one_subject")
        cpu.tune_process()
        cpu.share_one_heap()
    try:
        yield
    finally:
        while _started:
            _started.pop().stop()


def worker() -> Launched | None:
    """The worker, if one was started."""
    return _started[0] if _started else None
