"""A generator's bytes in base64: one run, wrapped or not, or a token a line."""

from __future__ import annotations

import binascii
import re
from collections.abc import Iterator

import numpy as np

from rngcheck.inputs.decoding import Text, count_lines, decode
from rngcheck.inputs.digits import packed
from rngcheck.inputs.reading import Reading, quoted

_FOREIGN = re.compile(rb"[^\w+/=\s-]")
_COMMENT = re.compile(rb"^#.*", re.MULTILINE)
_STANDARD = bytes.maketrans(b"-_=", b"+/ ")


def is_base64(head: bytes) -> bool:
    """Tokens of letters and digits alone are base62, and are not uniform as base64."""
    head = head[: 2**16]
    if _FOREIGN.search(head) or b" " in head.strip():
        return False
    digits = set(head) - set(b"=\n\t ")
    return len(digits) == 64 and (digits >= set(b"+/") or digits >= set(b"-_"))


def read_base64(text: Text, reading: Reading) -> Iterator[np.ndarray]:
    """Read the bytes as 32-bit words."""
    if not reading.words:
        raise reading.error(
            "this is base64, which does not say what its bytes hold. Decode it and name them, as "
            "in: base64 -d FILE | rngcheck audit --data - --format f64"
        )
    reading.refuse_column()
    return packed(text.without_gaps(_bytes(text, reading)), 8, reading)


def _bytes(text: Text, reading: Reading) -> Iterator[np.ndarray]:
    rest = b""
    for line, piece in text.pieces(anywhere=True):
        piece = _COMMENT.sub(b"", piece) if b"#" in piece else piece
        if foreign := _FOREIGN.search(piece):
            raise reading.error(
                f"{quoted(decode(foreign[0]))} is not a digit of base64. Correct or remove it.",
                f"line {line + count_lines(piece[: foreign.start()]):,}",
            )
        piece = rest + piece.translate(_STANDARD)
        tokens, rest = piece.split(), b""
        if tokens and not piece[-1:].isspace():  # the last token may go on
            whole = len(tokens[-1]) // 4 * 4
            tokens[-1], rest = tokens[-1][:whole], tokens[-1][whole:]
        yield np.frombuffer(b"".join(map(_decoded, tokens)), np.uint8)
    yield np.frombuffer(_decoded(rest), np.uint8)


def _decoded(token: bytes) -> bytes:
    """Its whole bytes. The bits after them are padding."""
    return binascii.a2b_base64((token[:-1] if len(token) % 4 == 1 else token) + b"==")
