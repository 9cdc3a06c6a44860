"""Recipes for plug-ins: how to start a user's class, function or object, and with which seed."""

from __future__ import annotations

import copy
import functools
import inspect
import itertools
import numbers
import random
from typing import Any

import numpy as np

from rngcheck.adapters.plugins.adapted import FloatPlugin, Range, adapt
from rngcheck.adapters.plugins.supply import COUNTS, calls, parameters_of
from rngcheck.core.errors import InputError, unknown
from rngcheck.core.guard import guarded
from rngcheck.core.specs import Spec
from rngcheck.generators.base import Generator
from rngcheck.generators.engines import SOUND, EngineRecipe
from rngcheck.generators.recipe import Recipe, mixed, whole

_SEEDS = frozenset({"state", "key", "x", "x0", "s", "start"})
# Below every common modulus, and small enough for any integer type.
_SEED_LIMIT = 2**30
_ENDLESS = 2**62


def recipe_for(plugin: Any, spec: Spec) -> Recipe:
    """The recipe for a plug-in, with the spec's arguments. None of the user's code is called."""
    engine = inspect.isclass(plugin) and issubclass(plugin, np.random.BitGenerator)
    options = {name: value for name, value in spec.kwargs.items() if name != "seed"}
    # A compiled engine shows the signature of its base class, so only a call can check its options.
    if engine and len(spec.args) <= 1 and not options.keys() & parameters_of(plugin).keys():
        build = functools.partial(_with_options, plugin, options) if options else plugin
        return EngineRecipe(build, spec.kwargs.get("seed", next(iter(spec.args), None)))
    if plugin is random.SystemRandom:
        # It takes a seed, like every random.Random, and ignores it.
        return ObjectRecipe(random.SystemRandom())
    if inspect.isclass(plugin) or inspect.isroutine(plugin) or type(plugin) is functools.partial:
        return MakerRecipe(plugin, spec)
    if spec.args or spec.kwargs:
        raise InputError(f"{spec.name} is an object, not a class. Name it without arguments.")
    if plugin is None or isinstance(plugin, numbers.Number) or inspect.ismodule(plugin):
        raise InputError(
            f"{plugin!r:.60} is not a generator. Give a name such as 'pcg64', a class or an "
            "object with a method such as next(), or a function that yields values."
        )
    return ObjectRecipe(plugin)


def _with_options(engine: Any, options: dict[str, Any], seed: int) -> Any:
    try:
        return engine(seed, **options)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{engine.__name__} refused {', '.join(options)}: {error}. Correct the spec."
        ) from None


class ObjectRecipe(Recipe):
    """An object that is already running. Each start takes a copy, where it can be copied."""

    seedable = independent = False

    def __init__(self, plugin: Any) -> None:
        self.plugin = plugin
        self.sound = type(getattr(plugin, "bit_generator", plugin)) in SOUND

    def seeded(self, seed: int) -> Generator:
        try:
            plugin = copy.deepcopy(self.plugin)
        except Exception:
            plugin = self.plugin
        return adapt(plugin, None, seed)


class MakerRecipe(Recipe):
    """A class or function that makes the generator, or a function that gives its values.

    Its blocks continue one stream, because nothing says that streams from two seeds stay apart.
    """

    independent = False

    def __init__(self, maker: Any, spec: Spec) -> None:
        self.maker = maker
        self._range: Range | None = None
        parameters = parameters_of(maker)
        self._seed_name = next((n for n, p in parameters.items() if _is_seed(p)), None)
        self._seed_method = self._seed_name is None and _has_seed_method(maker)
        if len(spec.args) > len(parameters):
            raise InputError(f"{spec.name} has too many arguments. Give each as name=value.")
        self._arguments = dict(zip(parameters, spec.args, strict=False)) | spec.kwargs
        given = self._arguments.get(self._seed_name or "seed")
        if (self._seed_name or self._seed_method) and isinstance(given, int):
            self.fixed_seed = whole(self._arguments.pop(self._seed_name or "seed"), "the seed", 0)
        elif given is not None:
            self._seed_name, self._seed_method = None, False
        self.seedable = bool(self._seed_name or self._seed_method)
        self._gives_values = self._counts(spec, parameters)
        self._require_arguments(spec.name, parameters)

    def seeded(self, seed: int) -> Generator:
        arguments = self._arguments | ({self._seed_name: seed} if self._seed_name else {})
        with guarded("generator"):
            function = _bound(self.maker, arguments)
            plugin = function if self._gives_values else function()
            if self._seed_method:
                plugin.seed(seed)
        if isinstance(plugin, numbers.Number):
            plugin = self._one_at_a_time(plugin, function)
        generator = adapt(plugin, self.maker, seed, self._range)
        self._range = generator.grid if isinstance(generator, FloatPlugin) else generator.modulus
        return generator

    def _usable(self, seed: int) -> int:
        # Many generators stay at 0 from a seed of 0, and some need an odd one.
        return seed if 0 < seed < _SEED_LIMIT else mixed(seed) % _SEED_LIMIT | 1

    def _counts(self, spec: Spec, parameters: dict[str, inspect.Parameter]) -> bool:
        """Whether the maker is itself the method that gives values, being asked how many."""
        if inspect.isclass(self.maker):
            return False
        open_names = parameters.keys() - self._arguments.keys()
        counts = open_names & COUNTS
        if inspect.isgeneratorfunction(self.maker):
            self._arguments |= dict.fromkeys(counts, _ENDLESS)
            return False
        if counts and self._seed_name:
            raise InputError(
                f"{spec.name} takes both a seed and a count, so each call would start again. "
                "Make it yield its values, or write a class that takes the seed."
            )
        return bool(counts) or spec.name.endswith("randbits")

    def _require_arguments(self, name: str, parameters: dict[str, inspect.Parameter]) -> None:
        usage = f"It takes ({', '.join(parameters)})."
        if parameters and not _takes_any_keyword(self.maker):
            for extra in self._arguments.keys() - parameters.keys():
                raise unknown(f"{name} parameter", extra, parameters, usage)
        missing = [
            each
            for each, parameter in parameters.items()
            if parameter.default is parameter.empty
            and each not in (*self._arguments, self._seed_name)
        ]
        if len(missing) > self._gives_values:
            hint = " If it is a sampler, audit it as one." if "rng" in missing else ""
            raise InputError(
                f"{name} needs {', '.join(missing)}. Give values in the spec, as in "
                f"{name}({missing[0]}=1); only a parameter named seed is filled in.{hint}"
            )

    def _one_at_a_time(self, first: Any, function: Any) -> Any:
        if self._seed_name:
            raise InputError(
                f"{self.name} takes a seed and returns one value, so it cannot go on from there. "
                "Make it yield its values, or write a class that takes the seed."
            )
        return itertools.chain([first], calls(function))


def _is_seed(parameter: inspect.Parameter) -> bool:
    name, default = parameter.name, parameter.default
    # `state=None` is often a whole saved state, whereas `x=None` is random.Random's seed.
    number = default is parameter.empty or type(default) is int or (name == "x" and default is None)
    return "seed" in name.lower() or (name in _SEEDS and number)


def _has_seed_method(maker: Any) -> bool:
    """Whether it is a class with `seed(self, value)`."""
    method: Any = getattr(maker, "seed", None)
    if not (inspect.isclass(maker) and inspect.isroutine(method)):
        return False
    return list(parameters_of(method)) != ["self"]


def _takes_any_keyword(function: Any) -> bool:
    return any(p.kind is p.VAR_KEYWORD for p in inspect.signature(function).parameters.values())


def _bound(function: Any, arguments: dict[str, Any]) -> Any:
    """The function with these arguments, by position where it takes no names."""
    if not arguments:
        return function
    named = dict(arguments)
    unnamed = [
        named.pop(name)
        for name, parameter in parameters_of(function).items()
        if parameter.kind is parameter.POSITIONAL_ONLY and name in named
    ]
    return functools.partial(function, *unnamed, **named)
