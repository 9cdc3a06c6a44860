"""Says why a worker process died, and whose fault that is."""

from __future__ import annotations

import re
import signal

from rngcheck.core.errors import InputError, RngcheckError, SubjectError
from rngcheck.core.guard import FED, PACKAGE, SUBJECT, TRUSTED, Note

_FRAME = re.compile(r'  File "(?P<file>.*)", line (?P<line>\d+) in (?P<name>.*)')


class FedToDeath(RngcheckError):
    """The worker died while the sampler was being fed a chosen uniform."""


class SubjectDied(SubjectError):
    """The subject hung or crashed. `what` is what the worker had noted of it."""

    what = ""


class BystanderDied(InputError):
    """A target, a reference, a factory or an import hung or crashed."""


class WorkerLost(RngcheckError):
    """The worker died, and it cannot be told of whom. There is no verdict."""


def cause_of_death(note: Note, last_words: str, code: int | None) -> RngcheckError:
    """The error for a worker that ended with `code`, or else was overdue."""
    hung = code is None
    did = _hang(note) if code is None else _crash(last_words, code)
    frames = _foreign_frames(last_words)
    if note.role == FED:
        return FedToDeath(f"the sampler {did}")
    if note.role == SUBJECT and (hung or not note.mixed):
        lines = "".join(f'  File "{f["file"]}", line {f["line"]}, in {f["name"]}\n' for f in frames)
        death = SubjectDied(f"it {did}", lines and f"Traceback (most recent call last):\n{lines}")
        death.what = note.what
        return death
    where = f" It was in {frames[-1]['file']}, line {frames[-1]['line']}." if frames else ""
    if note.role == TRUSTED and (hung or not note.mixed):
        return BystanderDied(f"the {note.what} {did}{where}")
    return WorkerLost(f"a worker {did}{where} Nothing shows that the subject is at fault.")


def _hang(note: Note) -> str:
    return (
        f"hung: a call had not returned after {note.limit:.4g} s. "
        "If it is only slow, raise --timeout."
    )


def _crash(last_words: str, code: int) -> str:
    if fatal := re.match(r"Fatal Python error: (.*)", last_words):
        return f"crashed the interpreter: {fatal[1]}."
    names = {-number.value: number.name for number in signal.Signals}
    return f"ended the interpreter {f'by {names[code]}' if code in names else f'with code {code}'}."


def _foreign_frames(last_words: str) -> list[re.Match[str]]:
    """The frames below rngcheck's, oldest first. The report has the main thread last."""
    frames = list(_FRAME.finditer(last_words.rpartition("(most recent call first)")[2]))
    ours = next((i for i, frame in enumerate(frames) if frame["file"].startswith(PACKAGE)), None)
    return frames[:ours][::-1]
