"""The multivariate normal and t laws."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import real
from rngcheck.numerics.precision import ULPS
from rngcheck.targets.base import Target
from rngcheck.targets.vectors.base import Constraint, VectorLaw, ends, numbers
from rngcheck.targets.vectors.readings import Reading, ruler, squares, studentised
from rngcheck.targets.vectors.rounding import SINGLE, Rounding
from rngcheck.targets.vectors.whitening import Whitening


class Elliptical(VectorLaw):
    """centre + factor @ z, for z standard normal, over one sqrt(chi2 / df) if df is finite."""

    def __init__(self, names: tuple[str, str, str], centre: Any, matrix: Any, df: float) -> None:
        cov = numbers(names[2], matrix, (0, 1, 2))
        size = len(cov) if cov.ndim else 1
        self.centre = np.zeros(size) if centre is None else numbers(names[1], centre)
        super().__init__(names[0], self.centre.size)
        if cov.shape not in ((), (self.d,), (self.d, self.d)):
            raise InputError(
                f"{names[1]} has {self.d} entries, so {names[2]} must be {self.d} by {self.d}, "
                f"not of shape {cov.shape}."
            )
        self.map = Whitening(names[2], cov if cov.ndim == 2 else np.eye(self.d) * cov)
        self.df, self.rank = df, len(self.map.live)
        self.standard = ruler("normal") if df == math.inf else ruler("t", df)

    def constraints(self, x: np.ndarray, rounding: Rounding) -> Iterator[Constraint]:
        if not self.map.dead.size:
            return
        centred, error, _, scale = self._centre(x, rounding)
        reach = -special.stdtrit(min(self.df + self.rank, 1e6), 1e-20) * scale
        noise = self.map.null_noise(min(rounding.eps, SINGLE.eps))
        gaps, tolerances = abs(self.map.null @ centred), abs(self.map.null) @ error
        for i, column in enumerate(self.map.dead):
            fixed = "be constant" if self.map.sd[column] == 0 else "follow from the other columns"
            yield Constraint(
                f"column {column} must {fixed}",
                gaps[i],
                tolerances[i] + noise[i] * reach,
                "There is noise in a direction whose variance is zero. "
                "Is a jitter added to the diagonal before it is factorised?",
            )

    def margins(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        _, error, _, _ = self._centre(x, rounding)
        for j in ends(self.d):
            if sd := self.map.sd[j]:
                scaled = self.standard.scaled(float(self.centre[j]), sd)
                yield Reading.around(f"column {j}", x[j], error[j], scaled)

    def coordinates(
        self, x: np.ndarray, rounding: Rounding, rng: np.random.Generator | None
    ) -> Iterator[Reading]:
        z, error = self._whiten(x, rounding)
        if self.df < math.inf:
            least, most = (self.df + each.cumsum(axis=0) for each in squares(z, error))
        for i in ends(self.rank):
            name = f"whitened column {self.map.live[i]}"
            if self.df == math.inf or i == 0:
                yield Reading.around(name, z[i], error[i], self.standard)
            else:
                yield studentised(name, z[i], error[i], least[i - 1], most[i - 1], self.df + i)

    def projections(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        z, error = self._whiten(x, rounding)
        factor, sure = self.map.factor, self._sure(rounding)
        random = np.random.default_rng(0).standard_normal((4, self.rank))
        for name, weights in {
            "the standardised sum of the columns": factor.sum(axis=0),
            "the standardised difference of columns 0 and 1": factor[0] - factor[1],
            "the standardised sum of the whitened columns": np.ones(self.rank),
            **{f"oblique projection {i}": row for i, row in enumerate(random)},
        }.items():
            if length := np.linalg.norm(weights * sure):
                unit = weights * sure / length
                yield Reading.around(name, unit @ z, abs(unit) @ error, self.standard)

    def radius(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        sure = self._sure(rounding)
        least, most = (sure @ each for each in squares(*self._whiten(x, rounding)))
        name, rank = "the squared Mahalanobis distance", int(sure.sum())
        if self.df == math.inf:
            yield Reading(name, least, most, ruler("chi2", rank))
        else:
            yield Reading(name, least, most, ruler("f", rank, self.df).scaled(0, rank))

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        cov, sd, centre = self.map.cov, self.map.sd, self.centre
        values, axes = np.linalg.eigh(cov)
        roots = np.sqrt(values.clip(0))
        lower = np.linalg.cholesky(cov) if values[0] > 1e-10 * values[-1] else None
        factor = axes * roots if lower is None else lower
        z, chi = rng.standard_normal((n, self.d)), np.ones((n, self.d))
        if self.df < math.inf:
            chi = np.sqrt(rng.chisquare(self.df, (n, self.d)) / self.df)
        y, right = z / chi[:, :1], z @ factor.T / chi[:, :1]
        yield "", centre + right
        if lower is not None:
            yield "Is the Cholesky factor transposed? It is L @ z, or z @ L.T.", centre + y @ lower
        shared = "Is one noise value shared by all columns?"
        yield shared, centre + y[:, :1] * factor.sum(axis=1)
        yield shared, centre + y[:, :1] * sd
        yield "Is the covariance used where its square root belongs?", centre + y @ cov
        yield "Are the correlations left out?", centre + y * sd
        for order in (slice(None), slice(None, None, -1)):
            transposed = axes[:, order].T * roots[order]
            yield "Are the eigenvectors transposed?", centre + y @ transposed.T
        if lower is not None:
            yield "Is the matrix taken for its inverse?", centre + y @ np.linalg.inv(lower)
        yield "Is the centre left out?", right
        yield "Is the centre added before the factor is applied?", right + factor @ centre
        if self.df < math.inf:
            apart = "Is a separate chi-square drawn for each coordinate? One must divide them all."
            yield apart, centre + z @ factor.T / chi
            yield apart, centre + (z / chi) @ factor.T
            yield "Is the chi-square left out?", centre + right * chi[:, :1]
            yield "Is the chi-square's square root left out?", centre + right / chi[:, :1]
            yield "Is the centre divided by the chi-square too?", centre / chi[:, :1] + right
            yield (
                "Is the shape taken for the covariance?",
                centre + right * abs(1 - 2 / self.df) ** 0.5,
            )

    def _centre(self, x: np.ndarray, rounding: Rounding) -> tuple[np.ndarray, ...]:
        """The draws less the centre, their error, the same whitened, and each one's own scale."""
        centred = x - self.centre[:, None]
        z = self.map.white @ centred
        scale = np.ones(1)
        if self.df < math.inf:
            scale = np.sqrt((self.df + self._sure(rounding) @ z**2) / self.df)
        # An entry is a sum, and is rounded as coarsely as its largest terms are.
        terms = abs(self.centre)[:, None] + 2 * self.d**0.5 * self.map.sd[:, None] * scale
        return centred, rounding.error(x) + ULPS * rounding.eps * terms, z, scale

    def _whiten(self, x: np.ndarray, rounding: Rounding) -> tuple[np.ndarray, np.ndarray]:
        _, error, z, scale = self._centre(x, rounding)
        doubt = self.map.white_doubt(min(rounding.eps, SINGLE.eps))[:, None]
        return z, abs(self.map.white) @ error + 8 * np.minimum(doubt, doubt**0.5) * scale

    def _sure(self, rounding: Rounding) -> np.ndarray:
        """1 for each whitened coordinate that rounding cannot swamp, and for the first; else 0."""
        sure = self.map.white_doubt(min(rounding.eps, SINGLE.eps)) < 1e-3
        return np.append(1.0, sure[1:])


def multivariate_normal(mean: Any = None, cov: Any = 1, allow_singular: bool = True) -> Target:
    """The multivariate normal law. `cov` may be singular, whatever `allow_singular` says."""
    return Elliptical(("multivariate_normal", "mean", "cov"), mean, cov, math.inf)


def multivariate_t(
    loc: Any = None, shape: Any = 1, df: float = 1, allow_singular: bool = True
) -> Target:
    """The multivariate t law, for df from 0.5. `shape` may be singular."""
    df = math.inf if df == math.inf else real("df", df, 0.5, 1e6)
    return Elliptical(("multivariate_t", "loc", "shape"), loc, shape, df)
