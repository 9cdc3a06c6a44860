"""Text in any encoding and with any line ends, as UTF-8 with newlines."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

import numpy as np

from rngcheck.inputs.limits import MAX_GAP, MAX_LINE
from rngcheck.inputs.reading import Reading
from rngcheck.inputs.stream import Stream, piece_sizes

LARGE_TEXT = 2**21
"""The bytes from which pandas is worth its import."""

# A spreadsheet's #N/A, #NUM! and #### are damaged cells, not comments.
_COMMENT = re.compile(rb"^[ \t]*(?:#(?!N/A|[A-Z/0]+[!?]|#{3,12}$)|%|//|!|```).*", re.MULTILINE)

_RULE = re.compile(rb"^(?=[-=:+| \t]*+$)(?=.*-)(?=.*(?:---|\|)).*", re.MULTILINE)
_FRAME = re.compile(rb"^[ \t]*\||\|[ \t]*$", re.MULTILINE)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_HEAD_LINES = 100


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero bytes beside ASCII digits."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" in head:
        for encoding in ("utf-16-le", "utf-16-be"):
            text = head.decode(encoding, "replace")
            if 2 * len(re.findall(r"[ -~\s]", text)) > len(text) and not _CONTROL.search(text):
                return encoding
    return None


def is_text(head: bytes) -> bool:
    """Whether the bytes could be text. A stray control character is left to be named by line."""
    text = head.decode(wide_encoding(head) or "latin-1", "replace")
    return 100 * len(_CONTROL.findall(text)) <= len(text) and "\ufffd" not in text[:-1]


def decode(data: bytes) -> str:
    """Digits are alike in every legacy code page, so a wrong guess can only misspell a name."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


class Text:
    """A text's `head`, to judge its layout from, and then all of it in pieces."""

    def __init__(self, stream: Stream, reading: Reading) -> None:
        self._stream, self._reading = stream, reading
        self._chunks = _with_newlines(_as_utf8(stream, reading))
        self._marked = {label for label in reading.known if _COMMENT.match(label.encode())}
        self.head = b""
        self.endless = stream.endless
        self.ended = False
        """Whether the head is all that there is."""
        self.line = 1
        """The number of the head's first line."""
        while len(self.head) <= MAX_LINE and not self._enough() and self.extend():
            pass
        top = self._uncommented(self.head[: 2**16])[0].lstrip().split(b"\n", 8)[:8]
        self.ruled = any(map(_RULE.match, top))
        """Whether it is a table with ruled lines, as in Markdown."""

    def extend(self) -> bool:
        """Add to the head, if there is more."""
        chunk = next(self._chunks, None)
        self.head, self.ended = self.head + (chunk or b""), chunk is None
        return not self.ended

    def bare(self, piece: bytes) -> tuple[bytes, int]:
        """Whole lines without their comments, rules and frame; and how many were emptied."""
        piece, comments = self._uncommented(piece)
        if not self.ruled:
            return piece, comments
        piece, rules = _RULE.subn(b"", piece)
        return _FRAME.sub(b"", piece), comments + rules

    def _enough(self) -> bool:
        if len(self.head) <= 2**14:
            return False
        return sum(map(bool, self._uncommented(self.head)[0].split(b"\n"))) >= _HEAD_LINES

    def _uncommented(self, data: bytes) -> tuple[bytes, int]:
        """A line that begins with one of the target's labels, such as #f00, is no comment."""
        if not self._marked:
            return without_comments(data)
        dropped = 0

        def kept(line: re.Match[bytes]) -> bytes:
            nonlocal dropped
            first = re.split(r"[,;\t]", decode(line[0]))[0].strip()
            if first in self._marked or self._reading.is_label(first):
                return line[0]
            dropped += 1
            return b""

        return _COMMENT.sub(kept, data), dropped

    @property
    def bare_head(self) -> bytes:
        """The head with its comments and rules emptied."""
        return self.bare(self.head)[0]

    @property
    def large(self) -> bool:
        """Whether there is so much of it that importing a faster parser pays."""
        return max(self._stream.size, self._stream.offset) > LARGE_TEXT

    def skip(self, lines: int) -> None:
        """Drop lines from the head."""
        self.head = b"".join(self.head.split(b"\n", lines)[lines:])
        self.line += lines

    def chunks(self) -> Iterator[bytes]:
        """All of it, cut anywhere."""
        yield self.head
        yield from self._chunks

    def pieces(
        self, separators: bytes = b"", anywhere: bool = False
    ) -> Iterator[tuple[int, bytes]]:
        """All of it in whole lines, each piece with the number of its first line.

        A line longer than the limit is cut before a run of `separators`, or `anywhere`, or refused.
        """
        line, rest = self.line, b""
        rows = not (separators or anywhere)
        for chunk in self.chunks():
            data = rest + chunk
            cut = _after_last_row(data)
            if anywhere and len(data) - cut > MAX_LINE:
                cut = len(data)
            elif separators and len(data) - cut > MAX_LINE:
                cut = len(data[: max(0, *map(data.rfind, separators))].rstrip(separators))
            if len(data) - cut > MAX_LINE or (rows and data.find(b"\n") > MAX_LINE):
                where = line + (count_lines(data) if len(data) - cut > MAX_LINE else 0)
                raise self._reading.too_large(
                    "a row or a cell", MAX_LINE, "Write one draw a line.", f"line {where:,}"
                )
            piece, rest = data[:cut], data[cut:]
            if piece:
                yield line, piece
                line += count_lines(piece)
        if rest:
            yield line, rest

    def without_gaps(self, arrays: Iterator[np.ndarray]) -> Iterator[np.ndarray]:
        """Pass on the arrays that hold values, and refuse a text that goes on without any."""
        last = 0
        for array in arrays:
            if len(array):
                last = self._stream.offset
                yield array
            elif self._stream.offset - last > MAX_GAP:
                raise self._reading.too_large(
                    "a stretch without a value", MAX_GAP, "Remove it.", f"offset {last:,}"
                )


def without_comments(data: bytes) -> tuple[bytes, int]:
    """Empty the lines of comment, which keeps the other lines' numbers, and count them."""
    return _COMMENT.subn(b"", data) if any(mark in data for mark in b"#%/!`") else (data, 0)


def count_lines(data: bytes) -> int:
    """The newlines in it, counted several times faster than `bytes.count` does."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == 10))


def _after_last_row(data: bytes) -> int:
    """The offset after the last newline that is not inside quotes, if one is near."""
    last = cut = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, cut) if b'"' in data else 0
    for _ in range(100):
        if quotes % 2 == 0 and cut:
            return cut
        before = data.rfind(b"\n", 0, max(cut - 1, 0)) + 1
        quotes, cut = quotes - data.count(b'"', before, cut), before
    return last


def _as_utf8(stream: Stream, reading: Reading) -> Iterator[bytes]:
    encoding = wide_encoding(stream.peek(4096))
    chunks = (stream.read(size) for size in piece_sizes())
    if encoding is None:
        while stream.peek(3) == codecs.BOM_UTF8:
            stream.read(3)
        yield from iter(chunks.__next__, b"")
        return
    try:
        for text in codecs.iterdecode(iter(chunks.__next__, b""), encoding):
            yield text.encode()
    except UnicodeDecodeError as error:
        raise reading.error(
            f"it is not valid {encoding.upper()} ({error.reason}). Save it again as UTF-8.",
            f"offset {stream.offset - len(error.object) + error.start:,}",
        ) from None


def _with_newlines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in chunks:
        if after_return:
            chunk = chunk.removeprefix(b"\n")
        after_return = chunk.endswith(b"\r")
        if b"\r" in chunk:
            codes = np.frombuffer(chunk, np.uint8)
            paired = np.count_nonzero((codes[:-1] == 13) & (codes[1:] == 10))
            if paired + after_return == np.count_nonzero(codes == 13):  # the quick, usual case
                chunk = chunk.translate(None, b"\r") + b"\n" * after_return
            else:
                chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield chunk
