"""Feeds a sampler chosen uniforms, which may send it into an endless loop or crash it.

Each call runs under a limit on CPU time, which a busy machine does not affect. That interrupts a
loop in Python. A loop in compiled code or a crash costs a process, so the calls are made:

- in a worker, which is there to be lost. Its task is then done again in the next way;
- in a spare process, which is started afresh and never forked, and is kept for later audits;
- or, for a sampler that cannot be sent there, in this one. It is then not `safe`, and is given no
  uniform so rare that a correct sampler may trip on it.
"""

from __future__ import annotations

import contextlib
import copy
import functools
import signal
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.adapters.bench import Bench
from rngcheck.adapters.spare import Lost, Spare, spare
from rngcheck.core.errors import RngcheckError, SubjectError
from rngcheck.core.guard import FED, WAITING, watchdog
from rngcheck.generators.scripted import Scripted
from rngcheck.targets.base import Target

_LEAST_PATIENCE = 0.25
_SLOWDOWN = 200
_MANY = 100


class Unfeedable(Exception):
    """The sampler cannot be given chosen uniforms. The message says why."""


@dataclass(frozen=True)
class Script:
    """One call for `n` draws, on a generator that serves `words`, then sound ones from `seed`."""

    words: np.ndarray
    n: int
    seed: int
    patience: float = 1.0
    """A multiple of the usual limit on its time."""


@dataclass(frozen=True)
class Outcome:
    """The draws and how many words they took; or else what the sampler did instead."""

    values: np.ndarray | None = None
    used: int = 0
    seconds: float = 0.0
    trouble: str = ""
    traceback: str = ""
    hung: bool = False


_HUNG = Outcome(trouble="never returns", hung=True)


def _plain(n: int, seed: int = 0) -> Script:
    return Script(np.zeros(0, np.uint64), n, seed)


class Feeder:
    """`used` is how many words the sampler commonly takes for one draw."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        if not bench.reproducible:
            raise Unfeedable("the sampler does not draw on the generator alone")
        if not hasattr(signal, "setitimer"):
            raise Unfeedable("feeding chosen uniforms needs a CPU timer, which this system lacks")
        plain = [self.call(_plain(1, seed)) for seed in range(3)]
        if not all(outcome.used for outcome in plain):
            raise Unfeedable("the sampler works only on NumPy's own engines, or takes no uniform")
        self.used = sorted(outcome.used for outcome in plain)[1]
        self._seconds = sorted(outcome.seconds for outcome in plain)[1]
        self._sample = self.call(_plain(3))
        if self._sample.used == self.used and self.call(_plain(_MANY)).used == self.used:
            raise Unfeedable("the sampler takes only a seed from the generator")

    @property
    def safe(self) -> bool:
        """Whether a crash or a loop in compiled code does no harm."""
        return watchdog.expendable or self._spare is not None

    def call(self, script: Script) -> Outcome:
        """Run a script of ordinary uniforms."""
        return _call(self.bench, script)

    def feed(self, scripts: Sequence[Script]) -> list[Outcome]:
        """Run the scripts, up to and including the first that hangs or crashes."""
        outcomes: list[Outcome] = []
        for script in scripts:
            usual = max(_LEAST_PATIENCE, self._seconds * (_SLOWDOWN + 10 * script.n))
            try:
                outcomes.append(self._feed(script, script.patience * usual))
            except Lost as lost:
                del self._spare
                if lost.stalled:
                    raise Unfeedable("the sampler stalls when it is fed chosen uniforms") from None
                return [
                    *outcomes,
                    _HUNG if lost.hung else Outcome(trouble="crashes the interpreter"),
                ]
            if outcomes[-1].hung:
                break
        return outcomes

    def _feed(self, script: Script, seconds: float) -> Outcome:
        if watchdog.expendable:
            with watchdog.running(FED):
                return _call_in_spare(self.bench, script, seconds)
        if self._spare is not None:
            with watchdog.running(WAITING):
                return self._spare.ask(
                    self._light, _call_in_spare, script, seconds, patience=seconds
                )
        if threading.current_thread() is not threading.main_thread():
            raise Unfeedable("the sampler cannot be sent to another process, nor interrupted here")
        return _call_within(self.bench, script, seconds)

    @functools.cached_property
    def _light(self) -> Bench:
        """The bench without its law, which would have the spare process import SciPy."""
        bench = copy.copy(self.bench)
        if type(bench.target).encode is Target.encode:
            bench.target = Target()
        return bench

    @functools.cached_property
    def _spare(self) -> Spare | None:
        """The spare process, if the sampler does there just what it does here."""
        process = spare()
        # One that has served before may hold a module as it was before an edit.
        for _ in range(1 + process.seasoned):
            try:
                with watchdog.running(WAITING):
                    there = process.ask(self._light, _call, _plain(3))
            except Lost as lost:
                if lost.unsent:
                    return None
            else:
                if there.used == self._sample.used and _same(there.values, self._sample.values):
                    return process
            process.close()
        return None


def prepare_to_feed(bench: Bench) -> None:
    """Let the spare process start while the draws are made."""
    if bench.reproducible and not watchdog.expendable and hasattr(signal, "setitimer"):
        spare().start(__name__)


def _same(first: np.ndarray | None, second: np.ndarray | None) -> bool:
    return first is not None and second is not None and np.array_equal(first, second, True)


def _call(bench: Bench, script: Script) -> Outcome:
    generator, start = Scripted(script.words, script.seed), time.thread_time()
    try:
        values = bench.run(generator, [script.n])
    except SubjectError as error:
        trouble = error.message.removeprefix("the sampler ").replace("raised", "raises", 1)
        return Outcome(trouble=trouble, traceback=error.traceback)
    except RngcheckError:
        return Outcome()
    return Outcome(values, generator.used or 0, time.thread_time() - start)


class _Overdue(KeyboardInterrupt):
    """Like Ctrl-C, it gets past the sampler's own `except Exception`."""


def _call_within(bench: Bench, script: Script, seconds: float) -> Outcome:
    """Run a script, and interrupt it after this much CPU time."""
    running = True

    def interrupt(*_: Any) -> None:
        if running:
            raise _Overdue

    with warnings.catch_warnings(action="ignore"), _timer(interrupt, seconds):
        try:
            outcome = _call(bench, script)
            running = False
        except _Overdue:
            running, outcome = False, _HUNG
    return outcome


def _call_in_spare(bench: Bench, script: Script, seconds: float) -> Outcome:
    """The same, in a process that is ended by SIGVTALRM if it cannot be interrupted."""
    signal.setitimer(signal.ITIMER_VIRTUAL, 1.25 * seconds + 0.1)
    try:
        return _call_within(bench, script, seconds)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


@contextlib.contextmanager
def _timer(handler: Any, seconds: float) -> Iterator[None]:
    """Call the handler each time that this much CPU time is spent. A profiler's timer is kept."""
    before = signal.signal(signal.SIGPROF, handler)
    left = signal.setitimer(signal.ITIMER_PROF, seconds, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        if before is not None:
            signal.signal(signal.SIGPROF, before)
            signal.setitimer(signal.ITIMER_PROF, *left)
