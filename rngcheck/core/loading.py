"""Imports what `module:attr` and `file.py:attr` name, and carries such files to workers."""

from __future__ import annotations

import contextlib
import hashlib
import importlib
import linecache
import sys
import traceback
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from rngcheck.core.errors import InputError, unknown
from rngcheck.core.guard import TRUSTED, watchdog
from rngcheck.core.specs import Spec

# The text of each file as it was first read, by the path that a spec gave for it.
_sources: dict[str, tuple[str, bytes]] = {}
# Those that came from another process, and are not to be looked for on this machine.
_adopted: set[str] = set()


def load_attribute(spec: Spec) -> Any:
    """Return the object that a spec with an origin names, without applying its arguments."""
    assert spec.origin is not None
    found: Any = _load(spec.origin)
    for part in spec.name.split("."):
        if not hasattr(found, part):
            public = [name for name in dir(found) if not name.startswith("_")]
            raise unknown(f"name in {spec.origin}:", part, public)
        found = getattr(found, part)
    return found


def loaded_files() -> dict[str, tuple[str, bytes]]:
    """The files that specs have named so far, for `adopt_files` in another process."""
    return dict(_sources)


def adopt_files(files: dict[str, tuple[str, bytes]]) -> None:
    """Let specs name these files here, whether or not this machine has them."""
    _sources.update(files)
    _adopted.update(files)


def note_files(files: dict[str, tuple[str, bytes]]) -> None:
    """Record the files that another process of this machine has loaded for this one."""
    _sources.update(files)


def load_file_module(name: str) -> None:
    """Load the adopted file whose module has this name, if any, for a pickle that refers to it."""
    for origin, (filename, source) in list(_sources.items()):
        if _module_name(filename, source) == name:
            _load(origin)


def _module_name(filename: str, source: bytes) -> str:
    return "_rngcheck_file_" + hashlib.sha256(filename.encode() + source).hexdigest()[:16]


def _load(origin: str) -> ModuleType:
    try:
        # Whatever the user's module prints must not end up in a stream or a report on stdout.
        with (
            contextlib.redirect_stdout(sys.stderr),
            watchdog.running(TRUSTED, f"import of {origin}"),
        ):
            return _load_file(origin) if origin.endswith(".py") else _load_module(origin)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.name == "<module>"]
        where = f" at line {frames[0].lineno}" if frames else ""
        raise InputError(
            f"importing {origin} raised {type(error).__name__}{where}: {error}. "
            "It must import cleanly; keep script code under if __name__ == '__main__'."
        ) from None


def _load_module(name: str) -> ModuleType:
    # `python -m rngcheck` looks in the working directory, and `rngcheck` must do the same.
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
        raise InputError(
            f"there is no module named {name!r}. Install it, or name a file as file.py:attr."
        ) from None


def _load_file(origin: str) -> ModuleType:
    if origin not in _adopted:
        _sources[origin] = _read(origin)
    filename, source = _sources[origin]
    name = _module_name(filename, source)
    if name in sys.modules:
        return sys.modules[name]
    code = compile(source, filename, "exec", dont_inherit=True)
    lines = decode_source(source).splitlines(keepends=True)
    linecache.cache[filename] = (len(source), None, lines, filename)
    # Last on the path: the file can import its neighbours, and they shadow nothing.
    if str(Path(filename).parent) not in sys.path:
        sys.path.append(str(Path(filename).parent))
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = filename
    try:
        exec(code, module.__dict__)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _read(origin: str) -> tuple[str, bytes]:
    path = Path(origin).expanduser()
    try:
        return str(path.resolve()), path.read_bytes()
    except FileNotFoundError:
        beside = [str(other) for other in path.parent.glob("*.py")]
        raise unknown("file", origin, beside, "Check the path.") from None
    except OSError as error:
        raise InputError(f"cannot read {origin}: {error.strerror}. Check the path.") from None
