"""Finds by trial the way in which a user's function can be called."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rngcheck.adapters.global_state import watch
from rngcheck.adapters.jax_calls import is_jax
from rngcheck.adapters.rngs import LEGACY, NUMPY, PYTHON, RngKind
from rngcheck.core.errors import InputError, RngcheckError
from rngcheck.core.guard import PACKAGE, describe

Stream = Callable[[], AbstractContextManager[np.random.Generator]]
"""Lends a stream for trial calls, from its start each time."""

_COMPLAINTS = (TypeError, ValueError, AttributeError, AssertionError, RuntimeError)
_OF_SHAPES = re.compile(r"shape|tuple|sequence|'int'", re.IGNORECASE)
_OF_RANDOMNESS = re.compile(r"\b(p?rng|key|prngkey|seed|generator|random_?state)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Way:
    """How a function is called, and what its first call showed. `kind` is None for no rng."""

    kind: RngKind | None
    shaped: bool = False
    """Whether the number of draws is given as a tuple."""
    globals: tuple[str, ...] = ()
    """The libraries whose global generators it uses."""
    compiled: bool = False
    """Whether each new size of call is compiled anew."""
    plain: bool = True
    """Whether it returns something that is no tensor."""
    doubtful: bool = False
    """Whether it calls `randint` and takes either kind that has one, which differ at the top."""


@dataclass(frozen=True)
class _Failure:
    way: Way
    error: Exception
    refused: bool
    """Whether the error is about what the function was handed."""
    drew: bool


def any_stream() -> AbstractContextManager[np.random.Generator]:
    return nullcontext(np.random.default_rng(0))


def find_way(
    name: str,
    attempt: Callable[[Any, Way], Any],
    ways: Sequence[Way],
    declared: bool,
    stream: Stream,
) -> Way:
    """The first of the ways for which `attempt(rng of its kind, way)` raises nothing.

    If there is none, the function's own error is raised; or `InputError`, if it only ever objected
    to what it was handed. It cannot object to a first way that it has `declared`.
    """
    failures: list[_Failure] = []
    for way in ways:
        if failures and way.kind and not way.kind.loaded:
            continue
        if way.shaped and not _wants_tuple(failures[-1].error):
            continue
        found = _try(attempt, stream, way)
        if isinstance(found, _Failure):
            failures.append(found)
            if found.drew and not found.refused and not _wants_tuple(found.error):
                raise found.error
            continue
        # An error that does not come again had nothing to do with the way.
        if failures and not failures[0].refused and isinstance(_try(attempt, stream, ways[0]), Way):
            raise failures[0].error
        if way.kind is LEGACY and any(getattr(f.error, "name", "") == "randint" for f in failures):
            doubtful = isinstance(_try(attempt, stream, replace(way, kind=PYTHON)), Way)
            return replace(found, doubtful=doubtful)
        return found
    raise _blame(name, failures, declared)


def _try(attempt: Callable[[Any, Way], Any], stream: Stream, way: Way) -> Way | _Failure:
    with stream() as rng:
        try:
            handed = next(way.kind.lend(rng, 1)) if way.kind else None
        except ImportError as error:
            raise InputError(f"cannot make {way.kind and way.kind.words}: {error}.") from None
        try:
            returned, used = watch(lambda: attempt(handed, way))
        except RngcheckError:
            raise
        except Exception as error:
            with stream() as unused:
                drew = way.kind is NUMPY and rng.random() != unused.random()
            return _Failure(way, error, _objects(error, handed, drew), drew)
    compiled = is_jax(returned) or is_jax(handed)
    plain = not (is_jax(returned) or hasattr(returned, "detach"))
    return replace(way, globals=used, compiled=compiled, plain=plain)


def _objects(error: Exception, handed: Any, drew: bool) -> bool:
    """Whether an error is the function's objection to its arguments."""
    trace = error.__traceback__
    while trace and trace.tb_frame.f_code.co_filename.startswith(PACKAGE):
        trace = trace.tb_next
    if trace is None and isinstance(error, TypeError):
        return True
    if handed is None or not isinstance(error, _COMPLAINTS):
        return False
    names = "|".join(each.__name__ for each in type(handed).__mro__[:-1])
    named = getattr(error, "obj", None) is handed or re.search(rf"\b({names})\b", str(error))
    return bool(named or (not drew and _OF_RANDOMNESS.search(str(error))))


def _wants_tuple(error: Exception) -> bool:
    return isinstance(error, TypeError | AssertionError) or bool(_OF_SHAPES.search(str(error)))


def _blame(name: str, failures: list[_Failure], declared: bool) -> Exception:
    by_kind: dict[RngKind | None, _Failure] = {}
    for failure in failures:
        # A tuple is tried after a number, and has got further unless it is itself the trouble.
        first = by_kind.setdefault(failure.way.kind, failure)
        if not (first.refused or re.search("tuple|sequence", str(failure.error))):
            by_kind[failure.way.kind] = failure
    each = list(by_kind.values())
    own = each[:1] if declared else [failure for failure in each if not failure.refused]
    # Where the others stop at one assertion, the kind that got past it has an error of its own.
    counts = Counter(describe(failure.error) for failure in own)
    if own:
        return min(own, key=lambda failure: counts[describe(failure.error)]).error
    lines: dict[str, str] = {}
    for kind, failure in by_kind.items():
        sort, words = (kind.name, kind.words) if kind else ("", "no rng")
        said = describe(failure.error).replace("FedRandom", "Random")
        did = textwrap.shorten(said, 160, placeholder=" [...]")
        lines.setdefault(sort, f"With {words}, it {did.rstrip('.')}.")
    return InputError(
        f"found no way to call {name}. {' '.join(lines.values())} "
        "Wrap it in a function that takes one of these, as in draw(rng, n)."
    )
