"""Words written as text: runs of bits, hex or decimal digits, and dieharder's format."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from rngcheck.core.wording import plural
from rngcheck.inputs.cells import is_number
from rngcheck.inputs.decoding import Text, count_lines, decode, without_comments
from rngcheck.inputs.layout import Flow
from rngcheck.inputs.pieces import Numbers, preview
from rngcheck.inputs.reading import Reading, quoted
from rngcheck.inputs.text import read_flow

_DIEHARDER = re.compile(rb"\s*type: *(\w)\s+count: *(\d{1,20})\s+numbit: *(\d{1,2})[ \t]*\n?")
_WORD = {"bits": re.compile(rb"(?:0b)?([01]+)"), "hex": re.compile(rb"(?:0[xX])?([\da-fA-F]+)")}
_BASES = {"bits": 2, "digits": 10, "hex": 16}
_DECIMAL_RUN = re.compile(rb"(?:\d\.(?=\d{1100}|\s))?\d*")
_DIGIT_BITS = {"bits": 1, "hex": 4}
_VALUES = np.full(256, 255, np.uint8)
_VALUES[list(b"0123456789abcdefABCDEF")] = [*range(16), *range(10, 16)]
_TITLE_LINES = 3
_BIT_WORDS = (8, 16, 24, 31, 32, 48, 63, 64)
"""Groups of bits of any other length are a run that was wrapped."""


def digits_format(text: Text) -> str | None:
    """The format that the head shows, if it is one of these."""
    head = text.bare_head
    if _DIEHARDER.match(head):
        return "dieharder"
    cells = head[: 2**16].replace(b", ", b" ").replace(b",\n", b"\n").split()
    if _is_decimal_run(cells):
        return "digits"
    cells = cells[len(cells) // 2 :][:200]  # clear of any title
    bits = [cell for cell in cells if _WORD["bits"].fullmatch(cell)]
    unlike_decimal = any(len(cell) > 20 or (len(cell) >= 8 and cell[:1] == b"0") for cell in bits)
    if unlike_decimal and len(bits) >= 0.9 * len(cells):
        return "bits"
    words = [cell for cell in cells if _WORD["hex"].fullmatch(cell)]
    lettered = [word for word in words if b"x" in word.lower() or not is_number(word.decode())]
    mostly = len(words) >= 0.9 * len(cells) and len(lettered) >= 0.25 * len(cells)
    return "hex" if mostly and re.search(rb"\d", b"".join(words)) else None


def _is_decimal_run(cells: list[bytes]) -> bool:
    """Digits in groups of one length, too long for words. Wide integers differ in length."""
    groups = cells[len(cells) // 2 :][:200]
    lengths = {len(group) for group in groups[:-1] or groups}
    if len(lengths) != 1 or min(lengths) <= 20 or not all(map(_DECIMAL_RUN.fullmatch, groups)):
        return False
    digits = b"".join(groups)
    return len(digits) >= 100 and 10 * len(digits.translate(None, b"01")) > len(digits)


def read_decimal_digits(text: Text, reading: Reading) -> Iterator[np.ndarray]:
    """Read each digit as a value. Those of a constant such as pi may have a point among them."""
    reading.refuse_column()
    if title := re.match(rb"(?:[^\d\n]*\n|[ \t]*[A-Za-z].*\n){1,3}", text.bare_head):
        if title[0].strip():
            reading.remark(f"skipped the title {quoted(decode(title[0]).strip())}")
        text.skip(title[0].count(b"\n"))
    text.head = re.sub(rb"\A(\s*\d)\.", rb"\1", text.head)
    reading.remark("each decimal digit was taken as one value")
    yield from text.without_gaps(_run_of_digits(text, reading))


def read_dieharder(text: Text, reading: Reading) -> Iterator[np.ndarray]:
    """Read what `dieharder -o` writes: three lines of header, then a word or a float a line."""
    reading.refuse_column()
    header = _DIEHARDER.match(text.bare_head)
    if not header or header[1] not in b"diuf" or not 1 <= int(header[3]) <= 64:
        raise reading.error(
            "dieharder's format begins with the lines 'type: d', 'count: N' and 'numbit: 32'. "
            "Add them, or remove the header and leave out --format."
        )
    text.skip(header[0].rstrip().count(b"\n") + 1)
    promised, bits = int(header[2]), int(header[3])
    reading.printed = header[1] == b"f"
    # dieharder itself writes 32 for every generator, so only another number tells the width.
    reading.bits = None if reading.printed or bits == 32 else bits
    count = 0
    for values in text.without_gaps(read_flow(text, Flow(None, "."), reading)):
        yield values if reading.printed else _as_words(values, bits, count, reading)
        count += len(values)
    if count != promised:
        reading.remark(f"the header promises {promised:,} words, and there are {count:,}")


def _as_words(values: np.ndarray, bits: int, before: int, reading: Reading) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        fits = (values >= 0) & (values < 2**bits) & (values // 1 == values)
    if not fits.all():
        raise reading.error(
            f"{values[fits.argmin()]} is not a word of {bits} bits. Correct it, or 'numbit'.",
            f"value {before + fits.argmin() + 1:,}",
        )
    return values.astype(_word_dtype(bits))


def read_digits(text: Text, reading: Reading) -> Iterator[np.ndarray]:
    """Read bits or hex: a word to each group of digits, or one long run cut into 32-bit words."""
    reading.refuse_column()
    step = _DIGIT_BITS[reading.format]
    lengths = _group_lengths(text, reading)
    longest = max(lengths, default=0)
    if reading.format == "bits" and not reading.words:
        yield from text.without_gaps(_run_of_digits(text, reading))
    elif 8 <= step * longest <= 64 and len(lengths) > 1 and (step == 4 or longest in _BIT_WORDS):
        reading.bits = step * longest
        yield from text.without_gaps(_grouped_words(text, len(set(lengths)) == 1, reading))
    else:
        yield from packed(text.without_gaps(_run_of_digits(text, reading)), step, reading)


def pack_if_bits(pieces: Iterator[np.ndarray], reading: Reading) -> Iterator[np.ndarray]:
    """Pass on a generator's words, but pack them if they are only ever 0 and 1."""
    first, pieces = preview(pieces, 1024)
    only_bits = len(first) >= 64 and np.all((first == 0) | (first == 1))
    if reading.bits == 1 or (only_bits and not reading.bits and reading.format != "dieharder"):
        reading.printed = False
        pieces = packed(_only_bits(pieces, reading), 1, reading)
    yield from pieces


def low_bits(pieces: Iterator[np.ndarray], bits: int, reading: Reading) -> Iterator[np.ndarray]:
    """Keep the low bits of each word."""
    numbers, mask, first = Numbers(reading), np.uint64(2**bits - 1), True
    for piece in filter(len, pieces):
        words = numbers.settle([piece])[0] if reading.printed and not reading.labels else piece
        if words.dtype.kind not in "iu":
            raise reading.error("--bits applies to integers, and these are not. Leave it out.")
        if first and bits > (width := reading.bits or 8 * words.itemsize):
            raise reading.error(f"its words have {width} bits, so --bits {bits} is too many.")
        reading.bits, first = bits, False
        if words.min() < 0 or int(words.max()) > int(mask):
            reading.remark(f"kept the low {plural(bits, 'bit')} of each word, and not the others")
        kept = words.astype(_word_dtype(bits))
        yield kept & kept.dtype.type(mask)


def _only_bits(pieces: Iterator[np.ndarray], reading: Reading) -> Iterator[np.ndarray]:
    count = 0
    for piece in pieces:
        if len(wrong := np.flatnonzero((piece != 0) & (piece != 1))):
            raise reading.error(
                f"{piece[wrong[0]]} stands among bits. Correct or remove it.",
                f"value {count + wrong[0] + 1:,}",
            )
        count += len(piece)
        yield piece.astype(np.uint8)


def _group_lengths(text: Text, reading: Reading) -> list[int]:
    """Skip a title, and measure the head's groups of digits but the last, which may be cut."""
    word = _WORD[reading.format]
    lines = text.bare_head.replace(b",", b" ").split(b"\n")
    filled = [(i, line.split()) for i, line in enumerate(lines[:1000]) if line.strip()]
    for title, (index, cells) in enumerate(filled[: _TITLE_LINES + 1]):
        damaged = len(re.findall(rb"\d", cells[0])) > len(cells[0]) // 2
        if damaged or all(map(word.fullmatch, cells)):
            if title:
                reading.remark(f"skipped the title {quoted(decode(lines[filled[0][0]]))}")
                text.skip(index)
            cells = [cell for _, cells in filled[title:] for cell in cells][:-1]
            return [len(match[1]) for match in map(word.fullmatch, cells) if match]
    return []


def _grouped_words(text: Text, padded: bool, reading: Reading) -> Iterator[np.ndarray]:
    assert reading.bits is not None
    word, step = _WORD[reading.format], _DIGIT_BITS[reading.format]
    digits = reading.bits // step
    prefix, digit = (b"0b", b"[01]") if step == 1 else (b"0[xX]", rb"[\da-fA-F]")
    group = b"(?:%b)?%b{%d,%d}" % (prefix, digit, digits if padded else 1, digits)
    good = re.compile(rb"(?:\s*+%b(?!\S))*+\s*+" % group)
    for line, piece in text.pieces(b" \t,"):
        piece = without_comments(piece)[0].replace(b",", b" ")
        end = match.end() if (match := good.match(piece)) else 0
        if end < len(piece):
            cell = piece[end:].split(maxsplit=1)[0]
            what = f"a word of {digits} digits" if word.fullmatch(cell) else reading.format
            raise reading.error(
                f"{quoted(decode(cell))} is not {what}, as the others are. Correct or remove it.",
                f"line {line + count_lines(piece[:end]):,}",
            )
        yield np.array([int(cell, 2**step) for cell in piece.split()], _word_dtype(reading.bits))


def _run_of_digits(text: Text, reading: Reading) -> Iterator[np.ndarray]:
    """The value of every digit."""
    base = _BASES[reading.format]
    name = "base 10" if base == 10 else reading.format
    prefix = re.compile(rb"\b0b" if base == 2 else rb"\b0[xX]")
    for line, piece in text.pieces(anywhere=True):
        piece = without_comments(piece)[0]
        if base != 10 and any(mark in piece for mark in (b"b" if base == 2 else b"xX")):
            piece = prefix.sub(b"", piece)
        digits = piece.translate(None, b" \t\n,")
        values = _VALUES[np.frombuffer(digits, np.uint8)]
        if len(values) and values.max() >= base:
            at = piece.index(digits[np.argmax(values >= base)])
            raise reading.error(
                f"{quoted(decode(piece[at : at + 1]))} is not a digit of {name}. "
                "Correct or remove it.",
                f"line {line + count_lines(piece[:at]):,}",
            )
        yield values


def packed(pieces: Iterator[np.ndarray], step: int, reading: Reading) -> Iterator[np.ndarray]:
    """Join digits of `step` bits into 32-bit words, the first digit highest."""
    reading.bits = 32
    unit = "byte" if step == 8 else "digit"
    reading.remark(f"the {unit}s were packed into 32-bit words, the first {unit} highest")
    rest, count = np.empty(0, np.uint8), 0
    for piece in pieces:
        digits = np.concatenate([rest, piece])
        digits, rest = np.split(digits, [len(digits) - len(digits) % (32 // step)])
        count += len(digits)
        if step < 8:
            digits = np.packbits(digits) if step == 1 else digits[::2] << 4 | digits[1::2]
        yield digits.view(">u4").astype(np.uint32)
    if len(rest):
        reading.remark(f"left out {plural(len(rest), unit)} after {unit} {count:,}: not a word")


def _word_dtype(bits: int) -> np.dtype:
    return np.min_scalar_type(2**bits - 1)
