"""Raw words, and NumPy's .npy and .npz. Nothing is ever unpickled."""

from __future__ import annotations

import io
import math
import re
import tokenize
import warnings
import zipfile
from collections.abc import Iterator

import numpy as np

from rngcheck.core.errors import unknown
from rngcheck.core.wording import plural
from rngcheck.inputs.arrays import pick, table_shape, usable
from rngcheck.inputs.columns import listed
from rngcheck.inputs.limits import MAX_COLUMNS, MAX_LINE, MAX_WHOLE
from rngcheck.inputs.reading import ALL, Reading
from rngcheck.inputs.stream import Stream, piece_sizes

NPY_MAGIC = b"\x93NUMPY"

_PRINTABLE = re.compile(rb"[ -~\t\r\n]{64,}")
_NUMBER_LINES = re.compile(rb"(?:\d[\s,]+[-+]?\d.*?){4}", re.DOTALL)


def read_raw(stream: Stream, dtype: np.dtype, reading: Reading) -> Iterator[np.ndarray]:
    """Read words or floats that follow each other with no header."""
    reading.refuse_column()
    head = stream.peek(512)
    if head.startswith(NPY_MAGIC):
        raise reading.error(f"this is a .npy file, not raw {reading.format}. Leave out --format.")
    is_text = _PRINTABLE.fullmatch(head) and _NUMBER_LINES.search(head)
    not_raw = f"this is text, not raw {reading.format}. Leave out --format."
    if is_text:
        if not reading.words and dtype.itemsize > 1:
            raise reading.error(not_raw)
        reading.remark(f"this looks like text, not raw {reading.format}; if so, leave out --format")
    if reading.words and dtype.itemsize == 1 and not reading.stated_bits:
        _refuse_narrow_samples(stream.peek(4096), reading)
    reading.bits = None if dtype.kind == "f" else 8 * dtype.itemsize
    for size in piece_sizes():
        values, extra = _fill(stream, dtype, size // dtype.itemsize)
        if extra and is_text:
            raise reading.error(not_raw)
        if extra:
            raise reading.error(
                f"the last word is truncated: it has {extra} of the {dtype.itemsize} bytes of "
                f"{reading.format}. Check --format, or keep only the first "
                f"{stream.offset - extra} bytes.",
                f"offset {stream.offset - extra}",
            )
        yield usable(values, reading)
        if not len(values):
            return


def _refuse_narrow_samples(head: bytes, reading: Reading) -> None:
    """Noise sources write one sample of a few bits in each byte."""
    used = max(head, default=0).bit_length()
    if len(head) >= 64 and used <= 6 and len(set(head)) > 1 and not _PRINTABLE.fullmatch(head):
        raise reading.error(
            f"the top {8 - used} bits of each byte are 0. If a byte holds one sample of "
            f"{plural(used, 'bit')}, give --bits {used}. To judge all of its bits, give --bits 8."
        )


def read_npy(stream: Stream, reading: Reading) -> Iterator[np.ndarray]:
    """Read one array, a block of rows at a time."""
    shape, column_major, dtype = _npy_header(stream, reading)
    rows, columns = table_shape(shape, reading)
    size = rows * columns * dtype.itemsize
    if column_major and columns > 1:
        if size > MAX_WHOLE:
            raise reading.too_large(
                "an array in Fortran order", MAX_WHOLE, "Save numpy.ascontiguousarray of it."
            )
        whole = _exactly(stream, dtype, rows * columns, reading).reshape(shape, order="F")
        yield from pick(iter([whole.reshape(rows, columns)]), reading)
    else:
        if reading.wanted == ALL:
            rows, columns = rows * columns, 1
        if columns > MAX_COLUMNS or columns * dtype.itemsize > MAX_LINE:
            raise reading.error(
                f"its rows of {plural(columns, 'value')} are over the limit of {MAX_COLUMNS:,} "
                f"columns or 1 MiB. Give --column {ALL}, or save one draw a row."
            )
        step = MAX_LINE // (columns * dtype.itemsize)
        counts = (min(step, rows - done) * columns for done in range(0, rows, step))
        blocks = (_exactly(stream, dtype, n, reading).reshape(-1, columns) for n in counts)
        yield from pick(blocks, reading)
    if stream.peek(1):
        raise reading.error(
            "more follows the array. Save all the draws as one array.", f"offset {stream.offset}"
        )


def read_npz(archive: zipfile.ZipFile, reading: Reading) -> Iterator[np.ndarray]:
    """Read the archive's one array of draws, or the one that `--column name[:column]` names."""

    def member(name: str) -> Stream:
        return Stream(archive.open(f"{name}.npy").readinto, reading, endless=False)  # type: ignore[attr-defined]

    names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
    if len(names) > MAX_COLUMNS:
        raise reading.error(f"it holds over {MAX_COLUMNS:,} arrays. Save the draws as one array.")
    name, _, column = (reading.wanted or "").partition(":")
    if reading.wanted in names:
        name, reading.wanted = reading.wanted, None
    elif name in names:
        reading.wanted = column
    else:
        arrays = [
            n for n in names if math.prod(_npy_header(member(n), reading, any_dtype=True)[0]) > 1
        ] or names
        if reading.wanted and len(arrays) != 1:
            raise reading.error(str(unknown("array", reading.wanted, names)))
        if len(arrays) != 1:
            raise reading.error(
                f"it holds {plural(len(arrays), 'array')}: {listed(arrays)}. "
                "Choose one with --column."
            )
        name = arrays[0]
    for values in read_npy(member(name), reading):
        if not (reading.column or "").startswith(name):
            reading.column = f"{name}:{reading.column}" if reading.column else name
        yield values


def _npy_header(
    stream: Stream, reading: Reading, any_dtype: bool = False
) -> tuple[tuple[int, ...], bool, np.dtype]:
    npy = np.lib.format
    try:
        version, _ = npy.read_magic(stream)
        if version not in (1, 2, 3):
            raise ValueError(f"its version is {version}")
        if (size := int.from_bytes(stream.read(2 if version == 1 else 4), "little")) > MAX_LINE:
            raise ValueError("its header is too long")
        header = stream.read(size)
        if version == 3:  # It is version 2 in UTF-8, for which NumPy has no public reader.
            header = header.decode().encode("ascii", "backslashreplace")
        with warnings.catch_warnings(action="ignore"):
            framed = io.BytesIO(len(header).to_bytes(4, "little") + header)
            shape, column_major, dtype = npy.read_array_header_2_0(framed)
        if min(shape, default=0) < 0 or dtype.shape or not (dtype.itemsize or any_dtype):
            raise ValueError("its shape is impossible")
    except (ValueError, TypeError, SyntaxError, RecursionError, tokenize.TokenError) as error:
        reason = str(error).partition("\n")[0][:100]
        raise reading.error(f"it is not a valid .npy file ({reason}). Save it again.") from None
    if dtype.hasobject and not any_dtype:
        raise reading.error(
            "it holds pickled objects, which are never loaded because they can run code. "
            "Save an array of numbers."
        )
    return shape, column_major, dtype


def _fill(stream: Stream, dtype: np.dtype, n: int) -> tuple[np.ndarray, int]:
    """Up to n values, and the number of bytes left over."""
    buffer = np.empty(n * dtype.itemsize, np.uint8)
    got = stream.fill(buffer.data)
    extra = got % dtype.itemsize
    return buffer[: got - extra].view(dtype), extra


def _exactly(stream: Stream, dtype: np.dtype, n: int, reading: Reading) -> np.ndarray:
    values, _ = _fill(stream, dtype, n)
    if len(values) < n:
        raise reading.error(
            "the array is truncated: it ends before its header says. Save or copy it again.",
            f"offset {stream.offset}",
        )
    return values
