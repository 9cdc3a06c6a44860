"""Reads options as users write them: on the command line, in an audit file or in Python."""

from __future__ import annotations

import secrets
from typing import Any

from rngcheck.core.errors import InputError
from rngcheck.core.specs import parse_count
from rngcheck.subjects.options import Options


def make_options(*layers: dict[str, Any]) -> Options:
    """Build options from values as users write them. Later layers win, and None is not given."""
    given: dict[str, Any] = {}
    for layer in layers:
        layer = {key: value for key, value in layer.items() if value is not None}
        if layer.keys() & {"draws", "detect", "battery"}:
            given = {key: value for key, value in given.items() if key not in ("draws", "detect")}
        given |= layer
    for key in given.keys() & {"draws", "batch"}:
        given[key] = parse_count(given[key], key)
    if not isinstance(given.get("precision", ""), str):
        # A dtype of NumPy's, JAX's or PyTorch's.
        name = getattr(given["precision"], "__name__", str(given["precision"]))
        given["precision"] = name.removeprefix("torch.")
    if "checks" in given:
        names = [given["checks"]] if isinstance(given["checks"], str) else given["checks"]
        if not isinstance(names, list | tuple | set):
            raise InputError(f"checks must be a list of names, not {names!r}.")
        given["checks"] = tuple(",".join(map(str, names)).replace(",", " ").split())
    return Options(**given | {"seed": pick_seed(given.get("seed", 0))})


def pick_seed(seed: Any) -> Any:
    """Choose a seed for "random", and read one that is given as text."""
    if seed == "random":
        return secrets.randbits(48)
    whole = hasattr(seed, "__index__") or (isinstance(seed, str) and seed.isdecimal())
    return int(seed) if whole and len(str(seed)) < 100 else seed
