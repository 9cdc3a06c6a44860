"""Names for what was given as a Python object, and the specs that would name it."""

from __future__ import annotations

import functools
import inspect
import os
import sys
from typing import Any

from rngcheck.adapters.samplers import object_name
from rngcheck.core.errors import InputError
from rngcheck.core.specs import Spec, parse_spec
from rngcheck.targets import as_target
from rngcheck.targets.distributions import library_of, name_of


def label(sampler: Any) -> str:
    """A sampler's name in a report."""
    if isinstance(sampler, str):
        return sampler
    if isinstance(sampler, functools.partial):
        spec = Spec(label(sampler.func), None, sampler.args, sampler.keywords)
        return " ".join(str(spec).split())[:200]
    if library_of(owner := getattr(sampler, "__self__", None)):
        return f"{name_of(owner)}.{sampler.__name__}"
    return object_name(sampler)


def spec_of(thing: Any) -> str | None:
    """A spec for a top-level function or a SciPy law, where there is one."""
    if thing is None or isinstance(thing, str):
        return thing
    if inspect.isfunction(thing):
        return _function_spec(thing)
    if inspect.isbuiltin(thing) and thing.__module__ == "builtins":
        return thing.__name__
    if type(getattr(thing, "dist", thing)).__module__.startswith("scipy.") and hasattr(
        thing, "cdf"
    ):
        try:
            name = as_target(thing).name
            return name if parse_spec(name).called and as_target(name).name == name else None
        except InputError:
            return None
    return None


def spec_words(**things: Any) -> list[str] | None:
    """The flags for those that are given, or None if one of them has no spec."""
    words = []
    for flag, thing in things.items():
        if thing is not None:
            if (spec := spec_of(thing)) is None:
                return None
            of_scipy = flag in ("sampler", "reference") and not (
                isinstance(thing, str) or inspect.isfunction(thing)
            )
            words += [f"--{flag}", f"scipy.{spec}" if of_scipy else spec]
    return words


def _function_spec(function: Any) -> str | None:
    module, name = sys.modules.get(function.__module__), function.__name__
    path = getattr(module, "__file__", None) or ""
    # A script may do its work on import, and a notebook has no file.
    if getattr(module, name, None) is not function or function.__module__ == "__main__":
        return None
    inside = os.path.abspath(path).startswith(os.getcwd() + os.sep) and path.endswith(".py")
    if inside and not os.path.exists(os.path.join(os.path.dirname(path), "__init__.py")):
        return f"{os.path.relpath(path)}:{name}"
    return f"{function.__module__}:{name}"
