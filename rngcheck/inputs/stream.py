"""Bytes from a file, a pipe or a gzip member, read once."""

from __future__ import annotations

import contextlib
import gzip
import io
import os
import stat
import sys
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from rngcheck.inputs.limits import MAX_WHOLE, MIB
from rngcheck.inputs.reading import Reading

_FIRST_PIECE = 2**16


class Stream:
    """Full reads and a look ahead, over a `readinto` that may return less than was asked."""

    def __init__(
        self,
        readinto: Callable[[memoryview], int],
        reading: Reading,
        *,
        endless: bool,
        size: int = 0,
        file: IO[bytes] | None = None,
    ) -> None:
        self.endless = endless
        self.size = size
        """Its length where that is known, else 0."""
        self.offset = 0
        self._readinto, self._reading, self._file = readinto, reading, file
        self._ahead = memoryview(b"")
        self._ended = False

    def fill(self, view: memoryview) -> int:
        """Fill `view`, and return how many bytes went in: fewer only at the end."""
        got = min(len(view), len(self._ahead))
        view[:got], self._ahead = self._ahead[:got], self._ahead[got:]
        while got < len(view) and not self._ended:
            try:
                more = self._readinto(view[got:])
            except (OSError, EOFError, zlib.error) as error:
                raise self._reading.error(
                    f"cannot be read to its end ({error}). Is it damaged or cut short?"
                ) from None
            got += more
            self._ended = not more
        self.offset += got
        return got

    def read(self, n: int = _FIRST_PIECE, /) -> bytes:
        """The next n bytes: fewer only at the end."""
        view = np.empty(n, np.uint8).data  # a bytearray would be zeroed first
        return bytes(view[: self.fill(view)])

    def peek(self, n: int) -> bytes:
        """The next n bytes, which will be read again."""
        data = self.read(n)
        self._ahead = memoryview(data + self._ahead)
        self.offset -= len(data)
        return data

    def seekable_file(self) -> IO[bytes]:
        """All of it, for formats that keep their directory at the end."""
        if self._file is not None:
            return self._file
        copy = io.BytesIO()
        while data := self.read(MIB):
            copy.write(data)
            if copy.tell() > MAX_WHOLE:
                raise self._reading.too_large(
                    "an archive that is piped or gzipped", MAX_WHOLE, "Give it as a plain file."
                )
        return copy


def piece_sizes() -> Iterator[int]:
    """Bytes to read at a time: few at first, so that a slow program is not waited for."""
    size = _FIRST_PIECE
    while True:
        yield size
        size = min(2 * size, 2 * MIB)


def open_file(path: Path | None, reading: Reading, stack: contextlib.ExitStack) -> Stream:
    """Open a file, or standard input for None."""
    file: Any
    if path is not None:
        try:
            file = stack.enter_context(path.open("rb"))
        except OSError as error:
            raise reading.error(f"cannot be opened: {error.strerror}.") from None
    elif sys.stdin is None or sys.stdin.isatty():
        raise reading.error("nothing is piped in. Write: program | rngcheck audit --data -")
    else:
        file = sys.stdin.buffer
    try:
        status = os.fstat(file.fileno())
    except OSError:  # standard input has been replaced by an object in memory
        return Stream(file.readinto, reading, endless=False)
    if not stat.S_ISREG(status.st_mode):
        enlarge_pipe(file.fileno())
        return Stream(file.readinto, reading, endless=True)
    return Stream(file.readinto, reading, endless=False, size=status.st_size, file=file)


def enlarge_pipe(descriptor: int) -> None:
    """Let the writer run ahead while a block is checked. Only Linux can."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, MIB)


def unpacked(stream: Stream, reading: Reading) -> Stream:
    """The stream itself, or what it holds if it is gzipped."""
    # Random words begin with these 27 bits once in 1e8 runs, and are then refused, not misjudged.
    magic = stream.peek(4)
    if not (magic[:3] == b"\x1f\x8b\x08" and magic[3:] < b"\x20"):
        return stream
    reading.remark("unpacked from gzip")
    inner = gzip.GzipFile(fileobj=stream, mode="rb")  # type: ignore[call-overload]
    return Stream(inner.readinto, reading, endless=stream.endless, size=stream.size)
