"""Before a difference is put down to the subject, the reference itself is looked at."""

from __future__ import annotations

import numpy as np

from rngcheck.adapters.reference import Reference, untrusted
from rngcheck.targets.vectors.base import ends

_DRAWS = 1024
# A sound reference is refused with a chance below exp(-_SURE).
_SURE = 25.0


def require_independent(reference: Reference, draws: int) -> None:
    """Refuse a reference that starts afresh in each call, or whose draws repeat or wander."""
    n = min(draws, _DRAWS)
    first, second = (reference.draw(n, -purpose).astype(float) for purpose in (100, 101))
    for j in ends(reference.width, 2):
        middle = np.sort(first[:, j])[n // 2]
        above = first[:, j] > middle
        both = np.append(first[:, j], second[:, j])
        marks = both > middle if above.mean() > 0.25 else both >= middle
        x, lags = marks - marks.mean(), np.arange(1, n + 1)
        sums = np.fft.irfft(abs(np.fft.rfft(x, 4 * n)) ** 2)[lags]
        # Azuma's inequality, with each term at most the square of the larger score.
        surprise = sums.clip(0) ** 2 / (2 * (2 * n - lags) * max(abs(x).max(), 0.5) ** 4)
        if surprise.max() > _SURE + np.log(2 * n):
            lag = lags[surprise.argmax()]
            if lag == n:
                raise untrusted(
                    "the reference gives the same draws in each call. Is it seeded anew?"
                )
            raise untrusted(f"the reference's draws depend on those {lag:,} before them")
