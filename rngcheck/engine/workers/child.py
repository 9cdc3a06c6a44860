"""The life of a worker process: it is cut off from the terminal, and then answers calls."""

from __future__ import annotations

import contextlib
import faulthandler
import gc
import importlib
import importlib.util
import mmap
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from pathlib import Path
from typing import IO, Any

import cloudpickle

from rngcheck.core import cpu
from rngcheck.core.guard import Note, watchdog
from rngcheck.engine.workers.wire import GREETING, receive, send

# Importing SciPy loads all that NumPy exports, and these are a fifth of the time of that.
_SELDOM_USED = ("numpy.f2py", "numpy.testing")

_folder = Path()
_keepers: list[subprocess.Popen[bytes]] = []


def serve(folder: str, parent: int) -> None:
    """Answer the calls on standard input until it ends. A module's name is to be imported."""
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    _settle(Path(folder), parent)
    answers.write(GREETING)
    _put_off(_SELDOM_USED)
    while (message := receive(calls)) is not None:
        _answer(message, answers)
    os._exit(0)


def report_progress(fraction: float) -> None:
    (_folder / "progress").write_text(f"{fraction:.4f}")


def _answer(message: bytes, answers: IO[bytes]) -> None:
    try:
        call = pickle.loads(message)
        if isinstance(call, str):
            _import(call)
            return
        answer = cloudpickle.dumps((call[0](*call[1:]), None))
    except BaseException as error:
        answer = _failure(error)
    send(answers, answer)


def _failure(error: BaseException) -> bytes:
    """The error and its traceback; or only their text, if the error would not survive pickling."""
    text = "".join(traceback.format_exception(error))
    with contextlib.suppress(Exception):
        pickle.loads(answer := cloudpickle.dumps((error, text)))
        return bytes(answer)
    return pickle.dumps((RuntimeError(f"{type(error).__name__}: {error}"), text))


def _import(module: str) -> None:
    """An import that fails here fails again, and is reported, in the call that needs it."""
    gc.disable()
    with contextlib.suppress(Exception):
        importlib.import_module(module)
    gc.freeze()
    gc.enable()


def _put_off(names: tuple[str, ...]) -> None:
    """Have these submodules load only when something in them is asked for."""
    for name in names:
        package, _, attribute = name.rpartition(".")
        _import(package)
        if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(sys.modules[package], attribute, module)


def _settle(folder: Path, parent: int) -> None:
    """Leave word in `folder` if this process dies, and see that it dies with its parent."""
    global _folder
    _folder = folder
    cpu.tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    last_words = os.open(folder / "last-words", os.O_WRONLY | os.O_CREAT)
    faulthandler.enable(last_words, all_threads=False)
    (folder / "note").write_bytes(Note().packed())
    with (folder / "note").open("r+b") as note:
        watchdog.page = mmap.mmap(note.fileno(), 0)
    sys.meta_path.insert(0, _Importing())
    if os.name != "posix":
        threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()
        return
    for number in (signal.SIGVTALRM, signal.SIGUSR2):
        signal.signal(number, signal.SIG_DFL)
    faulthandler.register(signal.SIGUSR2, last_words, all_threads=True, chain=True)
    # A thread could not act while native code holds the interpreter lock. This shell ends the
    # process group once the parent's end of the lifeline closes, however that comes about.
    lifeline = os.open(folder / "lifeline", os.O_RDONLY | os.O_NONBLOCK)
    os.set_blocking(lifeline, True)
    keeper = ["/bin/sh", "-c", "read _; kill -s KILL 0"]
    _keepers.append(subprocess.Popen(keeper, stdin=lifeline, stderr=subprocess.DEVNULL))
    os.close(lifeline)


class _Importing:
    """Finds no module, but restarts the clock at each new one: a long import is no hang."""

    loaded = 0

    def find_spec(self, *_: Any) -> None:
        if len(sys.modules) > self.loaded and watchdog.limits:
            self.loaded = len(sys.modules)
            watchdog.tick()


def _leave_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
