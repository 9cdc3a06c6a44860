"""The values that a parameter may take, as SciPy's families and `arg_constraints` state them."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Domain:
    """An interval. An end that is not `held` is open."""

    low: float = -math.inf
    high: float = math.inf
    held: tuple[bool, bool] = (True, True)
    whole: bool = False

    def holds(self, x: float) -> bool:
        ends = zip((self.low, self.high), self.held, strict=True)
        return self.low <= x <= self.high and all(held or x != end for end, held in ends)

    def __str__(self) -> str:
        return f"{'(['[self.held[0]]}{self.low:g}, {self.high:g}{')]'[self.held[1]]}"


def is_scipy_family(thing: Any) -> bool:
    return hasattr(thing, "freeze") and hasattr(thing, "shapes")


def domains_of(family: Any) -> dict[str, Domain]:
    """Each parameter's, in order. It is empty for what states none."""
    if is_scipy_family(family):
        return _of_scipy(family)
    constraints = getattr(family, "arg_constraints", None) if isinstance(family, type) else None
    if isinstance(constraints, property):
        # They depend on each other, as the ends of a uniform law do.
        return {"low": Domain(), "high": Domain()}
    return {name: _of_constraint(each) for name, each in dict(constraints or {}).items()}


def _of_scipy(family: Any) -> dict[str, Domain]:
    found = dict.fromkeys((family.shapes or "").replace(",", " ").split(), Domain())
    # SciPy keeps these in a private method, which a user's own family lacks.
    with contextlib.suppress(Exception):
        for each in family._shape_info():
            low, high = map(float, each.endpoints)
            held = bool(each.inclusive[0]), bool(each.inclusive[1])
            found[each.name] = Domain(low, high, held, bool(each.integrality))
    if hasattr(family, "pmf"):
        return found | {"loc": Domain(whole=True)}
    return found | {"loc": Domain(), "scale": Domain(0, held=(False, False))}


def _of_constraint(constraint: Any) -> Domain:
    names = " ".join(each.__name__ for each in type(constraint).__mro__)
    low = float(getattr(constraint, "lower_bound", -math.inf))
    high = float(getattr(constraint, "upper_bound", math.inf))
    whole = "Integer" in names
    closed = whole or "Eq" in names or "Nonnegative" in names
    interval = "Interval" in names
    held = (
        closed or (interval and "_Open" not in names),
        closed or (interval and "Open" not in names),
    )
    return Domain(low, high, held, whole)
