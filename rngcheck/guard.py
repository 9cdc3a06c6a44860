"""Every call into the code under audit goes through `guarded`."""

from __future__ import annotations

import contextlib
import faulthandler
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from rngcheck.errors import RngcheckError, SubjectError

_PACKAGE = str(Path(__file__).parent)


@dataclass
class Watchdog:
    """Set in a worker process only: a call that outlasts `seconds` ends that process."""

    log: IO[str] | None = None
    seconds: float | None = None


watchdog = Watchdog()


@contextlib.contextmanager
def guarded(what: str) -> Iterator[None]:
    """Turn whatever the enclosed call raises into a `SubjectError`, and watch it for a hang.

    `what` is "sampler", "generator" or the like. The watchdog is faulthandler's C thread, so it
    fires even while the call holds the interpreter lock.
    """
    watched = watchdog.log is not None and watchdog.seconds is not None
    if watchdog.log is not None and watchdog.seconds is not None:
        faulthandler.dump_traceback_later(watchdog.seconds, exit=True, file=watchdog.log)
    try:
        yield
    except (RngcheckError, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise SubjectError(f"the {what} {describe(error)}", user_traceback(error)) from None
    finally:
        if watched:
            faulthandler.cancel_dump_traceback_later()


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
        if not frame.filename.startswith(_PACKAGE) and frame.filename != contextlib.__file__
    ]
    return "".join(report.format())[-8000:]
