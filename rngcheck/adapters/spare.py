"""A spare Python process, for calls that may cost the process that makes them."""

from __future__ import annotations

import atexit
import contextlib
import faulthandler
import importlib
import io
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any

import cloudpickle

from rngcheck.core.cpu import one_thread_environment
from rngcheck.core.guard import PACKAGE
from rngcheck.core.loading import adopt_files, load_file_module, loaded_files

_MAIN = f"import sys; sys.path[:] = sys.argv[4:]; import {__name__} as s; s.serve(*sys.argv[1:4])"
_STALLED = 60.0
_MOST_BYTES = 2**28


class Lost(Exception):
    """No answer: the call was `unsent`, `hung` on the CPU, `stalled` off it, or crashed."""

    def __init__(self, *, unsent: bool = False, hung: bool = False, stalled: bool = False) -> None:
        super().__init__()
        self.unsent, self.hung, self.stalled = unsent, hung, stalled


class Spare:
    """It holds one object at a time. It leaves when this process does, or when a call overruns."""

    def __init__(self) -> None:
        self.seasoned = False
        """Whether it has imported anything of the user's."""
        self._process: subprocess.Popen[bytes] | None = None
        self._held: Any = None
        self._lock = threading.RLock()

    def start(self, module: str = __name__) -> None:
        """Start it, if it is not running, and let it import this module."""
        with self._lock, contextlib.suppress(OSError):
            if self._process is not None:
                return
            (self._line, line), (self._overran, overran) = Pipe(), Pipe(duplex=False)
            ends = line.fileno(), overran.fileno()
            path = [*map(str, sys.path), os.path.dirname(PACKAGE.rstrip(os.sep))]
            with line, overran:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _MAIN, *map(str, ends), module, *path],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    pass_fds=ends,
                    env=os.environ | one_thread_environment(),
                    start_new_session=True,
                )

    def ask(self, held: Any, function: Callable[..., Any], *args: Any, patience: float = 0) -> Any:
        """Return `function(held, *args)`, which should take at most `patience` seconds of CPU."""
        with self._lock:
            parcel = None if held is self._held else _parcel(held)
            self.start()
            if self._process is None:
                raise Lost(unsent=True)
            seconds = _STALLED + 20 * patience
            try:
                self._line.send((seconds, parcel, function, args))
                if not self._line.poll(seconds):
                    raise Lost(stalled=True)
                self._held, self.seasoned = held, True
                return self._line.recv()
            except (EOFError, OSError):
                hung = self._overran.poll() and bool(os.read(self._overran.fileno(), 1))
                self.close()
                raise Lost(hung=hung) from None
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        """End it. The next call starts another."""
        with self._lock:
            if (process := self._process) is not None:
                self._process, self._held, self.seasoned = None, None, False
                with contextlib.suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.wait()
                self._line.close()
                self._overran.close()


_spares: dict[int, Spare] = {}


def spare() -> Spare:
    """This process's spare. A child that the user forks gets its own."""
    return _spares.setdefault(os.getpid(), Spare())


atexit.register(lambda: spare().close())


def _parcel(held: Any) -> tuple[Any, ...]:
    try:
        parcel = os.getcwd(), list(sys.path), loaded_files(), cloudpickle.dumps(held)
    except Exception:
        raise Lost(unsent=True) from None
    if len(parcel[-1]) > _MOST_BYTES:
        raise Lost(unsent=True)
    return parcel


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        load_file_module(module)
        return super().find_class(module, name)


def serve(line: str, overran: str, module: str) -> None:
    """The spare process: answer calls until the line closes."""
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for descriptor in (line, overran):
        os.set_inheritable(int(descriptor), False)
    for number in (signal.SIGALRM, signal.SIGVTALRM):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    # Its exit status is lost to a parent that ignores SIGCHLD, so it leaves word of the cause.
    faulthandler.register(signal.SIGVTALRM, int(overran), chain=True)
    importlib.import_module(module)
    parent, held = Connection(int(line)), None
    try:
        while True:
            seconds, parcel, function, args = parent.recv()
            signal.setitimer(signal.ITIMER_REAL, seconds + 5)
            if parcel is not None:
                folder, sys.path[:], files, pickled = parcel
                os.chdir(folder)
                adopt_files(files)
                held = _Unpickler(io.BytesIO(pickled)).load()
            parent.send(function(held, *args))
            signal.setitimer(signal.ITIMER_REAL, 0)
    finally:
        os.killpg(0, signal.SIGKILL)
