"""A program whose output is the data."""

from __future__ import annotations

import contextlib
import os
import selectors
import shlex
import shutil
import signal
import subprocess
import sys
import time

from rngcheck.core.cpu import users_environment
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.inputs.reading import Reading
from rngcheck.inputs.stream import enlarge_pipe

_STDERR_KEPT = 4000
_SILENCE = 60.0
"""The seconds for which a program may write nothing, unless a timeout is given."""
_SHELL_WORDS = {"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1", "2>/dev/null"}

# The keeper leads the program's process group, and ends the group when its own standard input
# closes. That happens however this process ends, even by SIGKILL.
_KEEPER = "import os; os.read(0, 1); os.killpg(0, 9)"


def split_command(command: str) -> list[str]:
    """Split a command into words as a shell would, and check that it can be started."""
    if sys.platform == "win32":
        raise InputError("--command needs Linux or macOS. Pipe the program into --data - instead.")
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"cannot read the command {command!r}: {error}.") from None
    if not words or "\0" in command:
        raise InputError("--command must name a program, as in './draw --seed {seed}'.")
    if operators := _SHELL_WORDS.intersection(shlex.split(command, posix=False)):
        raise InputError(
            f"--command runs without a shell, so {min(operators)!r} has no meaning there. "
            f"Write --command {shlex.quote('sh -c ' + shlex.quote(command))}."
        )
    name = words[0] = os.path.expanduser(words[0])
    if shutil.which(name) is None:
        if not os.path.isfile(name):
            remedy = "there is no such program. Check its path."
        elif os.access(name, os.X_OK):
            remedy = f"it is not on the PATH. Write ./{name}."
        else:
            remedy = "it is not executable. Use chmod +x, or put its interpreter before it."
        raise InputError(f"cannot start {name!r}: {remedy}")
    return words


class Program:
    """A running program. `stack` stops it, with every child that stayed in its process group."""

    def __init__(
        self, words: list[str], timeout: float | None, reading: Reading, stack: contextlib.ExitStack
    ) -> None:
        self._timeout, self._reading = timeout or _SILENCE, reading
        self._stderr = b""
        self._wrote = False
        keeper = stack.enter_context(
            subprocess.Popen(
                [sys.executable, "-I", "-S", "-c", _KEEPER],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                process_group=0,
            )
        )
        try:
            self._process = stack.enter_context(
                subprocess.Popen(
                    words,
                    bufsize=0,
                    env=users_environment(),
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.PIPE,
                    process_group=keeper.pid,
                )
            )
        except OSError as error:
            raise InputError(
                f"cannot start {words[0]!r}: {error.strerror}. "
                "A script needs a first line that names its interpreter, such as #!/bin/sh."
            ) from None
        stack.callback(self._stop, keeper.pid)
        assert self._process.stdout is not None and self._process.stderr is not None
        self._out, self._err = self._process.stdout.fileno(), self._process.stderr.fileno()
        enlarge_pipe(self._out)
        self._pipes = stack.enter_context(selectors.DefaultSelector())
        for descriptor in (self._out, self._err):
            self._pipes.register(descriptor, selectors.EVENT_READ)

    def readinto(self, view: memoryview) -> int:
        """Wait for output. Return 0 once the program has ended well; raise if it has not."""
        deadline = time.monotonic() + self._timeout
        while True:
            writing = self._out in self._pipes.get_map()
            ready = self._ready(0.1 if writing else 0.005)
            if self._out in ready:
                if got := os.readv(self._out, [view]):
                    self._wrote = True
                    return got
                self._pipes.unregister(self._out)
            elif status := self._process.poll():
                raise self._failure(_ending(status))
            elif status == 0 and not writing:
                if not self._wrote and (said := self._said()):
                    self._reading.remark(f"the program wrote only to standard error: {said[-200:]}")
                return 0
            elif time.monotonic() > deadline:
                raise self._failure(f"hung: it wrote nothing for {self._timeout:g} s")

    def _ready(self, seconds: float) -> set[int]:
        """The pipes that can be read. Standard error is taken in, or the program would block."""
        ready = {key.fd for key, _ in self._pipes.select(seconds)}
        if self._err in ready:
            if data := os.read(self._err, 2**20):
                self._stderr = (self._stderr + data)[-_STDERR_KEPT:]
            else:
                self._pipes.unregister(self._err)
        return ready

    def _said(self) -> str:
        self._ready(0)
        return self._stderr.decode(errors="replace").strip()

    def _failure(self, what: str) -> SubjectError:
        said = self._said()
        last = f". Its standard error ends: {said.splitlines()[-1][-300:]}" if said else ""
        return SubjectError(f"the program {what}{last}", said if "\n" in said else "")

    def _stop(self, group: int) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(group, signal.SIGKILL)
        self._process.kill()  # it may have left the group


def _ending(status: int) -> str:
    if status > 0:
        return f"exited with status {status}"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"
