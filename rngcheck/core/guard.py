"""Every call into the code under audit goes through `guarded`."""

from __future__ import annotations

import contextlib
import faulthandler
import math
import os
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from rngcheck.core.errors import RngcheckError, SubjectError

PACKAGE = str(Path(__file__).parents[1]) + os.sep


@dataclass
class Watchdog:
    """Set in a worker process only: a call that outlasts `seconds` ends that process.

    It is faulthandler's C thread, so it fires even while the call holds the interpreter lock.
    """

    log: IO[str] | None = None
    seconds: float | None = None
    firm: bool = False
    """Whether the user set the limit. If not, a sampler that is known to be slow is given more."""
    depth: int = 0
    _set_at: float = -math.inf

    def expect(self, seconds: float) -> None:
        """Allow for calls that should take this long."""
        if self.seconds is not None and not self.firm:
            self.seconds = max(self.seconds, 20 * seconds)

    def tick(self) -> None:
        """Start the clock afresh. That starts a thread, so it is not done after every call."""
        if self.log and self.seconds and time.monotonic() - self._set_at > self.seconds / 20:
            self._set_at = time.monotonic()
            faulthandler.dump_traceback_later(self.seconds * 1.05, exit=True, file=self.log)

    def rest(self) -> None:
        if self.log and self.seconds:
            self._set_at = -math.inf
            faulthandler.cancel_dump_traceback_later()


watchdog = Watchdog()


@contextlib.contextmanager
def guarded(what: str) -> Iterator[Callable[[], None]]:
    """Turn whatever the enclosed calls raise into a `SubjectError`, and watch them for a hang.

    `what` is "sampler", "generator" or the like. Call the value between one call and the next.
    """
    if not watchdog.depth:
        watchdog.tick()
    watchdog.depth += 1
    try:
        yield watchdog.tick
    except (RngcheckError, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise SubjectError(f"the {what} {describe(error)}", user_traceback(error)) from None
    finally:
        watchdog.depth -= 1
        if not watchdog.depth:
            watchdog.rest()


def describe(error: BaseException) -> str:
    """Say what a call did, as in "raised ValueError: math domain error"."""
    if isinstance(error, SystemExit):
        return f"called exit({error.code!r})"
    return f"raised {type(error).__name__}: {error}"[:1000].removesuffix(": ")


def user_traceback(error: BaseException) -> str:
    """Format the traceback without rngcheck's own frames."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [
        frame
        for frame in report.stack
        if not frame.filename.startswith(PACKAGE) and frame.filename != contextlib.__file__
    ]
    return "".join(report.format())[-8000:]
