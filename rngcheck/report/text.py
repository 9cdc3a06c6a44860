"""Makes names, messages and tracebacks safe to show, whoever wrote them."""

import re
from typing import TextIO

# Control characters, marks that reorder or break a line, lone surrogates (from file names that
# are not UTF-8) and the two non-characters. What is left is also legal in XML.
_HIDDEN = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    r"""Return the text on one line, with control characters written out, as in `\x1b`."""
    return _HIDDEN.sub(lambda match: ascii(match[0])[1:-1], text)


def printable_lines(text: str) -> list[str]:
    """Split a traceback or the like into printable lines."""
    return [printable(line.expandtabs(4)) for line in re.split(r"\r?\n", text.rstrip())]


def encodable(text: str, stream: TextIO) -> str:
    """Write out the characters that the stream's encoding lacks."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
