"""The slips that people make with a law's parameters."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any


def slips(parameters: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """Yield the parameters as each slip would change them, with a question that names it."""
    numeric = {key: value for key, value in parameters.items() if isinstance(value, int | float)}
    for key, value in numeric.items():
        for changed, question in _slips_in(key, value):
            if changed != value:
                yield parameters | {key: changed}, question
    for first, second in itertools.combinations(numeric, 2):
        swapped = {first: numeric[second], second: numeric[first]}
        yield parameters | swapped, f"Are {first} and {second} swapped?"
    if "loc" in numeric and "scale" in numeric:
        yield (
            parameters | {"scale": numeric["scale"] - numeric["loc"]},
            "Is scale taken as the upper end? In SciPy it is the width.",
        )
    for key in numeric.keys() & {"loc", "scale"}:
        yield {k: v for k, v in parameters.items() if k != key}, f"Is {key} ignored?"


def _slips_in(key: str, value: float) -> Iterator[tuple[float, str]]:
    if 0 < value < 1 and key not in ("loc", "scale"):
        yield _tidy(1 - value), f"Is {key} confused with 1 - {key}?"
    if 1e-100 < value < 1e100 and key != "loc":
        inverse = "a rate confused with a scale" if key == "scale" else f"{key} inverted"
        yield _tidy(1 / value), f"Is {inverse}?"
        yield _tidy(value**2), "Is the variance used where the standard deviation belongs?"
        yield _tidy(math.sqrt(value)), "Is a standard deviation taken for a variance?"
    yield -value, f"Has {key} the wrong sign?"
    for step in (1, -1):
        yield value + step, f"Is {key} off by one?"
    for factor in (2, 0.5):
        yield value * factor, f"Is {key} off by a factor of two?"
    if key == "scale" and 0 < value < 700:
        yield _tidy(math.exp(value)), "Is scale taken as its logarithm?"


def _tidy(value: float) -> float:
    return float(f"{value:.6g}")
