"""Sound samplers, each against a reference with the same law."""

import fresh_blocks
import numpy as np

OF_COLUMNS = ("same-law", "same-tails", "same-moments")
JOINT = ("same-correlations", "same-projections")


def case(sampler, reference, checks):
    return fresh_blocks.case(checks, sampler, reference=reference)


def pairs(rng, n):
    return rng.exponential(size=(n, 2)).cumsum(axis=1)


def masks(rng, n):
    return rng.random((n, 1, 2)) < 0.8


def short_lists(rng, n):
    return [row[:k] for row, k in zip(rng.random((n, 2)), rng.integers(3, size=n), strict=True)]


CASES = {
    "normal, float32": case(
        lambda rng, n: rng.standard_normal(n, np.float32),
        lambda rng, n: rng.standard_normal(n),
        (*OF_COLUMNS, "independence"),
    ),
    "poisson": case(
        "poisson(lam=4)", lambda rng, n: rng.poisson(4, n), (*OF_COLUMNS, "independence")
    ),
    "dependent pairs": case(pairs, pairs, JOINT),
    "masks": case(masks, masks, JOINT),
    "lists": case(short_lists, short_lists, ("same-contents",)),
}
