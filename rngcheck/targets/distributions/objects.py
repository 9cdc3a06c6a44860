"""What can be read from a distribution object without calling it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError

_BASES = {
    "torch.distributions.distribution": "torch",
    "numpyro.distributions.distribution": "numpyro",
}


class NotNormalised(InputError):
    """`fault` says what `log_prob` adds up to. It fails an object that is itself the subject."""

    def __init__(self, fault: str) -> None:
        super().__init__(fault)
        self.fault = fault

    def __str__(self) -> str:
        return (
            f"{self.fault} A target must be a law; from_density takes one that is not normalised."
        )


def library_of(law: Any) -> str | None:
    """Which of the two libraries a distribution, or its base class, is from."""
    modules = (base.__module__ for base in type(law).__mro__)
    return next((_BASES[module] for module in modules if module in _BASES), None)


def name_of(law: Any) -> str:
    """Its class, with those of its parameters that are single numbers."""
    given = {
        name: vars(law).get(name) if name in ("probs", "logits") else _parameter(law, name)
        for name in _parameter_names(law)
    }
    if {"probs", "logits"} <= {name for name, value in given.items() if value is not None}:
        # One is computed from the other on first use, and a name must not change with that.
        del given[max(("probs", "logits"), key=list(vars(law)).index)]
    single = [
        f"{name}={float(to_numpy(value).item()):g}"
        for name, value in given.items()
        if value is not None and not library_of(value) and math.prod(np.shape(value)) == 1
    ]
    return type(law).__name__ + (f"({', '.join(single)})" if single else "")


def density_class(law: Any) -> str:
    """The name of the library's class that gives its `log_prob`, or "" if the user's does."""
    owner = next(base for base in type(law).__mro__ if "log_prob" in vars(base))
    return owner.__name__ if of_library(owner) else ""


def of_library(kind: type) -> bool:
    return kind.__module__.partition(".")[0] in _BASES.values()


def to_numpy(value: Any) -> np.ndarray:
    return np.asarray(value.detach().cpu().double() if hasattr(value, "detach") else value, float)


def rounded_parameters(thing: Any, depth: int = 6) -> bool:
    """Whether a parameter fills a float32, and so may stand for a number that is near to it."""
    if str(getattr(thing, "dtype", "")).endswith("float32"):
        return bool((np.frexp(to_numpy(thing))[0] * 2**16 % 1 > 0).any())
    parts = thing if isinstance(thing, list | tuple) else getattr(thing, "__dict__", {}).values()
    return depth > 0 and any(rounded_parameters(part, depth - 1) for part in parts)


def _parameter(law: Any, name: str) -> Any:
    """Not one that is computed on first use: that could be slow, and would be kept."""
    plain = name in vars(law) or type(getattr(type(law), name, None)) is property
    return getattr(law, name, None) if plain else None


def _parameter_names(law: Any) -> list[str]:
    names = getattr(type(law), "arg_constraints", None)
    return list(names) if isinstance(names, dict) else ["low", "high"]
