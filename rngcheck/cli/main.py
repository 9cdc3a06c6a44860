"""The entry point: runs a command, and turns errors into messages and exit codes."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from typing import NoReturn

from rngcheck.cli import head_start
from rngcheck.core.errors import InputError, SubjectError


def main() -> None:
    # Importing SciPy and leaving again spend a fifth of their time collecting garbage in vain.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    _reopen_closed_streams()
    try:
        with head_start.given(sys.argv[1:]):
            from rngcheck.cli.app import app

            app(prog_name="rngcheck")
    except InputError as error:
        _leave(2, error)
    except SubjectError as error:
        _leave(1, error, error.traceback)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        from traceback import format_exc

        _leave(3, "rngcheck itself failed, so there is no verdict.", format_exc())


def _reopen_closed_streams() -> None:
    """Or the next file that is opened would take the place of one, and be printed to."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_RDWR), number)
            if name != "stdin":
                setattr(sys, name, open(number, "w"))  # noqa: SIM115 (it lasts as the process does)


def _leave(code: int, error: object, traceback: str = "") -> NoReturn:
    from rngcheck.report.text import printable

    for line in (*traceback.splitlines(), f"error: {error}"):
        print(printable(line), file=sys.stderr)
    sys.exit(code)
