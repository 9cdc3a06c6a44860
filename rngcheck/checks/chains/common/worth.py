"""How many independent draws some chains can safely be counted as."""

from __future__ import annotations

import numpy as np

from rngcheck.numerics.mixing import LEAST_LENGTH, effective_size, split

_LEVELS = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
_BATCHES = 512
_COARSE = 16
_CAUTION = 2.0
_UNSURE = 200
"""At this effective size, its own uncertainty halves it once more."""


def cautious_size(x: np.ndarray) -> float:
    """From draws of the shape (chains, draws): the least size of any quantile or central range."""
    chains, n = x.shape
    flat = x.ravel()
    sample = flat[:: 1 + flat.size // 2**16]
    below = [x <= cut for cut in np.quantile(sample, _LEVELS, method="lower")]
    # A chain is slowest either to change sides, or to leave and enter the tails.
    events = [*below, below[1] ^ below[-2], below[2] ^ below[-3]]
    length = max(1, n // _BATCHES)
    means = np.array([_batch_means(each, length) for each in events])
    shares = means.mean(axis=(1, 2))
    means, variance = means[(shares > 0) & (shares < 1)], (shares * (1 - shares))
    variance = variance[variance > 0]
    if not variance.size:
        return float(flat.size) / _CAUTION
    # Walkers of an ensemble, or chains on one seed, wander together.
    together = means.mean(axis=1, keepdims=True)
    # Chains that were interleaved into one show their memory only in longer batches.
    longer = _batch_means(together[:, 0], max(1, together.shape[-1] // (4 * _COARSE)))[:, None]
    errors = [_squared_error(each) for each in (means, together, longer)]
    coarse = _batch_means(together[:, 0], max(1, together.shape[-1] // _COARSE))
    errors.append(coarse.var(axis=-1, ddof=1) / coarse.shape[-1])
    size = min(float((variance / np.max(errors, axis=0).clip(1e-300)).min()), chains * n)
    return size / _CAUTION / (1 + _UNSURE / size)


def _batch_means(x: np.ndarray, length: int) -> np.ndarray:
    batches = x.shape[-1] // length
    return x[..., : batches * length].reshape(len(x), batches, length).mean(axis=-1)


def _squared_error(means: np.ndarray) -> np.ndarray:
    """That of the overall mean, for each event."""
    halves = split(means) if means.shape[-1] >= 2 * LEAST_LENGTH else means
    return halves.var(axis=(-2, -1)) / effective_size(halves)
