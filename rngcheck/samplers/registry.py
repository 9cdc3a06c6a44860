"""The built-in samplers. `rngcheck list` shows the first line of each one's docstring."""

from collections.abc import Callable

from rngcheck.samplers.base import Sampler
from rngcheck.samplers.laws import (
    arcsine,
    beta,
    binomial,
    cosine,
    exponential,
    finite,
    gamma,
    geometric,
    normal,
    poisson,
    rayleigh,
    uniform,
)

_FACTORIES: tuple[Callable[..., Sampler], ...] = (
    uniform.uniform,
    exponential.exponential,
    arcsine.arcsine,
    rayleigh.rayleigh_type,
    normal.normal_inversion,
    binomial.bernoulli,
    finite.table_search,
    finite.table_alias,
    binomial.binomial,
    geometric.geometric,
    geometric.geometric_from_zero,
    geometric.geometric_trials,
    geometric.negative_binomial,
    poisson.poisson,
    beta.beta_box,
    cosine.exp_cos_squared,
    gamma.gamma_rejection,
    cosine.cosine,
    gamma.erlang,
    gamma.gamma,
    beta.beta,
    normal.box_muller,
)

SAMPLERS = {factory.__name__: factory for factory in _FACTORIES}
