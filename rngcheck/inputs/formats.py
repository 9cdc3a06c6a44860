"""The formats that can be read, and how each is recognised."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Iterator

import numpy as np

from rngcheck.inputs.base64_text import is_base64, read_base64
from rngcheck.inputs.binary import NPY_MAGIC, read_npy, read_npz, read_raw
from rngcheck.inputs.count_forms import printed_counts
from rngcheck.inputs.decoding import Text, is_text
from rngcheck.inputs.digits import digits_format, read_decimal_digits, read_dieharder, read_digits
from rngcheck.inputs.dumps import refuse_dump
from rngcheck.inputs.frames import ARROW_MAGIC, PARQUET_MAGIC, read_arrow
from rngcheck.inputs.json_data import STRUCTURED, read_json
from rngcheck.inputs.layout import is_draw_a_line
from rngcheck.inputs.reading import Reading
from rngcheck.inputs.stream import Stream
from rngcheck.inputs.text import read_text
from rngcheck.inputs.workbook import read_workbook

_KINDS = {"u": "unsigned integers", "i": "signed integers", "f": "floats"}
_RAW = {
    f"{kind}{8 * size}{suffix}": np.dtype(f"{order}{kind}{size}")
    for kind in _KINDS
    for size in ((2, 4, 8) if kind == "f" else (1, 2, 4, 8))
    for suffix, order in (("", "<"), ("be", ">"))
    if size > 1 or not suffix
}

FORMATS: dict[str, str] = {
    "text": "one or many numbers a line, or a list as R, Python or Julia prints it",
    "csv": "columns separated by commas or semicolons",
    "csv2": "the same with decimal commas, as R's write.csv2 writes",
    "tsv": "columns separated by tabs",
    "json": "an array of numbers, rows or records, or an object that holds one",
    "jsonl": "a JSON number, row or record on each line",
    "npy": "a NumPy array",
    "npz": "an archive of NumPy arrays",
    "xlsx": "an Excel workbook",
    "parquet": "a Parquet file",
    "arrow": "an Arrow or Feather file or stream",
    "counts": "a table of values, each with the number of times that it was drawn",
    "dieharder": "decimal words under the header that dieharder -o writes",
    "bits": "strings of 0 and 1",
    "hex": "words or a run of bytes in hexadecimal",
    "digits": "a run of decimal digits, each of them a value",
    "base64": "a generator's bytes in base64",
} | {
    name: f"raw {8 * dtype.itemsize}-bit {_KINDS[dtype.kind]}"
    + ("" if dtype.itemsize == 1 else ", big-endian" if name.endswith("be") else ", little-endian")
    for name, dtype in _RAW.items()
}

_SUFFIXES = {name: name for name in FORMATS if name != "counts"}
_SUFFIXES |= {"tab": "tsv", "ndjson": "jsonl", "b64": "base64"}
_TEXTS = ("text", "csv", "csv2", "tsv", "json", "jsonl")
_EXPORT = "Save the draws as CSV or .npy."
_UNREAD = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04\x95", b"\x80\x05\x95"): (
        f"a pickle, which is never loaded because it can run code. {_EXPORT}"
    ),
    (b"\xd0\xcf\x11\xe0",): "an .xls or encrypted workbook. Save it as .xlsx or CSV.",
    (b"MATLAB ", b"\x89HDF"): f"a MATLAB or HDF5 file. {_EXPORT}",
    (b"RDX2", b"RDX3", b"X\n\0\0\0"): "an R data file. Save the draws with write.csv.",
    (b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "compressed, but not by gzip. Unpack it first.",
}


def canonical(name: str) -> str:
    """A format's name in `FORMATS`: U32LE is u32."""
    name = name.lower()
    return name.removesuffix("le") if name.removesuffix("le") in _RAW else name


def read_stream(stream: Stream, suffix: str, reading: Reading) -> Iterator[np.ndarray]:
    """Read a stream in its stated format, or else in the one that its content or suffix shows."""
    stated = reading.stated_format
    reading.format = stated or _SUFFIXES.get(canonical(suffix), "text")
    head = stream.peek(4096)
    if stated == "npy" or (not stated and head.startswith(NPY_MAGIC)):
        reading.format = "npy"
        return read_npy(stream, reading) if head else iter(())
    if stated in ("npz", "xlsx") or (not stated and head.startswith((b"PK\3\4", b"PK\5\6"))):
        return _read_archive(stream, reading)
    if reading.format in _RAW:
        return read_raw(stream, _RAW[reading.format], reading)
    if stated in ("parquet", "arrow") or (not stated and _is_arrow(head)):
        return read_arrow(stream, reading)
    for starts, what in _UNREAD.items():
        if head.startswith(starts) and not is_text(head):
            raise reading.error(f"this is {what}")
    if not is_text(head):
        raise reading.error(
            "this is binary data, which does not say what it holds. Name its values with --format: "
            "u8, u16, u32, u64, i8 to i64, f16, f32 or f64, with 'be' after for big-endian."
        )
    return _read_any_text(Text(stream, reading), reading)


def _is_arrow(head: bytes) -> bool:
    """A stream has no magic: it begins with a marker and the length of its schema."""
    is_stream = head.startswith(b"\xff" * 4) and head[7:8] == b"\0" and head[9:12] == b"\0" * 3
    return not is_text(head) and (is_stream or head.startswith((PARQUET_MAGIC, ARROW_MAGIC)))


def _read_any_text(text: Text, reading: Reading) -> Iterator[np.ndarray]:
    if reading.format in ("npy", "npz", "xlsx", "parquet", "arrow"):  # only the suffix said so
        reading.format = "text"
    if reading.counted and (cells := printed_counts(text, reading)) is not None:
        return iter([cells])
    head = text.bare_head
    if reading.wanted is None:
        refuse_dump(head, reading)
    if reading.format in _TEXTS and STRUCTURED.match(head) and not is_draw_a_line(head, reading):
        return read_json(text, reading)
    if reading.format in _TEXTS and not reading.labels and reading.wanted is None:
        reading.format = digits_format(text) or ("base64" if is_base64(head) else reading.format)
    if reading.format == "base64":
        return read_base64(text, reading)
    if reading.format == "digits":
        return read_decimal_digits(text, reading)
    if reading.format == "dieharder":
        return read_dieharder(text, reading)
    if reading.format in ("bits", "hex"):
        return read_digits(text, reading)
    return read_text(text, reading)


def _read_archive(stream: Stream, reading: Reading) -> Iterator[np.ndarray]:
    file = stream.seekable_file()
    try:
        with zipfile.ZipFile(file) as archive:
            names = archive.namelist()
            if "[Content_Types].xml" in names:
                reading.format = "xlsx"
                yield from read_workbook(file, archive, reading)
            elif any(name.endswith(".npy") for name in names):
                reading.format = "npz"
                yield from read_npz(archive, reading)
            else:
                raise reading.error("this archive is neither .npz nor .xlsx. Unpack it first.")
    except (zipfile.BadZipFile, zlib.error, OSError, RuntimeError, UnicodeError) as error:
        raise reading.error(
            f"it is not a valid .npz or .xlsx file ({error}). Is it damaged or cut short?"
        ) from None
