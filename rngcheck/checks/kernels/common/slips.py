"""Names the slip behind a kernel's wrong law, where the evidence fits one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.special import expit, log_expit, ndtr

from rngcheck.adapters.chains.traits import Traits
from rngcheck.checks.states.scale import Scale
from rngcheck.checks.states.statistics import Statistics

_ALWAYS = 0.999
_MOST_COLUMNS = 16
_EVIDENT = 25
_RIDGE = 0.01
_FITS = 0.9
"""The share of the imbalance that a slip must account for."""


def from_traits(traits: Traits, moving: float) -> str:
    """The slip that the way in which the kernel works suggests."""
    if traits.repeatable and traits.updates_at_once:
        return (
            "Each column is drawn given the others' old values. "
            "Does a Gibbs sweep read a stale value, where it needs the one just drawn?"
        )
    if moving > _ALWAYS and traits.retries:
        return (
            "Every step moves, and some draw many more random numbers than others. Are rejected "
            "moves dropped and tried again? After a rejection the old state must be repeated."
        )
    if moving < _ALWAYS and traits.repeatable and traits.ignores_state:
        return (
            "The proposal does not depend on the state. "
            "Is the Hastings term missing, the ratio q(x) / q(y) of its densities?"
        )
    return ""


def lopsided(statistics: Statistics, tables: dict[int, np.ndarray], moving: float) -> str:
    """The slip that the imbalance between opposite moves suggests.

    A Metropolis kernel that lacks a factor is reversible for the target times some weight w. From
    the target, moves from x to y are then w(y) / w(x) times as common as those from y to x.
    """
    for j in statistics.live[:_MOST_COLUMNS]:
        scale, table = statistics.columns[j], tables[j][1:-1, 1:-1]
        if scale.whole or (moving > _ALWAYS and statistics.width == 1):
            continue
        slips = _weights(scale, table.sum(axis=1))
        gain, slip = max((_gain(table, log_weight), slip) for log_weight, slip in slips)
        # Free weights gain half a chi-square by chance alone.
        by_chance = len(table) / 2 + 2 * (len(table) / 2) ** 0.5
        if gain > _EVIDENT and gain > _FITS * (_gain(table, _best_weights(table)) - by_chance):
            return slip
    return ""


def _gain(table: np.ndarray, log_weight: np.ndarray) -> float:
    """The log-likelihood of the moves' directions under these weights, less that under none."""
    return float((table * (log_expit(log_weight - log_weight[:, None]) + np.log(2))).sum())


def _best_weights(table: np.ndarray) -> np.ndarray:
    """The log weights of the greatest gain (Bradley and Terry's model), by Newton's method."""
    log_weight, both = np.zeros(len(table)), table + table.T
    for _ in range(12):
        forward = expit(log_weight - log_weight[:, None])
        slope = (table - both * forward).sum(axis=0) - _RIDGE * log_weight
        links = both * forward * (1 - forward)
        log_weight += np.linalg.solve(np.diag(links.sum(axis=0) + _RIDGE) - links, slope)
    return log_weight


def _weights(scale: Scale, starts: np.ndarray) -> Iterator[tuple[np.ndarray, str]]:
    """The log of each slip's weight in the inner cells, and the question that names it."""
    edges, name = scale.edges, scale.name
    x, keeps = edges[:-1] / 2 + edges[1:] / 2, "It keeps the target's density"
    missing = "Is the Hastings term or the Jacobian of a move on the {} scale {}?"
    if x[0] > 0:
        yield -np.log(x), f"{keeps} divided by {name}. {missing.format('log', 'missing')}"
        yield np.log(x), f"{keeps} times {name}. {missing.format('log', 'counted twice')}"
        yield -2 * np.log(x), f"{keeps} over {name} squared. {missing.format('log', 'inverted')}"
        if x[-1] < 1:
            slip = f"{keeps} divided by x (1 - x), for {name}. {missing.format('logit', 'missing')}"
            yield -np.log(x * (1 - x)), slip
    for power in (1.6, 1.7, 1.8, 1.9, 2.0, 2.1):
        yield (
            (power - 1) * np.log(starts.clip(1) / np.diff(edges)),
            f"{keeps} to about the power {power:g}. Is the Hastings term of a proposal that "
            "follows the gradient missing, or a half in the log density?",
        )
    # A proposal that is drawn again until it is inside has from half to all of its mass there.
    for width in (edges[-2] - edges[1]) * 2.0 ** np.arange(-7, 1, 0.25):
        above, below = ndtr((x - edges[0]) / width), ndtr((edges[-1] - x) / width)
        for inside, bounded in (
            (above, _bounded(edges)),
            (below, _bounded(edges[::-1])),
            (above + below - 1, _bounded(edges) and _bounded(edges[::-1])),
        ):
            if bounded:
                yield (
                    np.log(inside),
                    (
                        f"Runs leave the bound of {name} more readily than they near it. Is a "
                        "proposal beyond the bound drawn again, with no Hastings term for that?"
                    ),
                )


def _bounded(edges: np.ndarray) -> bool:
    """Whether the law's first cells are so narrow that it seems to end there."""
    return bool(abs(edges[2] - edges[0]) < 0.15 * abs(edges[edges.size // 2] - edges[0]))
