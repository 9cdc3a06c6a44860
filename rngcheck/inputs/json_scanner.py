"""Decodes JSON one value at a time, so that a long array need not fit in memory."""

from __future__ import annotations

import codecs
import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

from rngcheck.core.errors import InputError
from rngcheck.inputs.decoding import Text
from rngcheck.inputs.limits import MAX_LINE, MAX_NESTING, MAX_WHOLE
from rngcheck.inputs.reading import Reading, quoted

Item = tuple[str, Any]
"""A place to name in a message, and the number, array or object there."""

_SPACE = re.compile(r"\s*")


class Scanner:
    """Numbers are left as text, to be read as any other cell is."""

    def __init__(self, text: Text, reading: Reading) -> None:
        self._chunks = codecs.iterdecode(text.chunks(), "utf-8", "replace")
        self._reading = reading
        self._text, self._at, self._line, self._counted = "", 0, text.line, 0
        self._decoder = json.JSONDecoder(
            parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=self._object
        )

    def first_line_is_whole(self) -> bool:
        """Whether the first line is a value by itself."""
        self.next_character()
        try:
            self._decoder.decode(self._text[self._at :].partition("\n")[0])
        except (json.JSONDecodeError, RecursionError):
            return False
        return True

    def next_character(self) -> str:
        """Skip spaces, with a record's worth of text in hand. Return "" at the end."""
        while len(self._text) - self._at <= MAX_LINE and (chunk := next(self._chunks, "")):
            self._where(self._at)
            self._text, self._at, self._counted = self._text[self._at :] + chunk, 0, 0
        self._at = match.end() if (match := _SPACE.match(self._text, self._at)) else self._at
        return self._text[self._at : self._at + 1]

    def values(self) -> Iterator[Item]:
        """The values of JSON Lines."""
        while self.next_character():
            yield self._value()

    def elements(self) -> Iterator[Item]:
        """The items of the array that starts here."""
        self._at += 1
        for index in itertools.count(1):
            if self.next_character() == "]":
                break
            where, value = self._value()
            yield f"{where} (item {index:,})", value
            if (character := self.next_character()) == "]":
                break
            if character != ",":
                raise self._invalid("a comma or ] is missing", self._at)
            self._at += 1
        self._at += 1
        self._end()

    def whole(self) -> Any:
        """The one value that the text holds."""
        parts, size = [self._text], len(self._text)
        for chunk in self._chunks:
            parts.append(chunk)
            if (size := size + len(chunk)) > MAX_WHOLE:
                raise self._reading.too_large(
                    "a JSON object", MAX_WHOLE, "Write a plain array, or JSON Lines."
                )
        self._text = "".join(parts)
        value = self._value(limited=False)[1]
        self._end()
        return value

    def _value(self, limited: bool = True) -> Item:
        start = self._at
        where = self._where(start)
        try:
            value, self._at = self._decoder.raw_decode(self._text, start)
        except RecursionError:
            raise too_deep(self._reading, where) from None
        except json.JSONDecodeError as error:
            reached = len(self._text) if error.msg.startswith("Unterminated") else error.pos
            if not limited or reached - start <= MAX_LINE - 100:
                raise self._invalid(error.msg.lower().removesuffix(" at"), error.pos) from None
            value, self._at = None, start + MAX_LINE + 1
        if limited and self._at - start > MAX_LINE:
            raise self._reading.too_large("a record", MAX_LINE, "Write one draw in each.", where)
        return where, value

    def _end(self) -> None:
        if self.next_character():
            raise self._invalid("more follows its end", self._at)

    def _where(self, at: int) -> str:
        self._line += self._text.count("\n", self._counted, at)
        self._counted = at
        return f"line {self._line:,}"

    def _invalid(self, reason: str, at: int) -> InputError:
        near = self._text[at : at + 20].partition("\n")[0]
        place = f"at {quoted(near)}" if self._text[at:].strip() else "at the end; was it cut short?"
        return self._reading.error(
            f"this is not valid JSON ({reason} {place}). Correct it, or save it as CSV.",
            self._where(at),
        )

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            raise self._reading.error(
                "an object has the same key twice. Remove one.", f"line {self._line:,}"
            )
        return members


def too_deep(reading: Reading, where: str = "") -> InputError:
    """The error for JSON that nests past the limit."""
    return reading.error(f"JSON may nest {MAX_NESTING} levels deep. Write a flat array.", where)
