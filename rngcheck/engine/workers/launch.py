"""Starts and ends a worker process. It imports little, so that a worker can start first of all.

The executors of the standard library and of loky start two more interpreters to track resources,
and have a worker import them too, which takes as long as a quick audit does.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from typing import IO

from rngcheck.core import cpu
from rngcheck.engine.workers.wire import GREETING, receive, send

_ROOT = __file__.rsplit(os.sep, __name__.count(".") + 1)[0]
_MAIN = (
    "import sys; sys.path[:] = sys.argv[3:]; from rngcheck.engine.workers.child import serve; "
    "folder, parent = sys.argv[1:3]; del sys.argv[1:]; serve(folder, int(parent))"
)


class Launched:
    """The process is spawned, not forked, and does not import the caller's main module.

    `answers` gets each of its messages, and None once there can be no more.
    """

    def __init__(self, environment: dict[str, str] | None = None) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="rngcheck-", ignore_cleanup_errors=True)
        self.folder, posix = self._folder.name, os.name == "posix"
        if posix:
            os.mkfifo(lifeline := os.path.join(self.folder, "lifeline"))
            self._lifeline = os.open(lifeline, os.O_RDWR)
        added = cpu.one_thread_environment() | (environment or {})
        path = [*map(str, sys.path), _ROOT]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _MAIN, self.folder, str(os.getpid()), *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | cpu.marked(added),
            process_group=0 if posix else None,
        )
        self.answers: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(self.process.stdout,), daemon=True).start()

    def tell(self, message: bytes) -> None:
        """Send a message. If the process is gone, `answers` will say so."""
        assert self.process.stdin is not None
        with contextlib.suppress(OSError, ValueError):
            send(self.process.stdin, message)

    def warm(self, *modules: str) -> None:
        """Have it import these, without waiting for it."""
        for module in modules:
            self.tell(pickle.dumps(module))

    def stop(self) -> None:
        """End it and whatever it started, which is in the process group that it leads."""
        assert self.process.stdin is not None
        if self.process.stdin.closed:
            return
        with contextlib.suppress(OSError, AttributeError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            self.process.stdin.close()
        if os.name == "posix":
            os.close(self._lifeline)
        self._folder.cleanup()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe:
            any(line.endswith(GREETING) for line in pipe)
            while (message := receive(pipe)) is not None:
                self.answers.put(message)
        self.answers.put(None)
