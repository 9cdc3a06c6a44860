"""Laws of vectors and matrices, with SciPy's names and parameters."""

from __future__ import annotations

from typing import Any

from rngcheck.targets.base import Target
from rngcheck.targets.vectors.ball import uniform_ball
from rngcheck.targets.vectors.bartlett import invwishart, wishart
from rngcheck.targets.vectors.columns import independent
from rngcheck.targets.vectors.counts import multinomial
from rngcheck.targets.vectors.elliptical import matrix_normal, multivariate_normal, multivariate_t
from rngcheck.targets.vectors.fisher import vonmises_fisher
from rngcheck.targets.vectors.rotations import ortho_group, special_ortho_group
from rngcheck.targets.vectors.simplex import dirichlet
from rngcheck.targets.vectors.sphere import uniform_direction

__all__ = [
    "dirichlet",
    "independent",
    "invwishart",
    "matrix_normal",
    "multinomial",
    "multivariate_normal",
    "multivariate_t",
    "ortho_group",
    "special_ortho_group",
    "uniform_ball",
    "uniform_direction",
    "vonmises_fisher",
    "wishart",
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
        case "matrix_normal_frozen":
            return matrix_normal(frozen.mean, frozen.rowcov, frozen.colcov)
        case "wishart_frozen":
            return wishart(frozen.df, frozen.scale)
        case "invwishart_frozen":
            return invwishart(frozen.df, frozen.scale)
        case "ortho_group_frozen":
            return ortho_group(frozen.dim)
        case "special_ortho_group_frozen":
            return special_ortho_group(frozen.dim)
        case "vonmises_fisher_frozen":
            return vonmises_fisher(frozen.mu, frozen.kappa)
    return None
