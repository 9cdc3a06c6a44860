"""Effective size and R-hat (Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021).

Draws have the shape (..., chains, draws), and each result has the shape of the leading axes.
"""

from __future__ import annotations

import numpy as np
from scipy import fft, special

LEAST_LENGTH = 8
"""A shorter chain has no autocorrelation that could be estimated."""

_STANDS_OUT = 4


def effective_size(x: np.ndarray, echoes: bool = False) -> np.ndarray:
    """That of the mean, by Geyer's initial monotone sequence. A constant counts in full.

    `echoes` adds each later lag whose correlation stands out, as those of interleaved chains do.
    """
    chains, n = x.shape[-2:]
    means = x.mean(axis=-1, keepdims=True)
    length = fft.next_fast_len(2 * n, real=True)
    power = (abs(fft.rfft(x - means, length)) ** 2).mean(axis=-2)
    covariance = fft.irfft(power, length)[..., :n] / n
    within = covariance[..., :1] * n / (n - 1)
    total = covariance[..., :1] + (means.var(axis=-2, ddof=1) if chains > 1 else 0)
    constant = np.ptp(x, axis=(-2, -1)) == 0
    rho = 1 - (within - covariance) / np.where(constant[..., None], 1, total)
    rho[..., 0] = 1
    count = (n - 1) // 2
    even = rho[..., : 2 * count : 2]
    pairs = even + rho[..., 1 : 2 * count : 2]
    ended = pairs <= 0
    ended[..., -1] = True
    stop = ended.argmax(axis=-1)[..., None]
    summed = (np.minimum.accumulate(pairs, axis=-1) * (np.arange(count) < stop)).sum(axis=-1)
    last, last_pair = (np.take_along_axis(each, stop, -1)[..., 0] for each in (even, pairs))
    time = 2 * summed - 1 + np.where((last > 0) | (last_pair >= 0), last, 0)
    if echoes:
        noise = np.sqrt(np.maximum(time, 1)[..., None] / (chains * n))
        time = time + 2 * (rho * ((np.arange(n) > 2 * stop) & (rho > _STANDS_OUT * noise))).sum(
            axis=-1
        )
    return chains * n / np.where(constant, 1, np.maximum(time, 1 / np.log10(chains * n)))


def bulk_size(x: np.ndarray) -> np.ndarray:
    """The effective size of the normal scores of the split chains."""
    return effective_size(normal_scores(split(x)))


def tail_size(x: np.ndarray) -> np.ndarray:
    """The lesser effective size of the 5% and the 95% quantile."""
    ends = np.quantile(x, [0.05, 0.95], axis=(-2, -1), keepdims=True)
    return effective_size(split(x <= ends).astype(float)).min(axis=0)


def r_hat(x: np.ndarray) -> np.ndarray:
    """The greater split R-hat of the normal scores of x and of its distance from the median."""
    halves = split(x)
    folded = abs(halves - np.median(halves, axis=(-2, -1), keepdims=True))
    z, n = normal_scores(np.stack([halves, folded])), halves.shape[-1]
    within, between = z.var(axis=-1, ddof=1).mean(axis=-1), z.mean(axis=-1).var(axis=-1, ddof=1)
    with np.errstate(all="ignore"):
        ratio = np.where(between > 0, between / within, 0.0)
    return np.sqrt((n - 1) / n + ratio).max(axis=0)


def split(x: np.ndarray) -> np.ndarray:
    """Each chain's two halves as two chains."""
    half = x.shape[-1] // 2
    return np.concatenate([x[..., :half], x[..., -half:]], axis=-2)


def normal_scores(x: np.ndarray) -> np.ndarray:
    """Blom's scores of the ranks among all chains' draws."""
    flat = x.reshape(*x.shape[:-2], -1)
    return special.ndtri((mid_ranks(flat) - 3 / 8) / (flat.shape[-1] + 1 / 4)).reshape(x.shape)


def mid_ranks(x: np.ndarray) -> np.ndarray:
    """Ranks from 1 along the last axis. Equal values share the mean of theirs."""
    order, place = np.argsort(x, axis=-1), np.arange(x.shape[-1])
    ordered = np.take_along_axis(x, order, -1)
    new = np.ones(x.shape, bool)
    new[..., 1:] = ordered[..., 1:] != ordered[..., :-1]
    first = np.maximum.accumulate(np.where(new, place, 0), axis=-1)
    ends = np.where(np.roll(new, -1, axis=-1), place, place[-1])
    last = np.minimum.accumulate(ends[..., ::-1], axis=-1)[..., ::-1]
    ranks = np.empty(x.shape)
    np.put_along_axis(ranks, order, (first + last) / 2 + 1, -1)
    return ranks
