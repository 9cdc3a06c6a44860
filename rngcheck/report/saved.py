"""A result as strict JSON, and back."""

from __future__ import annotations

import dataclasses
import decimal
import functools
import json
import math
import os
import sys
import types
import typing
from collections.abc import Mapping
from typing import Any, Literal

from rngcheck.core.errors import InputError
from rngcheck.core.plots import Plot
from rngcheck.core.records import SCHEMA, AuditRecord, Finding, SubjectResult
from rngcheck.core.version import VERSION
from rngcheck.report.files import PathLike

# Python's own JSON reader refuses an integer of more than 4,300 digits.
_LONGEST_INTEGER_BITS = 14_000
_DEEPEST_DETAILS = 32
_REMEDY = "Give a file written by `rngcheck audit --json`."


def render_json(result: AuditRecord) -> str:
    """Return the result as JSON, with one finding on each line."""
    document = {
        "schema": SCHEMA,
        "version": result.version,
        "verdict": result.verdict,
        "false_alarm_bound": result.false_alarm_bound,
        **_record(result, "subjects"),
        "subjects": [
            _record(subject, "findings") | {"findings": list(map(_finding, subject.findings))}
            for subject in result.subjects
        ],
    }
    return _laid_out(document, "") + "\n"


def load_json(path: PathLike) -> AuditRecord:
    """Read a saved result. Fields that this version does not know are passed over."""
    source = os.fspath(path)
    try:
        with open(os.path.expanduser(source), "rb") as file:
            text = file.read()
    except OSError as error:
        raise InputError(f"cannot read {source!r}: {error.strerror}. {_REMEDY}") from None
    return parse_json(text, source)


def parse_json(text: str | bytes, source: str) -> AuditRecord:
    """The inverse of `render_json`. `source` names the text in errors."""
    name = repr(source)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON ({error}). {_REMEDY}") from None
    schema = document.get("schema") if isinstance(document, dict) else None
    if type(schema) is not int or schema < 1:
        raise InputError(f"{name} is not an audit's result: it has no schema number. {_REMEDY}")
    if schema > SCHEMA:
        raise InputError(
            f"{name} has schema {schema}, which is newer than rngcheck {VERSION} can read "
            f"(schema {SCHEMA}). Upgrade rngcheck."
        )
    try:
        return _read(AuditRecord, document, "result")
    except ValueError as error:
        raise InputError(f"{name} is not an audit's result: {error}. {_REMEDY}") from None


def plain(value: Any, depth: int = 0) -> Any:
    """Convert to what strict JSON can hold. Infinities and NaN become "inf", "-inf" and "nan"."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int):
        fits = value.bit_length() <= _LONGEST_INTEGER_BITS
        return value if fits else str(decimal.Decimal(value))
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if depth > _DEEPEST_DETAILS:
        return "..."
    if isinstance(value, Mapping):
        return {str(plain(key)): plain(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(each, depth + 1) for each in value]
    return plain(int(value)) if hasattr(value, "__index__") else str(value)


def finite(value: float | None) -> float | None:
    """The value as a field that holds a number or null has it."""
    return float(value) if value is not None and math.isfinite(value) else None


def _record(record: Any, *but: str) -> dict[str, Any]:
    names = (field.name for field in dataclasses.fields(record))
    return {name: plain(getattr(record, name)) for name in names if name not in but}


def _finding(finding: Finding) -> dict[str, Any]:
    numbers = {key: finite(getattr(finding, key)) for key in ("statistic", "p_value", "threshold")}
    return _record(finding, "plots") | numbers | {"plots": list(map(_plot, finding.plots))}


def _plot(plot: Plot) -> dict[str, Any]:
    layers = [
        _record(layer, "x", "y", "y2")
        | {k: list(map(_short, values)) for k in ("x", "y", "y2") if (values := getattr(layer, k))}
        for layer in plot.layers
    ]
    return _record(plot, "layers") | {"layers": layers}


def _short(value: float | None) -> float | None:
    value = finite(value)
    return int(value) if value is not None and abs(value) < 1e6 and value.is_integer() else value


def _laid_out(record: dict[str, Any], indent: str) -> str:
    dump = functools.partial(json.dumps, allow_nan=False, separators=(",", ":"))
    inner, lines = indent + "    ", []
    for key, value in record.items():
        if key in ("subjects", "findings") and value:
            items = (_laid_out(each, inner) if key == "subjects" else dump(each) for each in value)
            text = "[\n" + ",\n".join(inner + item for item in items) + f"\n{indent}  ]"
        else:
            text = dump(value)
        lines.append(f'{indent}  "{key}": {text}')
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _read(kind: Any, value: Any, where: str) -> Any:
    """Build a value of the annotated type `kind`, or raise ValueError saying where it is wrong."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        return None if value is None else _read(arguments[0], value, where)
    if origin is Literal:
        if value not in arguments:
            raise ValueError(f"{where} should be one of {', '.join(arguments)}")
        return value
    if origin is tuple:
        items = _expect(value, list, "a list", where)
        if arguments[0] == float | None:
            return tuple(None if each is None else _number(each, where) for each in items)
        return tuple(_read(arguments[0], each, f"{where}[{i}]") for i, each in enumerate(items))
    if origin is dict:
        items = _expect(value, dict, "an object", where).items()
        return {key: _read(arguments[1], each, f"{where}.{key}") for key, each in items}
    if dataclasses.is_dataclass(kind):
        return _read_record(kind, _expect(value, dict, "an object", where), where)
    if kind is Any:
        return plain(value)
    if kind is float:
        return _number(value, where)
    return _expect(value, kind, {int: "a whole number", str: "text"}.get(kind, "a boolean"), where)


def _read_record(kind: Any, record: dict[str, Any], where: str) -> Any:
    if kind is SubjectResult:
        record = {"kind": "data"} | record  # the one field without a default that a file may omit
    hints, fields = _hints(kind), {}
    for field in dataclasses.fields(kind):
        name = field.name
        if name in record:
            fields[name] = _read(hints[name], record[name], f"{where}.{name}")
        elif field.default is dataclasses.MISSING is field.default_factory:
            raise ValueError(f"{where} has no {name!r}")
    return kind(**fields)


_hints = functools.cache(typing.get_type_hints)


def _number(value: Any, where: str) -> float:
    if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
        raise ValueError(f"{where} should be a finite number")
    return float(value)


def _expect(value: Any, kind: type, wanted: str, where: str) -> Any:
    if type(value) is not kind:
        raise ValueError(f"{where} should be {wanted}")
    return value
