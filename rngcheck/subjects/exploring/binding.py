"""Gives a point's parameters to a sampler, a reference or a target, and finds which they take."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import importlib
import inspect
import math
import pkgutil
import re
import shlex
import warnings
from typing import Any

from rngcheck.adapters import signatures
from rngcheck.adapters.samplers import with_arguments
from rngcheck.core.errors import InputError
from rngcheck.core.guard import trusted
from rngcheck.core.loading import load_attribute
from rngcheck.core.specs import Spec, parse_spec
from rngcheck.samplers.registry import SAMPLERS
from rngcheck.subjects.common.naming import label, spec_of
from rngcheck.subjects.exploring.domains import Domain, domains_of, is_scipy_family
from rngcheck.targets.registry import TARGETS

Parameters = dict[str, Any]

_PLACEHOLDER = re.compile(r"\{([^\W\d]\w*)\}")
_MARK = 0.123456789
_MODULES = {
    "scipy": "scipy.stats",
    "torch": "torch.distributions",
    "numpyro": "numpyro.distributions",
}


def placeholders(thing: Any) -> list[str]:
    """The names that a spec or a command has in braces."""
    return list(dict.fromkeys(_PLACEHOLDER.findall(thing))) if isinstance(thing, str) else []


def head_of(text: str) -> Spec:
    """A spec without its arguments, which may hold placeholders."""
    bracket = text.find("(", max(text.find(".py:"), 0))
    return parse_spec(text[:bracket] if bracket > 0 and placeholders(text) else text)


def filled_command(command: str, parameters: Parameters) -> str:
    words = {name: shlex.quote(str(value)) for name, value in parameters.items()}
    return _PLACEHOLDER.sub(lambda match: words.get(match[1], match[0]), command)


def sampler_at(sampler: Any, parameters: Parameters) -> Any:
    """A sampler or a reference that has its parameters: a spec, if it was one."""
    if sampler is None or isinstance(sampler, str):
        return sampler and _spec_at(sampler, parameters)
    if is_scipy_family(sampler) and (name := family_name(sampler)):
        return _spec_at(f"scipy.{name}", parameters)
    return with_arguments(sampler, Spec(label(sampler), kwargs=parameters, called=True))


def target_at(target: Any, parameters: Parameters) -> Any:
    """A family is given every parameter. Anything else is given those that it names."""
    if target is None or placeholders(target):
        return target and _spec_at(target, parameters)
    family, own = family_of(target, "target"), taken_by_target(target, parameters)
    if isinstance(target, str):
        takes_x = inspect.isfunction(family) and _lacks(family, own, parse_spec(target))
        if not takes_x:
            return _spec_at(target, own) if own else target
        own = parse_spec(target).kwargs | own
    if not own:
        return target
    if name := family_name(family):
        return _spec_at(name, own)
    if _lacks(family, own, Spec("")):
        # A CDF, as in cdf(x, a).
        return functools.partial(family, **own)
    with trusted("target"):
        return family(**own)


def taken_by_target(target: Any, parameters: Parameters) -> Parameters:
    family = family_of(target, "target")
    if is_scipy_family(family):
        whole_family = not (isinstance(target, str) and parse_spec(target).called)
        names = list(parameters if whole_family else domains_of(family))
    else:
        names = parameter_names(family) or list(parameters) * callable(family)
        names = [] if hasattr(family, "cdf") and not inspect.isclass(family) else names
    return {name: value for name, value in parameters.items() if name in names}


def has_support(law: Any) -> bool:
    """False if SciPy finds the parameters invalid. This is far cheaper than making a target."""
    family: Any = getattr(law, "dist", None)
    args, kwargs = (), {}
    if isinstance(law, str) and (spec := parse_spec(law)).origin is None:
        family, args, kwargs = family_of(law, "target"), spec.args, spec.kwargs
    elif is_scipy_family(family):
        args, kwargs = law.args, law.kwds
    try:
        with warnings.catch_warnings(action="ignore"):
            return not (is_scipy_family(family) and math.isnan(family.support(*args, **kwargs)[0]))
    except (ArithmeticError, TypeError, ValueError):
        return False


def given_in(thing: Any) -> list[str]:
    """The parameters to which a spec already gives a value by name."""
    return list(parse_spec(thing).kwargs) if isinstance(thing, str) else []


def repeatable(thing: Any, parameters: Parameters) -> str | None:
    """A spec for a top-level function with these parameters."""
    spec = spec_of(thing) if inspect.isfunction(thing) else None
    if inspect.isclass(thing) and (library := thing.__module__.partition(".")[0]) in _MODULES:
        name = f"{library}.{thing.__name__}"
        spec = name if family_of(name, "sampler") is thing else None
    return spec and _spec_at(spec, parameters)


def repeatable_target(target: Any, parameters: Parameters) -> str | None:
    """The same, for a function that makes the law."""
    own = taken_by_target(target, parameters) if inspect.isfunction(target) else {}
    return repeatable(target, own) if own and not _lacks(target, own, Spec("")) else None


def family_name(family: Any) -> str | None:
    """The name under which scipy.stats has it."""
    if not is_scipy_family(family):
        return None
    theirs = getattr(importlib.import_module("scipy.stats"), family.name or "", None)
    return str(theirs.name) if theirs and type(theirs) is type(family) else None


def family_of(thing: Any, role: str) -> Any:
    """The function, class or SciPy family that is named; or None, where it cannot be looked at."""
    if not isinstance(thing, str):
        return thing
    spec = head_of(thing)
    if spec.origin is not None:
        return load_attribute(spec)
    if role == "target" and spec.name in TARGETS:
        return pkgutil.resolve_name(TARGETS[spec.name])
    library, _, name = ("scipy", "", spec.name) if role == "target" else spec.name.partition(".")
    if name and library in _MODULES:
        with contextlib.suppress(ImportError):
            return getattr(importlib.import_module(_MODULES[library]), name, None)
    return SAMPLERS.get(spec.name)


def parameter_names(family: Any) -> list[str] | None:
    """All that it takes by name, or None if that cannot be told."""
    if is_scipy_family(family):
        return list(domains_of(family))
    parameters = signatures.parameters_of(family) if callable(family) else None
    if parameters is None or any(p.kind is p.VAR_KEYWORD for p in parameters):
        return None
    return [p.name for p in parameters if p.kind not in signatures.VARIADIC]


def stated_domains(thing: Any, role: str) -> dict[str, Domain]:
    """The domains that it states, by the names of the parameters under which they are explored."""
    domains, names = domains_of(family_of(thing, role)), placeholders(thing)
    if not (domains and isinstance(thing, str)):
        return domains
    # A placeholder has the domain of an argument that it fills by itself.
    marks = {name: _MARK + index / 64 for index, name in enumerate(names)}
    try:
        spec = parse_spec(_spec_at(thing, marks) if names else thing)
    except InputError:
        return {}
    order = parameter_names(family_of(thing, role)) or list(domains)
    given = dict(zip(order, spec.args, strict=False)) | spec.kwargs
    if not names:
        return {name: domain for name, domain in domains.items() if name not in given}
    return {
        name: domains[key]
        for name, mark in marks.items()
        for key, value in given.items()
        if value == mark and key in domains
    }


def _spec_at(text: str, parameters: Parameters) -> str:
    if placeholders(text):
        words = {name: repr(value) for name, value in parameters.items()}
        words = {name: f"({word})" if word[0] == "-" else word for name, word in words.items()}
        return _PLACEHOLDER.sub(lambda match: words.get(match[1], match[0]), text)
    spec = parse_spec(text)
    for name in spec.kwargs.keys() & parameters.keys():
        raise InputError(f"{text} already gives {name} a value. Leave that out, to explore it.")
    return str(dataclasses.replace(spec, kwargs=spec.kwargs | parameters, called=True))


def _lacks(function: Any, own: Parameters, spec: Spec) -> bool:
    """Whether a function needs more than these arguments."""
    free = signatures.free_parameters(function)[len(spec.args) :]
    return any(p.default is p.empty and p.name not in own | spec.kwargs for p in free)
