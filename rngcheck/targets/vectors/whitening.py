"""The linear map from a normal vector, singular or not, to independent standard normals."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from rngcheck.core.errors import InputError


class Whitening:
    """A pivoted Cholesky factorisation of the correlations, so that scale does not matter.

    `white` maps a centred vector to one standard normal for each of the `live` columns, and `null`
    maps it to what is left of each `dead` column, which is zero. `factor` maps normals back.
    """

    def __init__(self, name: str, cov: np.ndarray) -> None:
        variances = np.diag(cov)
        self.cov, self.sd = cov, np.sqrt(variances.clip(0))
        unit = np.where(variances > 0, self.sd, self.sd.max() or 1.0)
        correlation = cov / np.outer(unit, unit)
        spectrum = np.linalg.eigvalsh(correlation)
        if abs(correlation - correlation.T).max() > 1e-6 or spectrum[0] < -1e-6:
            raise InputError(f"{name} must be symmetric and positive semi-definite. Correct it.")
        lower, order, rank, _ = linalg.lapack.dpstrf(correlation, tol=1e-12, lower=1)
        if rank == 0:
            raise InputError(f"{name} is zero, so nothing is random. Correct it.")
        lower, order = np.tril(lower)[:, :rank], order - 1
        self.live, self.dead = order[:rank], order[rank:]
        self.factor = lower[np.argsort(order)] * unit[:, None]
        self.white = np.zeros((rank, len(cov)))
        self.white[:, self.live] = linalg.solve_triangular(lower[:rank], np.eye(rank), lower=True)
        self.white /= unit
        self.null = np.eye(len(cov))[self.dead] - self.factor[self.dead] @ self.white
        # A diagonal matrix needs no factorising, so no column's error can reach another.
        coupled = np.count_nonzero(cov) > np.count_nonzero(variances)
        self._scale = len(cov) * np.linalg.eigvalsh(cov)[-1] if coupled else 0.0
        self._relative = len(cov) * spectrum[-1] * variances.clip(0)

    def null_noise(self, eps: float) -> np.ndarray:
        """The deviation that a sampler's own factorisation may leave in each `null` direction.

        An eigenvalue of zero comes out near eps times the greatest, and its root is then used.
        A column that varies is not excused more than a small share of its own deviation.
        """
        left = abs(((self.null @ self.cov) * self.null).sum(axis=1))
        doubt = self._doubt(self.null, eps)
        return np.sqrt(left + np.where(self.sd[self.dead] > 0, doubt, eps * self._scale))

    def white_doubt(self, eps: float) -> np.ndarray:
        """The error that such a factorisation may make in each `white` coordinate's variance."""
        return self._doubt(self.white, eps)

    def _doubt(self, directions: np.ndarray, eps: float) -> np.ndarray:
        # The second term keeps a column of small scale from being excused altogether.
        weights = directions**2
        return np.minimum(
            eps * self._scale * weights.sum(axis=1), eps**0.5 * weights @ self._relative
        )
