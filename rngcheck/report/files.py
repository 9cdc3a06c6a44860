"""Writes an output whole or not at all, and never over an input."""

from __future__ import annotations

import contextlib
import errno
import os
import stat
import sys
import tempfile
from collections.abc import Hashable, Iterable, Iterator
from pathlib import Path

from rngcheck.core.errors import InputError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, text: str) -> None:
    """Write UTF-8 text, creating missing folders. `-` is standard output.

    A link is followed, and a file that exists keeps its permissions. A device or pipe cannot be
    replaced, so it is written in place.
    """
    data = text.encode("utf-8", "backslashreplace")
    with _refusing(path):
        descriptor, status = _standard_stream(path), _status(path)
        if descriptor is not None:
            (sys.stdout if descriptor == 1 else sys.stderr).flush()
            with contextlib.suppress(BrokenPipeError), open(descriptor, "wb", closefd=False) as out:
                out.write(data)
        elif status is not None and not stat.S_ISREG(status.st_mode):
            _expanded(path).write_bytes(data)
        else:
            _replace(_resolved(path), data, status)


def require_writable(outputs: Iterable[PathLike], inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse an output that cannot be written, is an input, or is given twice. Creates nothing."""
    sources = {_input_identity(path): path for path in inputs if path is not None}
    taken: set[Hashable] = set()
    for path in outputs:
        if os.fspath(path) == os.devnull:
            continue
        with _refusing(path):
            identity = "-" if is_stdout(path) else _identity(path)
            if os.fspath(path) != "-" and _identity(path) in sources:
                source = os.fspath(sources[_identity(path)])
                raise OSError(f"it would overwrite the input {source!r}")
            if identity in taken:
                raise OSError("another output goes there too")
            taken.add(identity)
            if _standard_stream(path) is None:
                _probe(path)


def is_stdout(path: PathLike) -> bool:
    """Whether what is written to `path` comes out on standard output."""
    return _standard_stream(path) == 1


@contextlib.contextmanager
def _refusing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(
            f"cannot write {os.fspath(path)!r}: {reason[:1].lower()}{reason[1:]}. "
            "Choose another path."
        ) from None


def _probe(path: PathLike) -> None:
    status = _status(path)
    if os.fspath(path).endswith(("/", os.sep)) or (status and stat.S_ISDIR(status.st_mode)):
        raise OSError("it is a directory, and a file name is needed")
    if status is not None and not os.access(_expanded(path), os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    if status is None or stat.S_ISREG(status.st_mode):
        # Permissions do not tell of read-only or virtual file systems. Making a file does.
        folder = next(parent for parent in _resolved(path).parents if parent.exists())
        try:
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise OSError(f"no file can be made in {str(folder)!r} ({error.strerror})") from None


def _replace(path: Path, data: bytes, status: os.stat_result | None) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # Not tempfile, whose files only their owner can read.
    draft = path.with_name(f".rngcheck-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as out:
            out.write(data)
        if status is not None:
            draft.chmod(stat.S_IMODE(status.st_mode))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _standard_stream(path: PathLike) -> int | None:
    """The descriptor, 1 or 2, that `path` names. Opening it anew would undo the shell's `>>`."""
    if os.fspath(path) == "-":
        return 1
    for descriptor in () if os.fspath(path) == os.devnull else (1, 2):
        with contextlib.suppress(OSError, ValueError):
            if os.path.samestat(_expanded(path).stat(), os.fstat(descriptor)):
                return descriptor
    return None


def _identity(path: PathLike) -> Hashable:
    status = _status(path)
    return _resolved(path) if status is None else (status.st_dev, status.st_ino)


def _input_identity(path: PathLike) -> Hashable:
    """None for what writing cannot harm: a terminal or pipe, or a path that cannot be read."""
    with contextlib.suppress(OSError, ValueError):
        status = os.fstat(0) if os.fspath(path) == "-" else _status(path)
        if status is None:
            return _resolved(path)
        if stat.S_ISREG(status.st_mode):
            return status.st_dev, status.st_ino
    return None


def _status(path: PathLike) -> os.stat_result | None:
    try:
        return _expanded(path).stat()
    except FileNotFoundError:
        return None


def _expanded(path: PathLike) -> Path:
    return Path(os.path.expanduser(path))


def _resolved(path: PathLike) -> Path:
    return Path(os.path.realpath(_expanded(path)))
