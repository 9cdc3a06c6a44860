"""Turns whatever a user gives as a target into one."""

from __future__ import annotations

import os
import pkgutil
import sys
from collections.abc import Mapping
from typing import Any

from rngcheck.core.errors import InputError, unknown
from rngcheck.core.guard import trusted
from rngcheck.core.loading import load_attribute
from rngcheck.core.specs import Spec, parse_spec
from rngcheck.targets.base import Target
from rngcheck.targets.cdf import from_cdf
from rngcheck.targets.table import from_table

# Names beside those of SciPy's univariate laws. Each is imported when it is first asked for.
TARGETS = {
    "table": "rngcheck.targets.table:from_table",
    "categorical": "rngcheck.targets.vocabulary:named_categorical",
    "tokens": "rngcheck.targets.vocabulary:tokens",
    "permutation": "rngcheck.targets.arrangements:permutation",
    "subset": "rngcheck.targets.arrangements:subset",
    "multivariate_normal": "rngcheck.targets.vectors:multivariate_normal",
    "multivariate_t": "rngcheck.targets.vectors:multivariate_t",
    "dirichlet": "rngcheck.targets.vectors:dirichlet",
    "multinomial": "rngcheck.targets.vectors:multinomial",
    "uniform_direction": "rngcheck.targets.vectors:uniform_direction",
    "uniform_ball": "rngcheck.targets.vectors:uniform_ball",
    "vonmises_fisher": "rngcheck.targets.vectors:vonmises_fisher",
    "matrix_normal": "rngcheck.targets.vectors:matrix_normal",
    "wishart": "rngcheck.targets.vectors:wishart",
    "invwishart": "rngcheck.targets.vectors:invwishart",
    "ortho_group": "rngcheck.targets.vectors:ortho_group",
    "special_ortho_group": "rngcheck.targets.vectors:special_ortho_group",
    "independent": "rngcheck.targets.vectors:independent",
    "estimate": "rngcheck.targets.estimate:estimate",
}

# Each is tried on an object of SciPy's, and returns a target or None.
ADAPTERS = ("rngcheck.targets.scipy_laws:from_scipy", "rngcheck.targets.vectors:from_scipy")

_COMMON_NAMES = {
    "normal": "norm",
    "gaussian": "norm",
    "exponential": "expon",
    "binomial": "binom",
    "geometric": "geom",
    "lognormal": "lognorm",
    "chisquare": "chi2",
    "student_t": "t",
    "weibull": "weibull_min",
}


def as_target(target: Any) -> Target:
    """Take a spec, a SciPy law, a mapping from values to weights, a CDF, or a target."""
    if isinstance(target, Target):
        return target
    if isinstance(target, str | os.PathLike) and str(target).endswith(".npy"):
        raise InputError(
            f"say what {target} holds: give categorical({str(target)!r}) for probabilities, or "
            f"tokens({str(target)!r}) for logits."
        )
    if isinstance(target, str):
        return _from_spec(parse_spec(target))
    if isinstance(target, Mapping):
        return from_table(target)
    if pkgutil.resolve_name("rngcheck.targets.distributions:library_of")(target):
        return pkgutil.resolve_name("rngcheck.targets.distributions.laws:from_distribution")(target)
    if "scipy.stats" in sys.modules:
        for adapter in ADAPTERS:
            if (adapted := pkgutil.resolve_name(adapter)(target)) is not None:
                return adapted
    if callable(cdf := getattr(target, "cdf", target)):
        return from_cdf(cdf)
    raise InputError(
        f"a {type(target).__name__} is not a target. Give a scipy.stats law, a spec such as "
        "'gamma(a=2.5)', or one built by rngcheck.targets.from_cdf, from_density or from_table. "
        "A vector of probabilities goes to categorical there, and one of logits to tokens."
    )


def _from_spec(spec: Spec) -> Target:
    if spec.origin is not None:
        found = load_attribute(spec)
        if spec.called:
            with trusted("target"):
                found = spec.call(found)
        return as_target(found)
    if spec.name in TARGETS:
        return spec.call(pkgutil.resolve_name(TARGETS[spec.name]))
    from rngcheck.targets import scipy_laws

    if spec.name in scipy_laws.names():
        return scipy_laws.by_name(spec)
    common = _COMMON_NAMES.get(spec.name.lower())
    if common:
        raise InputError(f"unknown target {spec.name!r}. SciPy calls that law {common!r}.")
    remedy = "Targets have the names of scipy.stats; `rngcheck list` shows them."
    raise unknown("target", spec.name, [*TARGETS, *scipy_laws.names()], remedy)
