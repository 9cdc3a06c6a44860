"""Finds the generator that a user means: a built-in one, a plug-in or one of NumPy's."""

from __future__ import annotations

from dataclasses import replace

from rngcheck.adapters.plugins.recipes import recipe_for
from rngcheck.core.errors import unknown
from rngcheck.core.loading import load_attribute
from rngcheck.core.specs import Spec, parse_spec
from rngcheck.generators.recipe import Recipe
from rngcheck.generators.registry import GENERATORS, installed


def resolve(what: object) -> Recipe:
    """Return the recipe for a spec, a plug-in or a NumPy generator, or raise `InputError`.

    A plug-in's module is imported, but the plug-in is not run.
    """
    if isinstance(what, Recipe):
        return what.fresh()
    if not isinstance(what, str):
        name = getattr(what, "__name__", type(what).__name__)
        recipe = recipe_for(what, Spec(name))
        recipe.name = name
        return recipe
    spec = parse_spec(what)
    if spec.origin is None and spec.name in GENERATORS:
        recipe = spec.call(GENERATORS[spec.name])
    else:
        recipe = recipe_for(load_attribute(_located(spec)), spec)
    recipe.name = recipe.spec = what.strip()
    recipe.resolver = resolve
    return recipe


def _located(spec: Spec) -> Spec:
    if spec.origin is not None:
        return spec
    points = installed()
    if spec.name not in points:
        names = [*GENERATORS, *points]
        remedy = f"Choose from {', '.join(names)}, or name your own as file.py:attr."
        raise unknown("generator", spec.name, names, remedy)
    module, _, attribute = points[spec.name].partition(":")
    return replace(spec, origin=module, name=attribute)
