"""Feeds a sampler chosen uniforms, in a child process that may hang or crash without harm.

A loop in compiled code cannot be interrupted from Python. So a child is forked, which takes
milliseconds, and runs under a limit on CPU time, which a busy machine does not affect.
"""

from __future__ import annotations

import faulthandler
import gc
import os
import signal
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from typing import NoReturn

import numpy as np

from rngcheck.adapters.bench import Bench
from rngcheck.core.errors import RngcheckError, SubjectError
from rngcheck.core.guard import watchdog
from rngcheck.generators.scripted import Scripted

_LEAST_PATIENCE = 0.25
_SLOWDOWN = 200
_STALLED = 10.0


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


_PLAIN = [Script(np.zeros(0, np.uint64), 1, seed) for seed in range(3)]


class Feeder:
    """`used` is how many words the sampler commonly takes for one draw."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        if not bench.reproducible:
            raise Unfeedable("the sampler does not draw on the generator alone")
        if not hasattr(os, "fork"):
            raise Unfeedable("feeding chosen uniforms needs os.fork, which this system lacks")
        plain = [self.call(script) for script in _PLAIN]
        if not all(outcome.used for outcome in plain):
            raise Unfeedable("the sampler works only on NumPy's own engines, or takes no uniform")
        self.used = sorted(outcome.used for outcome in plain)[1]
        self._seconds = sorted(outcome.seconds for outcome in plain)[1]

    def call(self, script: Script) -> Outcome:
        """Run one script in this process."""
        generator, start = Scripted(script.words, script.seed), time.thread_time()
        try:
            values = self.bench.run(generator, [script.n])
        except SubjectError as error:
            trouble = error.message.removeprefix("the sampler ").replace("raised", "raises", 1)
            return Outcome(trouble=trouble, traceback=error.traceback)
        except RngcheckError:
            return Outcome()
        return Outcome(values, generator.used or 0, time.thread_time() - start)

    def feed(self, scripts: Sequence[Script]) -> list[Outcome]:
        """Run the scripts in a child, up to and including the first that hangs or crashes."""
        # An ordinary call goes first, to show that the sampler works in a child at all.
        scripts = [_PLAIN[0], *scripts]
        reader, writer = Pipe(duplex=False)
        with warnings.catch_warnings(action="ignore"):
            child = os.fork()
        if child == 0:
            self._serve(scripts, writer)
        writer.close()
        outcomes: list[Outcome] = []
        try:
            # A child can wait for ever on a lock that another thread of its parent held.
            while len(outcomes) < len(scripts):
                if not reader.poll(_STALLED + 20 * self._patience(scripts[len(outcomes)])):
                    outcomes.clear()
                    break
                outcomes.append(reader.recv())
        except (EOFError, OSError):
            pass
        finally:
            reader.close()
            os.kill(child, signal.SIGKILL)
            ending = -os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if not outcomes or outcomes[0].values is None:
            raise Unfeedable("the sampler does not run in a forked process")
        if len(outcomes) < len(scripts):
            hung = ending == signal.SIGPROF
            trouble = "never returns" if hung else "crashes the interpreter"
            outcomes.append(Outcome(trouble=trouble, hung=hung))
        return outcomes[1:]

    def _patience(self, script: Script) -> float:
        return script.patience * max(_LEAST_PATIENCE, self._seconds * (_SLOWDOWN + 10 * script.n))

    def _serve(self, scripts: Sequence[Script], writer: Connection) -> NoReturn:
        try:
            watchdog.seconds = None
            faulthandler.disable()
            gc.disable()
            signal.signal(signal.SIGPROF, signal.SIG_DFL)
            warnings.simplefilter("ignore")
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            for script in scripts:
                signal.setitimer(signal.ITIMER_PROF, self._patience(script))
                writer.send(self.call(script))
        finally:
            os._exit(0)
