"""The entry point: runs a command, and turns errors into messages and exit codes."""

from __future__ import annotations

import atexit
import gc
import sys
from typing import NoReturn

from rngcheck.cli import head_start
from rngcheck.core.errors import InputError, SubjectError


def main() -> None:
    # Importing SciPy and leaving again spend a fifth of their time collecting garbage in vain.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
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


def _leave(code: int, error: object, traceback: str = "") -> NoReturn:
    from rngcheck.report.text import printable

    for line in (*traceback.splitlines(), f"error: {error}"):
        print(printable(line), file=sys.stderr)
    sys.exit(code)
