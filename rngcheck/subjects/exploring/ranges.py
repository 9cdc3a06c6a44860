"""Reads `explore` as users write it: in Python, on the command line or in an audit file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from rngcheck.core.errors import InputError
from rngcheck.core.specs import parse_value

MOST_PARAMETERS = 8
MOST_VALUES = 256
_FORMS = "Give a range as in a=1e-3..1e6, values as in a=1,2,5, one value as in a=2, or all."


@dataclass(frozen=True)
class Wanted:
    """Each named parameter has a range (a tuple), values (a list), or None for its whole domain."""

    named: dict[str, tuple[Any, Any] | list[Any] | None] = field(default_factory=dict)
    others: bool = False
    """Whether all the sampler's other parameters are explored too."""

    def arguments(self) -> list[str]:
        """The flags that say the same."""
        texts = ["all"] * self.others
        for name, given in self.named.items():
            joint = ".." if isinstance(given, tuple) else ","
            texts.append(name if given is None else f"{name}={joint.join(map(repr, given))}")
        return [word for text in texts for word in ("--explore", text)]


def read_wanted(explore: Any) -> Wanted:
    """Take True, a mapping, or the texts of `--explore`."""
    if explore is True:
        return Wanted(others=True)
    if isinstance(explore, Mapping):
        pairs, others = list(explore.items()), False
    else:
        texts = [explore] if isinstance(explore, str) else explore
        if not (isinstance(texts, list | tuple) and all(isinstance(each, str) for each in texts)):
            raise InputError(
                f"explore must be True, or map each parameter to a range as in "
                f"{{'a': (0.001, 1e6)}}, not {explore!r:.80}."
            )
        parts = [text.partition("=") for text in texts if text.strip() != "all"]
        pairs = [(name.strip(), text if equals else True) for name, equals, text in parts]
        others = len(parts) < len(texts)
    named = {}
    for name, given in pairs:
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{name!r} is not the name of a parameter. {_FORMS}")
        if name in named:
            raise InputError(f"{name} is explored twice. Give it once.")
        named[name] = _read(name, given)
    if not (named or others):
        raise InputError(f"there is no parameter to explore. {_FORMS}")
    return Wanted(named, others)


def _read(name: str, given: Any) -> tuple[Any, Any] | list[Any] | None:
    if given is True or (isinstance(given, str) and given.strip() == "all"):
        return None
    if isinstance(given, str):
        given = _parsed(name, given)
    if isinstance(given, range) and len(given) > MOST_VALUES and given.step == 1:
        given = given[0], given[-1]
    if isinstance(given, tuple):
        return _range(name, tuple(map(_plain, given)))
    given = _plain(given)
    values = [*map(_plain, given)] if isinstance(given, Iterable) else [given]
    if not 1 <= len(values) <= MOST_VALUES:
        raise InputError(f"{name} has {len(values):,} values. Give 1 to {MOST_VALUES}, or a range.")
    for value in values:
        if not isinstance(value, int | float | str | None) or value != value:
            raise InputError(f"each value of {name} must be a number or text, not {value!r:.60}.")
    return list(dict.fromkeys(values))


def _parsed(name: str, text: str) -> Any:
    try:
        if ".." in text:
            return tuple(map(parse_value, text.split("..")))
        value = parse_value(text)
    except InputError as error:
        raise InputError(f"cannot read {name}={text}: {error} {_FORMS}") from None
    if isinstance(value, tuple) and text.strip().startswith("("):
        return value
    return list(value) if isinstance(value, tuple | list) else [value]


def _range(name: str, ends: tuple[Any, ...]) -> tuple[Any, Any] | list[Any]:
    if len(ends) != 2 or any(type(end) not in (int, float) or math.isnan(end) for end in ends):
        raise InputError(
            f"a range of {name} is two numbers, not {ends!r:.60}. For several values, give a list."
        )
    low, high = ends
    if low > high:
        raise InputError(
            f"the range of {name}, {low:g} to {high:g}, is empty. Put the lower first."
        )
    return [low] if low == high else (low, high)


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value
