"""Rejection: draw X from g until U <= f(X) / (K g(X))."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.parameters import HUGE, TINY, bounds, real
from rngcheck.numerics.functions import Curve, on_arrays
from rngcheck.samplers.base import Draw, Envelope, Sampler
from rngcheck.samplers.methods.inversion import inverse
from rngcheck.samplers.trials import report_trials
from rngcheck.samplers.uniforms import CHUNK, MOST_TERMS
from rngcheck.targets import from_density

Attempt = Callable[[np.random.Generator, int], tuple[np.ndarray, np.ndarray]]
"""Makes that many trials, and returns their values and which of them are accepted."""

# At 10,000 trials a draw, this many fail in a row with probability e^-419.
PATIENCE = 2**22


def rejection(
    f: Callable[..., Any],
    propose: Draw,
    g: Callable[..., Any],
    k: float,
    support: tuple[float, float] = (-math.inf, math.inf),
) -> Sampler:
    """Build a sampler of the density `f` from `propose(rng, n)`, which draws from the density `g`.

    The claim is that f <= k g on `support`, and `f` need not be normalised. A k that is too small
    is not refused: the `rejection-count` check finds it.
    """
    if not callable(propose):
        raise InputError(f"propose must be a function (rng, n), not {propose!r}.")
    f, g, k = on_arrays("f", f), on_arrays("g", g), real("k", k, TINY, HUGE)
    low, high = bounds("support", support)
    target, area = _normalise(f, (low, high))
    mean = _mean_trials("k", k / area)

    def attempt(rng: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
        x, u = np.asarray(propose(rng, size), float), rng.random(size)
        accepted = (low <= x) & (x <= high)
        accepted[accepted] = u[accepted] * k * g(x[accepted]) < f(x[accepted])
        return x, accepted

    return Sampler(accepting(attempt, mean), target, Envelope(f, g, k, (low, high), area))


def bounding_box(f: Callable[..., Any], support: tuple[float, float], height: float) -> Sampler:
    """Build a sampler that keeps the points of a box over `support` that fall under `f`.

    `f` need not be normalised. A height that is too low is left for `rejection-count` to find.
    """
    f, support = on_arrays("f", f), bounds("support", support, finite=True)
    height = real("height", height, TINY, HUGE)
    return in_box(f, support, height, *_normalise(f, support))


def in_box(
    f: Curve, support: tuple[float, float], height: float, target: Any, area: float
) -> Sampler:
    """A bounding-box sampler for an `f` whose target and area are known."""
    low, width = support[0], support[1] - support[0]

    def attempt(rng: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
        u, v = rng.random((size, 2)).T
        x = low + width * u
        return x, height * v < f(x)

    envelope = Envelope(f, lambda x: np.full(x.shape, 1 / width), height * width, support, area)
    return Sampler(accepting(attempt, _mean_trials("height", envelope.k / area)), target, envelope)


def accepting(attempt: Attempt, mean: float) -> Draw:
    """Draw by rejection, reporting the trials against the `mean` that they should have."""

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        values, trials = first_accepted(attempt, mean, rng, n)
        report_trials(trials, mean)
        return values

    return draw


def first_accepted(
    attempt: Attempt, mean: float, rng: np.random.Generator, n: int
) -> tuple[np.ndarray, np.ndarray]:
    """The first n accepted values, and the trials that each took.

    Each round makes only the trials that the missing draws need on average, so about sqrt(n) are
    wasted.
    """
    values, places = np.empty(n), np.zeros(n + 1, np.int64)
    done = made = 0
    while done < n:
        drought = made - int(places[done])
        if drought > PATIENCE:
            raise SubjectError(
                f"the sampler rejected {drought:,} trials in a row, where one in {mean:.4g} should "
                "be accepted. Is its generator stuck, or does the proposal miss the target?"
            )
        size = min(CHUNK, max(math.ceil((n - done) * mean), drought // 4))
        proposed, accepted = attempt(rng, size)
        hits = accepted.nonzero()[0][: n - done]
        values[done : done + hits.size] = proposed[hits]
        places[done + 1 : done + 1 + hits.size] = made + 1 + hits
        done, made = done + hits.size, made + size
    return values, places[1:] - places[:-1]


def _mean_trials(name: str, mean: float) -> float:
    if mean > MOST_TERMS:
        raise InputError(
            f"with this {name} a draw would take {mean:.3g} trials, and the limit is "
            f"{MOST_TERMS:,}. Use a tighter envelope."
        )
    return mean


def _normalise(f: Curve, support: tuple[float, float]) -> tuple[Any, float]:
    """The target with density proportional to `f`, and the area under `f`."""
    target = from_density(f, support=support)
    # Any cell's area over its probability is the whole area. The median ignores cells with jumps.
    edges = inverse(target.cdf, support)(np.linspace(0.05, 0.95, 128))
    nodes, weights = np.polynomial.legendre.leggauss(16)
    half = np.diff(edges) / 2
    heights = f((edges[:-1] + half * (1 + nodes[:, None])).ravel()).reshape(nodes.size, -1)
    return target, float(np.median(half * (weights @ heights) / np.diff(target.cdf(edges))))
