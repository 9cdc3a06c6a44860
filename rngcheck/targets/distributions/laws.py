"""From a distribution object to its target."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.core.guard import trusted
from rngcheck.numerics.precision import FLOAT32, Precision
from rngcheck.targets.base import Target
from rngcheck.targets.distributions.continuous import IntegratedLaw, integrate
from rngcheck.targets.distributions.discrete import SummedLaw, tabulate
from rngcheck.targets.distributions.evaluation import Evaluated
from rngcheck.targets.distributions.objects import (
    NotNormalised,
    density_class,
    library_of,
    name_of,
    of_library,
    rounded_parameters,
    to_numpy,
)
from rngcheck.targets.law import Law
from rngcheck.targets.table import from_table
from rngcheck.targets.vectors import (
    dirichlet,
    invwishart,
    matrix_normal,
    multinomial,
    multivariate_normal,
    multivariate_t,
    wishart,
)
from rngcheck.targets.vectors.columns import Independent
from rngcheck.targets.vocabulary import categorical

WIDEST_BATCH = 256
_NORMALISED = 0.01
# A law this much narrower than the numbers that it is computed from is rounded as they are.
_NARROW = 4
_REFERENCE = "Compare it with a trusted sampler by reference=, or judge a statistic= of its draws."


class Batch(Independent):
    """Independent laws in an array of any shape, read row by row."""

    def __init__(self, laws: list[Law], shape: tuple[int, ...]) -> None:
        super().__init__(laws)
        self._given = shape

    def encode(self, values: Any) -> np.ndarray:
        values = np.asarray(values)
        return values.reshape(-1, *self.shape) if values.shape[1:] == self._given else values


def from_distribution(law: Any) -> Target | None:
    """The law that an object's `log_prob` states, or None if it is no such object."""
    if library_of(law) is None:
        return None
    name = name_of(law)
    with trusted(f"log_prob of {name}"):
        try:
            target = _target(law, name)
        except NotImplementedError:
            raise InputError(f"{name} has no log_prob to judge by. Give a target.") from None
    if not isinstance(target, Batch):
        target.name = name
    return target


def _target(law: Any, name: str) -> Target:
    while density_class(law) == "Independent":
        law = law.base_dist
    batch, event = tuple(law.batch_shape), tuple(law.event_shape)
    if event:
        if math.prod(batch) != 1:
            raise InputError(f"{name} is a batch of multivariate laws. Audit one at a time.")
        return _multivariate(law, name)
    if not 1 <= math.prod(batch) <= WIDEST_BATCH:
        raise InputError(
            f"{name} is a batch of {math.prod(batch):,} laws, and an audit takes from 1 to "
            f"{WIDEST_BATCH}. Audit a part of it."
        )
    if math.prod(batch) == 1 and density_class(law).startswith("Categorical"):
        return categorical(_probabilities(law)[0])
    laws = _univariate(law, name)
    if len(laws) == 1:
        return laws[0]
    together = Batch(laws, batch)
    together.name = f"{name}, a batch of {len(laws)}"
    return together


def _univariate(law: Any, name: str) -> list[Law]:
    if density_class(law).startswith(("Categorical", "Bernoulli")):
        return [from_table(weights=row) for row in _probabilities(law)]
    if density_class(law) == "TransformedDistribution" and law.base_dist.support.is_discrete:
        raise InputError(f"{name} moves a discrete law off the integers. Audit the law itself.")
    evaluated = Evaluated(law)
    (low, high), samples = evaluated.support(), evaluated.samples
    if not (low < high).all() and not evaluated.discrete:
        raise InputError(f"{name} has no density to judge by. Give a target.")
    columns = range(evaluated.width)
    laws: list[Any]
    if evaluated.discrete:
        first, masses, spent = tabulate(evaluated.density, low, high, samples)
        _require_normalised(name, masses.sum(axis=0), "sums", spent, 0.0)
        laws = [
            SummedLaw(name, (float(low[j]), float(high[j])), first[j], masses[:, j])
            for j in columns
        ]
    else:
        panels = integrate(evaluated.density, low, high, samples)
        # A law with an atom, as a censored one has, need not integrate to 1.
        ties = (np.diff(np.sort(samples, axis=0), axis=0) == 0).sum(axis=0)
        trusted = len(samples) > 0 and bool((ties < len(samples) / 200).all())
        _require_normalised(name, panels.total, "integrates", trusted, panels.doubt)
        laws = [IntegratedLaw(name, panels, j) for j in columns]
        magnitudes = evaluated.magnitudes(np.array([each.centre for each in laws]))
        for each, magnitude in zip(laws, magnitudes.tolist(), strict=True):
            if magnitude > max(abs(each.magnitude), _NARROW * each.spread):
                each.magnitude = magnitude
    eps = Precision(FLOAT32).eps * rounded_parameters(law)
    for each in laws:
        each.error += abs(each.total - 1) + eps * (1 + abs(each.centre) / each.spread)
        if eps and not each.discrete:
            first, last = each.support
            each.support = first - eps * abs(first), last + eps * abs(last)
    return laws


def _require_normalised(name: str, totals: np.ndarray, verb: str, whole: bool, doubt: Any) -> None:
    """`whole` is whether the search for its mass can be trusted to have found it all."""
    worst = int(np.argmax(np.nan_to_num(abs(totals - 1), nan=np.inf)))
    total, doubt = totals[worst], np.broadcast_to(doubt, totals.shape)[worst]
    if abs(total - 1) <= _NORMALISED:
        return
    if not (whole and 0 < total < math.inf and doubt < abs(total - 1) / 100):
        raise InputError(
            f"the mass of {name} could not be found from its log_prob: it {verb} to {total:.4g} "
            "over the values that were searched. Give a target."
        )
    where = f" in column {worst}" if totals.size > 1 else ""
    raise NotNormalised(
        f"exp(log_prob) of {name} {verb} to {total:.4g}{where}, and not to 1. "
        "Is a constant or a Jacobian left out, or is its support wrong?"
    )


def _probabilities(law: Any) -> np.ndarray:
    """A row for each law of a batch, from whichever of `probs` and `logits` it was given."""
    given = next(name for name in vars(law) if name in ("probs", "logits"))
    values = to_numpy(vars(law)[given])
    if density_class(law).startswith("Bernoulli"):
        other = 1 - values if given == "probs" else np.zeros_like(values)
        values = np.stack([other, values], axis=-1)
    if given == "logits":
        values = np.exp(values - values.max(axis=-1, keepdims=True))
    values = np.broadcast_to(values, (*law.batch_shape, values.shape[-1]))
    return (values / values.sum(axis=-1, keepdims=True)).reshape(-1, values.shape[-1])


def _multivariate(law: Any, name: str) -> Target:
    """Those that have a target, by their parameters. A `log_prob` of the user's own has none."""
    kind, d = density_class(law), law.event_shape[-1]
    if kind == "TransformedDistribution":
        kind = next(base.__name__ for base in type(law).__mro__ if of_library(base))
    if kind in ("MultivariateNormal", "LowRankMultivariateNormal", "MultivariateStudentT"):
        centre, matrix = to_numpy(law.loc).reshape(d), _square(law.scale_tril)
        if kind == "MultivariateStudentT":
            return multivariate_t(centre, matrix, to_numpy(law.df).item())
        return multivariate_normal(centre, matrix)
    if kind in ("Wishart", "InverseWishart"):
        df = to_numpy(law.df if hasattr(law, "df") else law.concentration).item()
        return (wishart if kind == "Wishart" else invwishart)(df, _square(law.scale_tril))
    if kind == "MatrixNormal":
        mean = to_numpy(law.loc).reshape(law.event_shape)
        return matrix_normal(mean, _square(law.scale_tril_row), _square(law.scale_tril_column))
    if kind == "Dirichlet":
        return dirichlet(to_numpy(law.concentration).reshape(d))
    if kind.startswith(("Multinomial", "OneHotCategorical")):
        trials = int(to_numpy(getattr(law, "total_count", 1)).item())
        return multinomial(trials, _probabilities(getattr(law, "_categorical", law))[0])
    raise InputError(
        f"there is no target for {name}, whose draws have shape {tuple(law.event_shape)}. "
        + _REFERENCE
    )


def _square(cholesky: Any) -> np.ndarray:
    factor = to_numpy(cholesky).reshape(cholesky.shape[-2:])
    return factor @ factor.T
