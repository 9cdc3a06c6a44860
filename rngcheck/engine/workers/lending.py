"""Lets a worker on this machine read data that only the calling process can reach.

Standard input, a pipe or an array cannot be sent. It stays here, and the worker's copy of the
subject has a stand-in that forwards each call. So its target runs in a worker like any other.
"""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from concurrent.futures import Future
from multiprocessing.connection import Client, Listener
from typing import Any

from rngcheck.core.guard import WAITING, watchdog
from rngcheck.inputs.input import Input
from rngcheck.inputs.source import Source
from rngcheck.subjects.base import Subject


class Lender(contextlib.ExitStack):
    """Leaving it closes the sources that the worker opened."""

    def __init__(self) -> None:
        super().__init__()
        self._lent: list[Input | Source] = []
        # Its address is in a folder that only this user can enter.
        self._listener = self.enter_context(Listener(backlog=8))
        self._address = self._listener.address

    def stand_in(self, subject: Subject) -> Subject:
        """The subject with a stand-in for each of its inputs."""
        fields = {field.name: getattr(subject, field.name) for field in dataclasses.fields(subject)}
        return dataclasses.replace(subject, **{k: self._lend(v) for k, v in fields.items()})

    def serve(self, task: Future[Any]) -> Any:
        """Answer the worker's calls until its task is done, and return the result of that."""
        task.add_done_callback(self._wake)
        while not task.done():
            with contextlib.suppress(EOFError, ConnectionError), self._listener.accept() as worker:
                worker.send(self._answer(*worker.recv()))
        return task.result()

    def _wake(self, task: Future[Any]) -> None:
        with contextlib.suppress(OSError):
            Client(self._address).close()

    def _answer(self, index: int, name: str, call: tuple[Any, Any] | None) -> tuple[str, Any]:
        try:
            found = getattr(self._lent[index], name)
            if call is not None:
                return "value", self._lend(found(*call[0], **call[1]))
            return ("method", None) if callable(found) else ("value", found)
        except Exception as error:
            return "error", error

    def _lend(self, thing: Any) -> Any:
        if type(thing) in (tuple, list) and thing and isinstance(thing[0], Input):
            return type(thing)(map(self._lend, thing))
        if not isinstance(thing, Input | Source):
            return thing
        if isinstance(thing, Source):
            self.callback(thing.close)
        self._lent.append(thing)
        return _StandIn(self._address, len(self._lent) - 1)


class _StandIn:
    def __init__(self, address: Any, index: int) -> None:
        self._address, self._index = address, index

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._ask(name, None)

    def _call(self, name: str, /, *args: Any, **kwargs: Any) -> Any:
        return self._ask(name, (args, kwargs))

    def _ask(self, name: str, call: tuple[Any, Any] | None) -> Any:
        with watchdog.running(WAITING), Client(self._address) as lender:
            lender.send((self._index, name, call))
            kind, answer = lender.recv()
        if kind == "error":
            raise answer
        return functools.partial(self._call, name) if kind == "method" else answer
