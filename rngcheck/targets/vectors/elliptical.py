"""The multivariate normal and t laws."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import real
from rngcheck.numerics.precision import Precision
from rngcheck.targets.base import Target
from rngcheck.targets.shapes import WIDEST
from rngcheck.targets.vectors.base import Constraint, VectorLaw, numbers, square
from rngcheck.targets.vectors.columns import independent
from rngcheck.targets.vectors.readings import Reading, squares, studentised
from rngcheck.targets.vectors.rows import Rows, once
from rngcheck.targets.vectors.rulers import COARSE, Ruler, ruler
from rngcheck.targets.vectors.whitening import Whitening


class Elliptical(VectorLaw):
    """centre + factor @ z, for z standard normal, over one sqrt(chi2 / df) if df is finite."""

    def __init__(self, name: str, centre: np.ndarray, whitening: Whitening, df: float) -> None:
        super().__init__(name, *centre.shape)
        self.centre, self.map = centre.ravel(), whitening
        self.df, self.rank = df, len(self.map.live)
        self.standard = self._standard(COARSE)

    @once
    def error(self, rows: Rows) -> np.ndarray:
        # An entry is a sum, and is rounded as coarsely as its largest terms are.
        sd = self.map.sd[:, None]
        return rows.error(abs(self.centre)[:, None] + sd) + rows.noise(2 * self.d**0.5 * sd)

    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        if not self.map.dead.size:
            return
        scale = self._standardise(rows)[1]
        reach = -special.stdtrit(min(self.df + self.rank, 1e6), 1e-20) * scale
        noise = self.map.null_noise(rows.eps)
        gaps = abs(self.map.null @ (rows.x - self.centre[:, None]))
        tolerances = abs(self.map.null) @ self.error(rows) * scale
        for i, column in enumerate(self.map.dead):
            fixed = "be constant" if self.map.sd[column] == 0 else "follow from the other columns"
            yield Constraint(
                f"{self.entry(column)} must {fixed}",
                gaps[i],
                tolerances[i] + noise[i] * reach,
                "There is noise in a direction whose variance is zero. "
                "Is a jitter added to the diagonal before it is factorised?",
            )

    def margin(self, j: int, precision: Precision, cells: int = COARSE) -> Ruler | None:
        sd = self.map.sd[j]
        return self._standard(cells).scaled(float(self.centre[j]), sd) if sd else None

    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        z, error = self._whiten(rows)
        if self.df < math.inf:
            least, most = (self.df + each.cumsum(axis=0) for each in squares(z, error))
        for i, column in enumerate(self.map.live):
            name = f"whitened {self.entry(column)}"
            if self.df == math.inf or i == 0:
                yield Reading.around(name, z[i], error[i], self.standard)
            else:
                yield studentised(name, z[i], error[i], least[i - 1], most[i - 1], self.df + i)

    def projections(self, rows: Rows) -> Iterator[Reading]:
        z, error = self._whiten(rows)
        factor, sure = self.map.factor, self._sure(rows)
        parts, pair = "columns" if len(self.shape) == 1 else "entries", map(self.entry, (0, 1))
        random = np.random.default_rng(0).standard_normal((4, self.rank))
        for name, weights in {
            f"the standardised sum of the {parts}": factor.sum(axis=0),
            f"the standardised difference of {' and '.join(pair)}": factor[0] - factor[1],
            f"the standardised sum of the whitened {parts}": np.ones(self.rank),
            **{f"oblique projection {i}": row for i, row in enumerate(random)},
        }.items():
            if length := np.linalg.norm(weights * sure):
                unit = weights * sure / length
                yield Reading.around(name, unit @ z, abs(unit) @ error, self.standard)

    def radius(self, rows: Rows) -> Iterator[Reading]:
        sure = self._sure(rows)
        least, most = (sure @ each for each in squares(*self._whiten(rows)))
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
        yield "", (centre + right).reshape(n, *self.shape)
        if lower is not None:
            yield (
                "Is the Cholesky factor transposed? It should be L @ z, or z @ L.T.",
                centre + y @ lower,
            )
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

    def _standard(self, cells: int) -> Ruler:
        if self.df == math.inf:
            return ruler("normal", cells=cells)
        return ruler("t", self.df, cells=cells)

    @once
    def _standardise(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        """The whitened draws, and the factor by which each draw of a t law is stretched."""
        z = self.map.white @ (rows.x - self.centre[:, None])
        if self.df == math.inf:
            return z, np.ones(1)
        return z, np.sqrt((self.df + self._sure(rows) @ z**2) / self.df)

    @once
    def _whiten(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        z, scale = self._standardise(rows)
        doubt = self.map.white_doubt(rows.eps)[:, None]
        # The terms of a stretched draw are larger by as much.
        stretched = rows.noise(2 * self.d**0.5 * abs(self.map.white) @ self.map.sd)[:, None]
        factorised = 8 * np.minimum(doubt, doubt**0.5)
        return z, abs(self.map.white) @ self.error(rows) + (stretched + factorised) * scale

    def _sure(self, rows: Rows) -> np.ndarray:
        """1 for each whitened coordinate that rounding cannot swamp, and for the first; else 0."""
        return np.append(1.0, self.map.white_doubt(rows.eps)[1:] < 1e-3)


def multivariate_normal(mean: Any = None, cov: Any = 1, allow_singular: bool = True) -> Target:
    """The multivariate normal law. `cov` may be singular, whatever `allow_singular` says."""
    return _elliptical(("multivariate_normal", "mean", "cov"), mean, cov, math.inf)


def multivariate_t(
    loc: Any = None, shape: Any = 1, df: float = 1, allow_singular: bool = True
) -> Target:
    """The multivariate t law, for df from 0.5. `shape` may be singular."""
    df = math.inf if df == math.inf else real("df", df, 0.5, 1e6)
    return _elliptical(("multivariate_t", "loc", "shape"), loc, shape, df)


def matrix_normal(mean: Any = None, rowcov: Any = 1, colcov: Any = 1) -> Target:
    """The matrix normal law, of up to 1,024 entries. Either covariance may be singular."""
    given = {"rowcov": rowcov, "colcov": colcov}
    if mean is None:
        mean = np.zeros([len(square(name, matrix, None)) for name, matrix in given.items()])
    centre = numbers("mean", mean, (2,))
    if not 2 <= centre.size <= WIDEST:
        raise InputError(f"matrix_normal needs from 2 to {WIDEST:,} entries, not {centre.size:,}.")
    why = f"mean has shape {centre.shape}, so "
    factors = (
        Whitening(name, square(name, matrix, size, why)).cov
        for (name, matrix), size in zip(given.items(), centre.shape, strict=True)
    )
    return Elliptical("matrix_normal", centre, Whitening("rowcov", np.kron(*factors)), math.inf)


def _elliptical(names: tuple[str, str, str], centre: Any, matrix: Any, df: float) -> Target:
    law, centre_name, matrix_name = names
    if centre is None:
        centre = np.zeros(len(square(matrix_name, matrix, None)))
    centre = np.atleast_1d(numbers(centre_name, centre, (0, 1)))
    if not 1 <= centre.size <= WIDEST:
        raise InputError(f"{law} needs from 1 to {WIDEST:,} columns, not {centre.size:,}.")
    why = f"{centre_name} has {centre.size} entries, so "
    whitening = Whitening(matrix_name, square(matrix_name, matrix, centre.size, why))
    if centre.size > 1:
        return Elliptical(law, centre, whitening, df)
    place = f"loc={float(centre[0])!r}, scale={float(whitening.sd[0])!r}"
    return independent(f"norm({place})" if df == math.inf else f"t({df!r}, {place})")
