"""Where data comes from, and how to read it."""

from __future__ import annotations

import contextlib
import difflib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError, unknown
from rngcheck.core.parameters import whole
from rngcheck.inputs.arrays import read_array
from rngcheck.inputs.count_forms import mapped_counts, pairs_of
from rngcheck.inputs.counts import Counts
from rngcheck.inputs.digits import low_bits, pack_if_bits
from rngcheck.inputs.formats import FORMATS, canonical, read_stream
from rngcheck.inputs.frames import is_frame, read_frame
from rngcheck.inputs.pieces import Pieces
from rngcheck.inputs.program import Program, split_command
from rngcheck.inputs.reading import Reading
from rngcheck.inputs.source import Source
from rngcheck.inputs.stream import Stream, open_file, unpacked
from rngcheck.inputs.totals import without_sum


@dataclass(frozen=True, eq=False)
class Input:
    """A file, standard input, an array or a program. It holds nothing open."""

    data: Any = None
    """A path, "-" for standard input, or an array, list, Series or DataFrame."""
    command: str | None = None
    """A program and its arguments, in which `{seed}` and `{n}` are filled in."""
    format: str | None = None
    """A name in `FORMATS`, or None to recognise it."""
    column: Any = None
    """A name, a position from 1, a range such as 2-7, a list of those, or "all"."""
    bits: int | None = None
    """How many low bits of each word hold data."""

    @property
    def path(self) -> Path | None:
        """The file, if it is one."""
        named = isinstance(self.data, str | os.PathLike) and self.data != "-"
        return Path(self.data) if named else None

    @property
    def name(self) -> str:
        """What reports call it."""
        if self._in_memory:
            return "array"
        return self.command or str(self.path or "standard input")

    @property
    def counted(self) -> bool:
        """Whether it is a table of counts."""
        return self.format is not None and canonical(self.format) == "counts"

    @property
    def _wanted(self) -> str | None:
        if isinstance(self.column, list | tuple | range):
            return ",".join(map(str, self.column))
        return None if self.column is None else str(self.column)

    @property
    def _in_memory(self) -> bool:
        return self.command is None and not isinstance(self.data, str | os.PathLike)

    def validate(self) -> None:
        """Raise `InputError` for whatever can be found wrong without reading."""
        if (self.data is None) == (self.command is None):
            raise InputError("give either --data or --command, and not both.")
        if self.format is not None and canonical(self.format) not in FORMATS:
            raise unknown("format", self.format, FORMATS)
        if self.format is not None and self._in_memory and not self.counted:
            raise InputError("an array has no format. Leave out format=.")
        if self.bits is not None:
            whole("bits", self.bits, 1, 64)
            if self.counted:
                raise InputError("--bits does not apply to a table of counts. Leave it out.")
        if self.command is not None:
            split_command(self.command)
        if (path := self.path) is None:
            return
        if os.path.isdir(path):
            raise InputError(f"{path} is a directory. Name a file in it.")
        if not os.path.exists(path):
            raise InputError(f"there is no file {str(path)!r}.{_similar(path)}")

    def arguments(self) -> list[str] | None:
        """The flags of `rngcheck audit` that name it, or None if it is in memory."""
        if self._in_memory:
            return None
        flags = {
            "--data": self.data and os.fspath(self.data),
            "--command": self.command,
            "--format": self.format,
            "--column": self._wanted,
            "--bits": self.bits,
        }
        return [
            word
            for flag, value in flags.items()
            if value is not None
            for word in (flag, str(value))
        ]

    def open(
        self,
        seed: int = 0,
        n: int = 2**22,
        width: int | tuple[int, ...] | None = None,
        labels: bool | frozenset[str] = False,
        words: bool = False,
        timeout: float | None = None,
    ) -> Source:
        """Start reading. The caller closes the source.

        `seed` and `n` fill a command, which may stay silent for `timeout` seconds. `width` reads
        rows of that many values, or draws of that shape. `labels` allows text cells, and may
        be the set of them, in NFKC. `words` says that there is no target, so that a run of 0 and
        1 is packed into words.
        """
        self.validate()
        if words and self.counted:
            raise InputError("a table of counts needs a target, as in --target 'randint(1, 7)'.")
        reading = Reading(
            self.name,
            stated_format=None if self.counted else self.format and canonical(self.format),
            wanted=self._wanted,
            shape=(width,) if isinstance(width, int) else width or (),
            labels=bool(labels) or self.counted,
            known=frozenset() if isinstance(labels, bool) else labels,
            spellings=frozenset() if isinstance(labels, bool) or width or self.counted else labels,
            words=words,
            stated_bits=self.bits,
            counted=self.counted,
        )
        with contextlib.ExitStack() as stack:
            if self._in_memory:
                pieces, endless = self._from_memory(reading), False
            else:
                if self.command is None:
                    stream = open_file(self.path, reading, stack)
                else:
                    filled = self.command.replace("{seed}", str(seed)).replace("{n}", str(n))
                    program = Program(split_command(filled), timeout, reading, stack)
                    stream = Stream(program.readinto, reading, endless=True)
                name = self.path.name.lower().removesuffix(".gz") if self.path else ""
                pieces = read_stream(unpacked(stream, reading), Path(name).suffix[1:], reading)
                endless = stream.endless
            if self.counted:
                return Counts(pieces, reading, bool(labels), seed)
            if self.bits is not None:
                pieces = low_bits(pieces, int(self.bits), reading)
            if words:
                pieces = pack_if_bits(pieces, reading)
            elif not (endless or labels or width):
                pieces = without_sum(pieces, reading)
            return Pieces(pieces, reading, stack, endless=endless, look_ahead=bool(self.command))

    def _from_memory(self, reading: Reading) -> Iterator[np.ndarray]:
        if self.counted and (pairs := pairs_of(self.data)) is not None:
            return iter([mapped_counts(pairs, reading)])
        return (read_frame if is_frame(self.data) else read_array)(self.data, reading)


def _similar(path: Path) -> str:
    with contextlib.suppress(OSError, ValueError):
        if near := difflib.get_close_matches(path.name, os.listdir(path.parent), n=1, cutoff=0.75):
            return f" Did you mean {str(path.with_name(near[0]))!r}?"
    return " Check the path."
