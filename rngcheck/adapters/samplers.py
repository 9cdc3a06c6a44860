"""Finds the function that a user means by a sampler."""

from __future__ import annotations

import builtins
import functools
import inspect
from collections.abc import Callable
from typing import Any

from rngcheck.adapters.libraries import LIBRARIES
from rngcheck.adapters.signatures import (
    FORMS,
    KEY_NAMES,
    RNG_NAMES,
    SEED_NAMES,
    SIZE_NAMES,
    VARIADIC,
    free_parameters,
    named,
    parameters_of,
)
from rngcheck.core.errors import InputError, unknown
from rngcheck.core.guard import describe, trusted
from rngcheck.core.loading import load_attribute
from rngcheck.core.specs import Spec, parse_spec
from rngcheck.samplers.registry import SAMPLERS
from rngcheck.targets.distributions import library_of, name_of

_METHODS = ("rvs", "sample", "samples", "draw")


def load_sampler(sampler: Any) -> Callable[..., Any]:
    """The function that a spec names, or that an object such as a SciPy law draws with."""
    if isinstance(sampler, str):
        sampler = _from_spec(parse_spec(sampler))
    if inspect.isclass(sampler) and (_method(sampler) or "__call__" in dir(sampler)):
        sampler = _built(sampler, Spec(sampler.__name__, called=True))
    owner = getattr(sampler, "__self__", None)
    if library_of(owner) and sampler.__name__ in ("sample", "rsample"):
        return _of_distribution(owner, sampler)
    if library_of(sampler):
        return _of_distribution(sampler, sampler.sample)
    if hasattr(sampler, "rvs") or (hasattr(sampler, "ccdf") and hasattr(sampler, "sample")):
        return _of_scipy(sampler)
    # A torch.nn.Module hands `*args` on to its `forward`.
    if hasattr(sampler, "forward") and not free_parameters(sampler):
        return _method(sampler) or sampler.forward
    if not callable(sampler) and not (sampler := _method(owner := sampler)):
        raise InputError(f"a {type(owner).__name__} is not a sampler. {FORMS}")
    return sampler


def load_statistic(statistic: Any) -> Callable[[Any], Any] | None:
    """A function of one draw, or its spec. What it raises is no fault of the sampler's."""
    if statistic is None:
        return None
    function = statistic
    if isinstance(statistic, str):
        spec = parse_spec(statistic)
        function = load_attribute(spec) if spec.origin else getattr(builtins, spec.name, None)
        function = spec.call(function) if spec.called and callable(function) else function
    if not callable(function):
        raise InputError(
            f"the statistic must be a function of one draw, as len or mine.py:edges is, and "
            f"{statistic!r:.80} is not."
        )

    def measured(draw: Any) -> Any:
        try:
            return function(draw)
        except Exception as error:
            raise InputError(
                f"the statistic {describe(error)}, for the draw {draw!r:.80}. It must take one "
                "draw, and return a number, a vector or a label."
            ) from None

    return measured


def _method(thing: Any) -> Any:
    return next((found for name in _METHODS if callable(found := getattr(thing, name, None))), None)


def _of_distribution(law: Any, sample: Callable[..., Any]) -> Callable[..., Any]:
    if library_of(law) == "torch":
        return _knowing(law, lambda n: sample((n,)))
    return _knowing(law, lambda key, n: sample(key, (n,)))


def _of_scipy(law: Any) -> Callable[..., Any]:
    """Also whatever has an `rvs` as SciPy's laws do."""
    method = getattr(law, "rvs", None) or law.sample
    known = type(law).__module__.startswith("scipy.") or hasattr(law, "cdf")
    return _knowing(law, functools.partial(method)) if known else method


def _knowing(law: Any, draw: Any) -> Callable[..., Any]:
    """A law is the target of its own sampler."""
    draw.target, draw.__name__ = law, object_name(law)
    return draw


def object_name(thing: Any) -> str:
    if library_of(thing):
        return name_of(thing)
    family = getattr(getattr(thing, "dist", None), "name", None)
    return family or getattr(thing, "__name__", type(thing).__name__.removesuffix("_frozen"))


def _from_spec(spec: Spec) -> Any:
    if spec.origin is not None:
        found = load_attribute(spec)
        return with_arguments(found, spec) if spec.called and callable(found) else found
    library, _, name = spec.name.partition(".")
    if name and library in LIBRARIES:
        return LIBRARIES[library](Spec(name, None, spec.args, spec.kwargs, called=True))
    if spec.name not in SAMPLERS:
        remedy = "`rngcheck list` shows the built-in ones; your own is file.py:attr."
        raise unknown("sampler", spec.name, SAMPLERS, remedy)
    return spec.call(SAMPLERS[spec.name])


def with_arguments(function: Callable[..., Any], spec: Spec) -> Any:
    """A spec's arguments are a sampler's further parameters, or those of a factory for one."""
    parameters = parameters_of(function) or []
    names = [p.name for p in parameters if p.kind not in VARIADIC]
    if parameters and not any(p.kind is p.VAR_KEYWORD for p in parameters):
        for key in spec.kwargs.keys() - set(names):
            raise unknown(f"{spec.name} parameter", key, names)
    free = [p for p in parameters if p.name in names and p.name not in spec.kwargs]
    ours = {p.name for kind in (RNG_NAMES, SIZE_NAMES) if (p := named(kind, free))}
    # A factory may take a seed too. Only a sampler is left in need of one by its spec.
    seed = named((*KEY_NAMES, *SEED_NAMES), free)
    needs_seed = len(spec.args) < sum(p.default is p.empty for p in free) and seed is not None
    if inspect.isclass(function) or not (ours or needs_seed):
        made = _built(function, spec)
        if callable(made) or _method(made):
            return made
        if seed is None:
            return lambda: function(*spec.args, **spec.kwargs)
    ours |= {seed.name} if seed and not named(RNG_NAMES, free) else set()
    rest = [name for name in names if name not in ours and name not in spec.kwargs]
    if len(spec.args) > len(rest):
        raise InputError(f"{spec} has too many arguments. It takes ({', '.join(names)}).")
    return functools.partial(function, **dict(zip(rest, spec.args, strict=False)), **spec.kwargs)


def _built(factory: Callable[..., Any], spec: Spec) -> Any:
    with trusted(f"factory {spec}"):
        return factory(*spec.args, **spec.kwargs)
