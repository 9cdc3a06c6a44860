"""Laws of vectors, with SciPy's names and parameters."""

from __future__ import annotations

from typing import Any

from rngcheck.targets.base import Target
from rngcheck.targets.vectors.columns import independent
from rngcheck.targets.vectors.counts import multinomial
from rngcheck.targets.vectors.elliptical import multivariate_normal, multivariate_t
from rngcheck.targets.vectors.simplex import dirichlet
from rngcheck.targets.vectors.sphere import uniform_direction

__all__ = [
    "dirichlet",
    "independent",
    "multinomial",
    "multivariate_normal",
    "multivariate_t",
    "uniform_direction",
]


def from_scipy(frozen: Any) -> Target | None:
    """The target for one of SciPy's frozen multivariate laws, or None for any other object."""
    match type(frozen).__name__:
        case "multivariate_normal_frozen":
            return multivariate_normal(frozen.mean, frozen.cov)
        case "multivariate_t_frozen":
            return multivariate_t(frozen.loc, frozen.shape, frozen.df)
        case "dirichlet_frozen":
            return dirichlet(frozen.alpha)
        case "multinomial_frozen":
            return multinomial(frozen.n.tolist(), frozen.p)
        case "uniform_direction_frozen":
            return uniform_direction(frozen.dim)
    return None
