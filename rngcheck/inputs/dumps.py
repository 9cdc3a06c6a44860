"""What od, hexdump and xxd print, which would be misread as numbers."""

from __future__ import annotations

import itertools
import re

from rngcheck.inputs.reading import Reading

_OCTAL = re.compile(rb"[0-3][0-7]{2}|[01][0-7]{5}|[0-3][0-7]{10}")
_REMEDY = "Give the binary data itself, with --format u8, u32, f64 or the like."


def refuse_dump(head: bytes, reading: Reading) -> None:
    """A dump does not say its base or its byte order, and leaves out repeated lines."""
    rows = [line.split() for line in head[: 2**13].strip().split(b"\n")[:-1]]
    starts = [row[0].removesuffix(b":") for row in rows[:4] if len(row) > 1]
    if len(starts) == 4 and re.fullmatch(b"0{6,}", starts[0]):
        for base, step in itertools.product("odxX", range(2, 65, 2)):
            if starts == [f"{step * i:0{len(starts[0])}{base}}".encode() for i in range(4)]:
                raise reading.error(
                    f"its lines begin with offsets, as those of od, hexdump and xxd do. {_REMEDY}"
                )
    cells = [cell for row in rows for cell in row]
    octal = len(cells) >= 64 and all(map(_OCTAL.fullmatch, cells))
    if reading.words and octal and b"".join(cells).translate(None, b"01"):
        raise reading.error(f"these are words in octal, as od writes them. {_REMEDY}")
