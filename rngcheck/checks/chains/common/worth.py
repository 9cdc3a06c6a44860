"""How many independent draws some chains can safely be counted as, and how far they reach."""

from __future__ import annotations

import numpy as np

from rngcheck.numerics.mixing import LEAST_LENGTH, effective_size, split

RARE = 0.05

_LEVELS = np.array([0.01, RARE, 0.25, 0.5, 0.75, 1 - RARE, 0.99])
_BATCHES = 512
_COARSE = 16
_TRIPS = 20
_CAUTION = 2.0
_UNSURE = 200
"""At this effective size, its own uncertainty halves it once more."""


def cautious_sizes(x: np.ndarray) -> tuple[float, float]:
    """For shares from `RARE` up, and for rarer ones, from draws of the shape (chains, draws).

    Each is from the least effective size of any of the chains' own quantiles or central ranges.
    """
    sample = x.ravel()[:: 1 + x.size // 2**16]
    below = [x <= cut for cut in np.quantile(sample, _LEVELS, method="lower")]
    # A chain is slowest either to change sides, or to leave and enter the tails.
    events = [below[0], below[-1], *below[1:-1], below[1] ^ below[-2], below[2] ^ below[-3]]
    means = np.array([_batch_means(each, max(1, x.shape[1] // _BATCHES)) for each in events])
    shares = means.mean(axis=(1, 2))
    # Walkers of an ensemble, or chains on one seed, wander together.
    together = means.mean(axis=1, keepdims=True)
    # Chains that were interleaved into one show their memory only in longer batches.
    longer, coarse = (
        _batch_means(together[:, 0], max(1, together.shape[-1] // count))
        for count in (4 * _COARSE, _COARSE)
    )
    errors = [_squared_error(each) for each in (means, together, longer[:, None])]
    error = np.max([*errors, coarse.var(axis=-1, ddof=1) / coarse.shape[-1]], axis=0)
    sizes = np.where(error > 0, shares * (1 - shares) / error.clip(1e-300), np.inf).clip(max=x.size)
    common, rare = (
        size / _CAUTION / (1 + _UNSURE / size) for size in (sizes[2:].min(), sizes.min())
    )
    # Where only rare events vary, they are all that is known.
    return float(common if error[2:].any() else rare), float(rare)


def out_of_reach(x: np.ndarray, edges: np.ndarray, cdf: np.ndarray) -> float:
    """The share of the target, with this CDF at these edges, that lies too far out for the chains.

    A random walk with jumps s takes (d / s)^2 steps to cross a distance d. So it spends its time in
    a heavy tail on a few long trips, and while it has made none its draws look well mixed.
    """
    squared_jump, share = np.mean(np.diff(x.clip(-1e100, 1e100)) ** 2), 0.0
    for tail, at in (cdf, edges), (1 - cdf[::-1], edges[::-1]):
        distance = 2 * (at - np.interp(2 * tail, tail, at))
        seldom = (x.size * tail * squared_jump < _TRIPS * distance**2) & (tail < 0.25)
        share += tail[seldom].max(initial=0.0)
    return float(share)


def _batch_means(x: np.ndarray, length: int) -> np.ndarray:
    batches = x.shape[-1] // length
    return x[..., : batches * length].reshape(len(x), batches, length).mean(axis=-1)


def _squared_error(means: np.ndarray) -> np.ndarray:
    """That of the overall mean, for each event."""
    halves = split(means) if means.shape[-1] >= 2 * LEAST_LENGTH else means
    return halves.var(axis=(-2, -1)) / effective_size(halves)
