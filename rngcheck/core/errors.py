"""The exceptions that rngcheck raises, and the wording they share."""

import difflib
from collections.abc import Iterable


class RngcheckError(Exception):
    """The root of every exception that rngcheck raises."""


class InputError(RngcheckError, ValueError):
    """The call or an input is wrong. The message names the cause and the remedy."""


class SubjectError(RngcheckError):
    """The code under audit raised, hung, crashed or broke its contract. It fails its subject."""

    def __init__(self, message: str, traceback: str = "", check: str = "runs") -> None:
        super().__init__(message, traceback, check)
        self.message, self.traceback, self.check = message, traceback, check

    def __str__(self) -> str:
        return self.message


def unknown(what: str, name: object, valid: Iterable[str], remedy: str = "") -> InputError:
    """Build the error for a name that is not among the valid ones, giving the nearest."""
    names = sorted(valid)
    by_folded = {each.lower(): each for each in names}
    nearest = difflib.get_close_matches(str(name).lower(), by_folded, n=1, cutoff=0.5)
    parts = [f"unknown {what} {name!r}."]
    if nearest:
        parts.append(f"Did you mean {by_folded[nearest[0]]!r}?")
    if remedy:
        parts.append(remedy)
    elif 0 < len(names) <= 40:
        parts.append(f"Choose from: {', '.join(names)}.")
    return InputError(" ".join(parts))
