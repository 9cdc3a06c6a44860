"""Where data comes from, and how to read it."""

from __future__ import annotations

import fcntl
import contextlib
import os
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rngcheck.errors import InputError, unknown
from rngcheck.inputs.formats import FORMATS, RAW
from rngcheck.inputs.source import Source


class _Plain(Source):
    def __init__(self, take: Any, format: str) -> None:
        self.take, self.format, self.count, self.first = take, format, 0, []

    def read(self, n: int) -> np.ndarray:
        values = self.take(self.count, n)
        self.count += len(values)
        self.first = (self.first + values[:5].tolist())[:5]
        return values

    def describe(self) -> dict[str, Any]:
        return {
            "format": self.format,
            "column": None,
            "count": self.count,
            "first": self.first,
            "remarks": [],
        }


@dataclass(frozen=True, eq=False)
class Input:
    """A file, standard input ("-"), an array or a program, and how to read it."""

    data: Any = None
    command: str | None = None
    format: str | None = None
    column: str | int | None = None

    @property
    def path(self) -> Path | None:
        named = isinstance(self.data, str | os.PathLike) and self.data != "-"
        return Path(self.data) if named else None

    @property
    def name(self) -> str:
        return self.command or str(
            self.path or ("standard input" if isinstance(self.data, str) else "array")
        )

    def validate(self) -> None:
        if self.format is not None and self.format not in FORMATS:
            raise unknown("format", self.format, FORMATS)
        if self.path and not self.path.exists():
            raise InputError(f"there is no file {self.path}.")

    def arguments(self) -> list[str] | None:
        if self.command is None and not isinstance(self.data, str | os.PathLike):
            return None
        flags = {
            "--data": self.data,
            "--command": self.command,
            "--format": self.format,
            "--column": self.column,
        }
        return [w for k, v in flags.items() if v is not None for w in (k, str(v))]

    def open(
        self,
        seed: int = 0,
        n: int = 2**22,
        width: int | None = None,
        labels: bool = False,
        words: bool = False,
        timeout: float | None = None,
    ) -> Source:
        self.validate()
        if not isinstance(self.data, str | os.PathLike):
            array = np.asarray(self.data)
            return _Plain(lambda at, n: array[at : at + n], "array")
        file = open(self.path or 0, "rb", buffering=0, closefd=bool(self.path))
        with contextlib.suppress(OSError):
            fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, 2**20)
        if self.format not in RAW:
            cells = file.read().split()
            try:
                array = np.array([int(c) for c in cells], dtype=np.int64)
            except OverflowError:
                array = np.array([int(c) for c in cells], dtype=np.uint64)
            except ValueError:
                array = np.array([float(c) for c in cells])
            array = array.reshape(-1, width) if width else array
            source = _Plain(lambda at, n: array[at : at + n], "text")
            source.printed = True
            return source
        dtype = np.dtype(RAW[self.format])

        def take(at: int, n: int) -> np.ndarray:
            out = np.empty(n, dtype)
            view, got = memoryview(out.view(np.uint8)), 0
            while got < len(view) and (more := file.readinto(view[got:])):
                got += more
            return out[: got // dtype.itemsize].astype(dtype.newbyteorder("="), copy=False)

        source = _Plain(take, self.format)
        source.endless = not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        source.bits = 8 * dtype.itemsize if dtype.kind != "f" else None
        return source
