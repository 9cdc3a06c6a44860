"""Reads audit files: TOML that lists subjects, and the options for all or each of them."""

from __future__ import annotations

import codecs
import itertools
import math
import os
import re
import shlex
import tomllib
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from rngcheck.core.errors import InputError, unknown
from rngcheck.core.specs import parse_count
from rngcheck.engine.options import make_options, pick_seed
from rngcheck.engine.request import Request
from rngcheck.subjects.base import Subject
from rngcheck.subjects.exploring.binding import head_of
from rngcheck.subjects.options import Options

BUILT_IN = Path(__file__).with_name("built_in.toml")
MAX_BYTES = 2**22
MAX_SUBJECTS = 10_000

_OPTIONS = {field.name for field in fields(Options)}
# A bare spec of these takes all of a grid's values as its arguments.
_GRIDDED = ("sampler", "target", "reference", "kernel", "fit")
_SPECS = ("generator", "statistic", "prior", "simulate", "log_likelihood", *_GRIDDED)
_NUMBERS = ("column", "bits", "steps", "fit_draws", "warmup")
_SEVERAL = ("sampler", "generator", "data")
_TEXTS = ("name", "expect", "data", "command", "format", *_NUMBERS, *_SPECS)


def find_audit_file() -> Path:
    """./rngcheck.toml, or pyproject.toml if it has [tool.rngcheck], or else the built-in audit."""
    if (own := Path("rngcheck.toml")).exists():
        return own
    project = Path("pyproject.toml")
    if project.is_file() and "rngcheck" in _text(project) and _section(_parse(project)) is not None:
        return project
    return BUILT_IN


def read_audit_file(path: Path, overrides: dict[str, Any]) -> list[Subject]:
    """The file's subjects. `overrides` are the options given on the command line, which win."""
    table = _parse(path)
    if path.name == "pyproject.toml" or "tool" in table:
        table = _section(table) or {}
    entries = table.get("subjects")
    try:
        _require_keys(table, {*_OPTIONS, "subjects"})
        if not (isinstance(entries, list) and entries and all(type(e) is dict for e in entries)):
            section = "tool.rngcheck." if path.name == "pyproject.toml" else ""
            raise InputError(f"it lists no subjects. Begin each with [[{section}subjects]].")
        if sum(map(_count, entries)) > MAX_SUBJECTS:
            raise InputError(f"it has more than {MAX_SUBJECTS:,} subjects. Split it up.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    common = {key: table[key] for key in table.keys() & _OPTIONS}
    common["seed"] = pick_seed(common.get("seed", 0))
    subjects: list[Subject] = []
    for number, entry in enumerate(entries, 1):
        origin = f"{path}, subject {number}"
        try:
            _require_keys(entry, {*_OPTIONS, *_TEXTS, "grid", "chain", "explore"})
            own = {key: entry[key] for key in entry.keys() & _OPTIONS}
            options = make_options(common, own, overrides)
            for request in _requests(entry, path.parent):
                subjects += [replace(each, origin=origin) for each in request.subjects(options)]
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
    return subjects


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise unknown(
            "audit file", str(path), map(str, path.parent.glob("*.toml")), "Check the path."
        ) from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Name an audit file.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path} is larger than the 4 MiB of an audit file. For data, use --data.")
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return re.sub(r"\r\n?", "\n", raw.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}, is not UTF-8. Save the file as UTF-8.") from None


def _parse(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(_text(path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        remedy = "Correct it." if path.suffix == ".toml" else "For data, use --data."
        raise InputError(f"{path} is not valid TOML: {error}. {remedy}") from None


def _section(table: dict[str, Any]) -> dict[str, Any] | None:
    tools = table.get("tool")
    section = tools.get("rngcheck") if isinstance(tools, dict) else None
    return section if isinstance(section, dict) else None


def _require_keys(table: dict[str, Any], valid: set[str]) -> None:
    for key in table:
        if key in (*_TEXTS, "chain", "explore") and key not in valid:
            raise InputError(f"the key {key!r} belongs to a subject. Put it under [[subjects]].")
        if key not in valid:
            raise unknown("key", key, valid)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _grid(entry: dict[str, Any]) -> dict[str, list[Any]]:
    grid = entry.get("grid", {})
    if not isinstance(grid, dict) or not all(map(str.isidentifier, grid)) or [] in grid.values():
        raise InputError("a grid gives each parameter some values, as in grid.a = [0.1, 1, 10].")
    return {key: _listed(values) for key, values in grid.items()}


def _count(entry: dict[str, Any]) -> int:
    axes = [*_grid(entry).values(), *(_listed(entry.get(k)) for k in _SEVERAL)]
    return math.prod(max(1, len(axis)) for axis in axes)


def _requests(entry: dict[str, Any], folder: Path) -> Iterator[Request]:
    texts = {key: _listed(entry[key]) for key in _TEXTS if key in entry}
    for key, given in texts.items():
        several = key in _SEVERAL
        kinds = str | int if key in _NUMBERS else str
        if not all(isinstance(text, kinds) for text in given) or (len(given) != 1 and not several):
            raise InputError(f"{key} must be text in quotes{', or a list of such' * several}.")
    if not isinstance(chain := entry.get("chain", False), bool):
        raise InputError(f"chain must be true or false, not {chain!r}.")
    grid, explore = _grid(entry), entry.get("explore")
    for point in itertools.product(*grid.values()):
        values, used = dict(zip(grid, point, strict=True)), set[str]()
        filled = {
            key: [
                _rebased(key, _filled(key, str(text), values, used, bool(explore)), folder)
                for text in each
            ]
            for key, each in texts.items()
        }
        for key in values.keys() - used:
            raise InputError(f"nothing uses the grid's {key!r}. Write {{{key}}} in a spec.")
        generators, samplers = filled.pop("generator", []), filled.pop("sampler", [])
        paths = filled.pop("data") if "data" in filled and len(filled["data"]) != 1 else []
        rest: dict[str, Any] = {key: each[0] for key, each in filled.items()}
        if "bits" in rest:
            rest["bits"] = parse_count(rest["bits"], "bits")
        if "name" in rest and rest["name"] == entry["name"] and values:
            rest["name"] += f" ({', '.join(f'{key}={value}' for key, value in values.items())})"
        yield Request(
            generators=generators,
            samplers=samplers,
            paths=paths,
            chain=chain,
            explore=explore,
            **rest,
        )


def _filled(key: str, text: str, values: dict[str, Any], used: set[str], explores: bool) -> str:
    """Put in the grid's values: at each {name}, or all of them in a spec that has no brackets."""
    if key in _GRIDDED and values and not re.search(r"[({]", text):
        text += f"({', '.join(f'{name}={{{name}}}' for name in values)})"

    def value(match: re.Match[str]) -> str:
        name = match[1]
        if name not in values:
            if key in _SPECS and values and not explores:
                raise unknown("grid parameter", name, values)
            return match[0]
        used.add(name)
        word = str(values[name])
        # Brackets keep 1/{a} right when a is "1/3" or negative.
        in_sum = re.search(r"[-+*/%]\s*$", text[: match.start()]) or re.match(
            r"\s*[-+*/%]", text[match.end() :]
        )
        return (
            f"({word})" if key in _SPECS and in_sum and not re.fullmatch(r"[\w.]+", word) else word
        )

    return re.sub(r"\{(\w+)\}", value, text)


def _rebased(key: str, text: str, folder: Path) -> str:
    """A path in an audit file is relative to that file, and is reported from where the user is."""
    if folder == Path():
        return text

    def moved(path: str) -> str:
        return os.path.normpath(folder / os.path.expanduser(path))

    if key == "data" and text != "-":
        return moved(text)
    if key == "command" and (program := re.match(r"\.\.?/\S+", text)):
        return shlex.quote(os.path.join(".", moved(program[0]))) + text[program.end() :]
    origin = head_of(text).origin if key in _SPECS else None
    if origin and origin.endswith(".py"):
        return moved(origin) + text.strip().removeprefix(origin)
    return text
