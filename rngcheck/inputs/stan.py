"""Reads one chain from a CSV file of CmdStan's."""

from __future__ import annotations

import gzip
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.core.wording import plural

_SETTING = re.compile(r"#\s*(\w+)\s*=\s*(\S+)")
_WRITTEN_ROWS = 300


class StanFile:
    """`columns` holds each variable's columns in row-major order, though Stan's is the other."""

    def __init__(self, path: Path, header: list[str], settings: dict[str, str]) -> None:
        self.path, self.header, self.settings = path, header, settings
        self.remarks: list[str] = []
        self.cells: list[list[str]] = []
        self.columns: dict[str, list[str]] = {}
        for name in sorted(header, key=_indices):
            self.columns.setdefault(name.partition(".")[0], []).append(name)
        self.columns = {key: self.columns[key] for key in (n.partition(".")[0] for n in header)}

    @classmethod
    def recognise(cls, path: Path) -> StanFile | None:
        """The file, if it has a header that begins with lp__ under its comments."""
        settings: dict[str, str] = {}
        for _, line in _lines(path):
            if line.startswith("lp__,"):
                return cls(path, line.split(","), settings)
            if not line.startswith("#"):
                break
            if setting := _SETTING.match(line):
                settings.setdefault(setting[1], setting[2])
        return None

    def read(self, names: list[str]) -> np.ndarray:
        """A row for each draw after the warm-up."""
        if (method := self.settings.get("method", "sample")) != "sample":
            raise InputError(f"{self.path} is from Stan's {method} method, and so holds no chain.")
        wanted = [self.header.index(name) for name in names]
        flag = self.header.index("divergent__") if "divergent__" in self.header else None
        rows: list[list[float]] = []
        warmup, divergent = self._stated_warmup(), 0
        lines = (each for each in _lines(self.path) if not each[1].startswith(("#", "lp__,")))
        for index, (number, line) in enumerate(lines):
            cells = line.split(",")
            if index < warmup:
                continue
            try:
                if len(cells) != len(self.header):
                    raise ValueError(f"it has {len(cells)} of {len(self.header)} values")
                rows.append([float(cells[i]) for i in wanted])
            except ValueError as error:
                raise InputError(
                    f"{self.path}, line {number:,}: {error}. Was the run cut short? Remove the "
                    "line."
                ) from None
            divergent += flag is not None and cells[flag] == "1"
            if len(self.cells) < _WRITTEN_ROWS:
                self.cells.append([cells[i] for i in wanted])
        if warmup:
            self.remarks.append(f"left out Stan's {plural(warmup, 'warm-up draw')} of each chain")
        if divergent:
            self.remarks.append(f"{self.path.name} has {plural(divergent, 'divergent transition')}")
        return np.array(rows).reshape(-1, len(names))

    def _stated_warmup(self) -> int:
        settings = self.settings
        if (
            settings.get("save_warmup") not in ("1", "true")
            or settings.get("algorithm") == "fixed_param"
        ):
            return 0
        try:
            return math.ceil(
                int(settings.get("num_warmup") or settings["warmup"]) / int(settings.get("thin", 1))
            )
        except (KeyError, ValueError, ZeroDivisionError):
            raise InputError(
                f"{self.path} holds warm-up draws, and its comments do not say how many. "
                "Give the file as Stan wrote it."
            ) from None


def _indices(name: str) -> list[int]:
    return [int(part) for part in name.split(".")[1:] if part.isdecimal()]


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, with its number."""
    try:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="latin-1") as file:
            for number, line in enumerate(iter(lambda: file.readline(2**26), ""), 1):
                if line := line.strip():
                    yield number, line
    except (OSError, EOFError) as error:
        raise InputError(f"cannot read {path}: {error}. Check the file.") from None
