"""Messages on a pipe, each after its length."""

from __future__ import annotations

from typing import IO

GREETING = b"rngcheck is ready\n"
"""What a worker writes first. An interpreter's start-up files may have printed before it."""


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8))
    pipe.write(message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes | None:
    """The next message, or None if the pipe ends before it does."""
    size = int.from_bytes(pipe.read(8))
    message = pipe.read(size)
    return message if size and len(message) == size else None
