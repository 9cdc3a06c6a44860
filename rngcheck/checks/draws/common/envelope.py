"""The search for a point where a density stands above its envelope."""

from __future__ import annotations

import numpy as np

from rngcheck.samplers.base import Envelope

PEAKS = 8
ZOOMS = 12
# Where f is smaller than this share of its area, f / g is lost to underflow and no draw lands.
NEGLIGIBLE = 1e-200


def highest_ratio(envelope: Envelope, draws: np.ndarray) -> tuple[float, float]:
    """The greatest f / g that is found, which is the smallest valid K, and where it lies.

    The search covers the support evenly, closes in on each end, and visits the `draws`, which lie
    where the mass is. It then zooms in on the highest local peaks.
    """
    x = _grid(envelope.support, draws[np.isfinite(draws)].astype(float))
    ratio = _ratio(envelope, x)
    padded = np.pad(ratio, 1)
    peaks = np.flatnonzero((ratio >= padded[:-2]) & (ratio >= padded[2:]))
    peaks = peaks[np.argsort(-ratio[peaks], kind="stable")[:PEAKS]]
    best = float(ratio[peaks[0]]), float(x[peaks[0]])
    low, high = x[np.maximum(peaks - 1, 0)], x[np.minimum(peaks + 1, x.size - 1)]
    for _ in range(ZOOMS):
        x = np.linspace(low, high, 17)
        ratio = _ratio(envelope, x.ravel()).reshape(x.shape)
        if ratio.max() > best[0]:
            best = float(ratio.max()), float(x.flat[ratio.argmax()])
        top, column = ratio.argmax(axis=0), np.arange(peaks.size)
        low, high = x[np.maximum(top - 1, 0), column], x[np.minimum(top + 1, 16), column]
    return best


def _grid(support: tuple[float, float], draws: np.ndarray) -> np.ndarray:
    low, high = support
    inner = np.clip([draws.min(), draws.max()] if draws.size else [-1.0, 1.0], low, high)
    first, last = np.where(np.isfinite(support), support, inner)
    width = (last - first) or 1.0
    # An infinite end is followed for 64 times the range of the draws, as formulas overflow far out.
    outward, inward = 2.0 ** np.arange(-8, 6, 0.05), 2.0 ** -np.arange(1, 60, 0.25)
    x = np.concatenate(
        [
            draws,
            np.linspace(first, last, 4097),
            first + width * (inward if np.isfinite(low) else -outward),
            last - width * (inward if np.isfinite(high) else -outward),
        ]
    )
    return np.unique(x[(low < x) & (x < high)])


def _ratio(envelope: Envelope, x: np.ndarray) -> np.ndarray:
    f = np.asarray(envelope.f(x), float)
    ratio = f / envelope.g(x)
    return np.where((f > NEGLIGIBLE * envelope.area) & (f < np.inf) & (ratio >= 0), ratio, 0.0)
