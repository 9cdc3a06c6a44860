"""Specs: a registered name, `module:attr` or `file.py:attr`, with optional arguments.

Arguments are literals and arithmetic, read with `ast` and never evaluated as code.
"""

from __future__ import annotations

import ast
import inspect
import math
import operator
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from rngcheck.core.errors import InputError, unknown

MAX_LENGTH = 100_000
MAX_DEPTH = 32
MAX_BITS = 4096

_CONSTANTS = {"pi": math.pi, "e": math.e, "tau": math.tau, "inf": math.inf}
_FUNCTIONS = {"sqrt": math.sqrt, "exp": math.exp, "log": math.log}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.LShift: operator.lshift,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_NAME = r"(?P<name>[^\W\d][\w.]*)\s*(?P<call>\(.*)?"
_FORMS = tuple(
    re.compile(origin + _NAME, re.DOTALL)
    for origin in ("(?P<origin>)", r"(?P<origin>[\w.]+):", r"(?P<origin>.+?\.py):")
)


@dataclass(frozen=True)
class Spec:
    """A parsed spec. `origin` is the module or file, and None for a registered name."""

    name: str
    origin: str | None = None
    args: tuple[Any, ...] = ()
    kwargs: dict[str, Any] = field(default_factory=dict)
    called: bool = False

    def __str__(self) -> str:
        head = f"{self.origin}:{self.name}" if self.origin else self.name
        words = [*map(repr, self.args), *(f"{k}={v!r}" for k, v in self.kwargs.items())]
        return f"{head}({', '.join(words)})" if words or self.called else head

    def call(self, function: Callable[..., Any]) -> Any:
        """Call `function` with the arguments, naming a wrong or missing one."""
        signature = inspect.signature(function)
        parameters = signature.parameters
        usage = f"It takes ({', '.join(parameters)})."
        if not any(p.kind is p.VAR_KEYWORD for p in parameters.values()):
            for key in self.kwargs.keys() - parameters.keys():
                raise unknown(f"{self.name} parameter", key, parameters, usage)
        try:
            signature.bind(*self.args, **self.kwargs)
        except TypeError as error:
            raise InputError(f"{self.name}: {error}. {usage}") from None
        return function(*self.args, **self.kwargs)


def parse_spec(text: str) -> Spec:
    """Read a spec such as `lcg(a=69069, m=2**32)` or `mine.py:draw`."""
    _refuse_long(text)
    match = next((m for form in _FORMS if (m := form.fullmatch(text.strip()))), None)
    if match is None or (not match["origin"] and match["name"].endswith(".py")):
        if text.strip().endswith(".py"):
            raise InputError(f"{text!r} names only a file. Add what to use, as in {text}:draw.")
        raise InputError(
            f"cannot read the spec {_short(text)}. "
            "Write name, name(a=1), module:attr or file.py:attr."
        )
    name, origin = match["name"], match["origin"] or None
    if not match["call"]:
        return Spec(name, origin)
    call = _tree("f" + match["call"], text)
    if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)):
        raise InputError(f"cannot read the spec {_short(text)}. End it at the closing bracket.")
    kwargs: dict[str, Any] = {}
    for keyword in call.keywords:
        if keyword.arg is None or keyword.arg in kwargs:
            raise InputError(f"in {_short(text)}, write each argument once, as name=value.")
        kwargs[keyword.arg] = _value(keyword.value, text)
    return Spec(name, origin, tuple(_value(arg, text) for arg in call.args), kwargs, called=True)


def parse_value(text: str) -> Any:
    """Read one literal or piece of arithmetic, such as `2**31-1`."""
    _refuse_long(text)
    return _value(_tree(text.strip(), text), text)


def parse_count(value: object, what: str) -> int:
    """Read a positive whole number, given as one or as text such as `2**20` or `1e6`."""
    number = parse_value(value) if isinstance(value, str) else value
    if isinstance(number, float) and number.is_integer():
        number = int(number)
    if isinstance(number, bool) or not hasattr(number, "__index__") or number.__index__() < 1:
        raise InputError(f"{what} must be a positive whole number such as 2**20, not {value!r}.")
    return number.__index__()


def _refuse_long(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"a spec may have {MAX_LENGTH:,} characters and this one has {len(text):,}. "
            "Put the object in a Python file and name it as file.py:attr."
        )


def _short(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")


def _tree(source: str, text: str) -> ast.expr:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        reason = error.msg if isinstance(error, SyntaxError) else "it is not plain arithmetic"
        raise InputError(
            f"cannot read {_short(text)}: {reason}. Write it like gamma(a=2.5, scale=1/3)."
        ) from None


def _value(node: ast.expr, text: str, depth: int = 0) -> Any:
    if depth > MAX_DEPTH:
        raise InputError(f"{_short(text)} nests deeper than {MAX_DEPTH} levels. Simplify it.")

    def inner(child: ast.expr) -> Any:
        return _value(child, text, depth + 1)

    match node:
        case ast.Constant(value=bool() | int() | float() | str() | None as value):
            return _bounded(value, text)
        case ast.Name(id=name):
            if name not in _CONSTANTS:
                raise unknown("constant", name, _CONSTANTS, "Write a number, or text in quotes.")
            return _CONSTANTS[name]
        case ast.List(elts=items):
            return [inner(item) for item in items]
        case ast.Tuple(elts=items):
            return tuple(inner(item) for item in items)
        case ast.Dict(keys=keys, values=values) if None not in keys:
            labels = [inner(key) for key in keys if key is not None]
            if all(isinstance(label, str | int | float) for label in labels):
                return dict(zip(labels, map(inner, values), strict=True))
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return _apply(_OPERATORS[type(op)], text, inner(operand))
        case ast.BinOp(op=ast.BitXor()):
            raise InputError(f"in {_short(text)}, write a power with ** instead of ^.")
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _apply(_OPERATORS[type(op)], text, inner(left), inner(right))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
            return _apply(_FUNCTIONS[name], text, inner(argument))
    raise InputError(
        f"{_short(text)} may hold only numbers, quoted text, lists and arithmetic. "
        "Put anything else in a Python file and name it as file.py:attr."
    )


def _apply(function: Callable[..., Any], text: str, *operands: Any) -> Any:
    if not all(isinstance(operand, int | float) for operand in operands):
        raise InputError(f"in {_short(text)}, arithmetic works on numbers only.")
    if function in (operator.pow, operator.lshift) and all(type(x) is int for x in operands):
        base, exponent = operands
        growth = max(abs(base).bit_length() - 1, 0) if function is operator.pow else 1
        if growth * exponent > MAX_BITS:
            raise _too_large(text)
    try:
        result = function(*operands)
    except (ArithmeticError, TypeError, ValueError) as error:
        raise InputError(f"cannot compute {_short(text)}: {error.args[-1]}. Correct it.") from None
    if isinstance(result, complex):
        raise InputError(f"{_short(text)} is not a real number. Correct it.")
    return _bounded(result, text)


def _bounded(value: Any, text: str) -> Any:
    if isinstance(value, int) and value.bit_length() > MAX_BITS:
        raise _too_large(text)
    return value


def _too_large(text: str) -> InputError:
    return InputError(f"{_short(text)} holds a number above 2**{MAX_BITS}. Use a smaller one.")
