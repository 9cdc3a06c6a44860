"""Reads a whole input, for the tests of rngcheck.inputs."""

import contextlib

import numpy as np

from rngcheck.inputs.input import Input

DRAWS = np.random.default_rng(6).normal(size=300)
CELLS = [repr(x) for x in DRAWS.tolist()]
WORDS = np.random.default_rng(7).integers(2**64, size=300, dtype=np.uint64)


def read(data=None, *, command=None, format=None, column=None, **options):
    """All the values, and the source's description with its `bits`, `printed` and `endless`."""
    with contextlib.closing(Input(data, command, format, column).open(**options)) as source:
        values = source.read(10**7)
        assert len(source.read(1)) == 0
        traits = {name: getattr(source, name) for name in ("bits", "printed", "endless")}
        return values, source.describe() | traits


def saved(folder, content, name="data.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def lines(template, cells=CELLS, start=1):
    """A line for each cell, with {x} for the cell and {i} for its number."""
    return "".join(template.format(i=i, x=x) + "\n" for i, x in enumerate(cells, start))


def wrapped(count, separator=" ", prefix="", cells=CELLS):
    return "".join(
        prefix.format(i=i + 1) + separator.join(cells[i : i + count]) + "\n"
        for i in range(0, len(cells), count)
    )
