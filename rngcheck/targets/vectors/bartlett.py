"""The Wishart and inverse Wishart laws."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import linalg

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import real
from rngcheck.numerics.inexact import Inexact
from rngcheck.numerics.precision import Precision
from rngcheck.targets.base import Target
from rngcheck.targets.vectors.base import Constraint, VectorLaw, square
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rows import Rows, once
from rngcheck.targets.vectors.rulers import COARSE, Ruler, ruler


class Wishart(VectorLaw):
    """By Bartlett's decomposition, the Cholesky factor of a whitened draw has independent entries:
    roots of chi-squares on its diagonal, and standard normals below. For the `inverse` law, the
    inverse of that factor has.
    """

    def __init__(self, df: Any, scale: Any, inverse: bool) -> None:
        self.scale, self.inverse = square("scale", scale, None), inverse
        self.p = len(self.scale)
        super().__init__("invwishart" if inverse else "wishart", self.p, self.p)
        self.df = real("df", df, self.p - 1 + 1e-3, 1e10)
        sd = np.sqrt(abs(np.diag(self.scale)))
        try:
            if (abs(self.scale - self.scale.T) > 1e-6 * np.outer(sd, sd)).any():
                raise linalg.LinAlgError
            self.lower = np.linalg.cholesky(self.scale)
        except linalg.LinAlgError:
            raise InputError("scale must be symmetric and positive definite. Correct it.") from None
        self.white = linalg.solve_triangular(self.lower, np.eye(self.p), lower=True)
        self.watched = "any entry of the diagonal"

    @once
    def error(self, rows: Rows) -> np.ndarray:
        return rows.error() + rows.noise(self.p**0.5 * self._sizes(rows)).reshape(self.d, -1)

    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        x, error = (each.reshape(self.p, self.p, -1) for each in (rows.x, self.error(rows)))
        # A matrix that was inverted, or is nearly singular, keeps only some of its digits.
        loose, sizes = rows.eps**0.5, self._sizes(rows)
        gap = (abs(x - x.swapaxes(0, 1)) - error - error.swapaxes(0, 1) - loose * sizes).max((0, 1))
        bug = "Is only one triangle filled, or a factor not transposed?"
        yield Constraint("the matrix must be symmetric", gap, 0, bug)
        diagonal = np.einsum("iin->in", self._whitened(rows).value)
        pivots = zip(self._factors(rows)[0], abs(diagonal), strict=True)
        negative = [each.value + each.error < -loose * size for each, size in pivots]
        bug = "Are its entries drawn one by one?"
        yield Constraint("the matrix must be positive definite", np.any(negative, 0), None, bug)

    def margin(self, j: int, precision: Precision, cells: int = COARSE) -> Ruler | None:
        row, column = divmod(j, self.p)
        return self._form(cells).scaled(0, self.scale[row, row]) if row == column else None

    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        pivots, normals = self._factors(rows)
        factor = f"the whitened {'inverse ' * self.inverse}Cholesky factor"
        for k, pivot in enumerate(pivots):
            law = ruler("chi2", self.df - k)
            if self.inverse:
                law = ruler("inverse chi2", self.df - self.p + 1 + k)
            name = f"the square of entry [{k}, {k}] of the whitened Cholesky factor"
            yield Reading.around(name, pivot.value, pivot.error, law)
            for i, (value, error) in enumerate(
                zip(normals[k].value, normals[k].error, strict=True)
            ):
                entry = [k, i] if self.inverse else [k + 1 + i, k]
                yield Reading.around(f"entry {entry} of {factor}", value, error, ruler("normal"))

    def projections(self, rows: Rows) -> Iterator[Reading]:
        whitened = self._whitened(rows)
        x, error = (each.reshape(self.d, -1) for each in (whitened.value, whitened.error))
        for i, u in enumerate(np.random.default_rng(0).standard_normal((4, self.p))):
            weights = np.outer(u, u).ravel() / (u @ u)
            name = f"oblique quadratic form {i}"
            yield Reading.around(name, weights @ x, abs(weights) @ error, self._form(COARSE))
        if not self.inverse:
            weights, law = np.eye(self.p).ravel(), ruler("chi2", self.df * self.p)
            yield Reading.around("the whitened trace", weights @ x, weights @ error, law)

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        df, lower, steps = self.df, self.lower, np.arange(self.p)

        def bartlett(factor: np.ndarray, freedom: Any, power: float = 0.5) -> np.ndarray:
            root = np.tril(rng.standard_normal((n, self.p, self.p)), -1)
            root[:, steps, steps] = rng.chisquare(freedom, (n, self.p)).clip(1e-200) ** power
            root = factor @ (np.linalg.inv(root).mT if self.inverse else root)
            return root @ root.mT

        yield "", bartlett(lower, df - steps)
        yield "Is df off by one?", bartlett(lower, df + 1 - steps)
        if df > self.p:
            yield "Is df off by one?", bartlett(lower, df - 1 - steps)
        yield "Is df the same all down the diagonal? It falls by one a row.", bartlett(lower, df)
        yield "Is a chi-square used where its root belongs?", bartlett(lower, df - steps, 1)
        yield "Is the scale's Cholesky factor transposed?", bartlett(lower.T, df - steps)
        yield "Is the scale used where its root belongs?", bartlett(self.scale, df - steps)
        yield "Is the scale taken for its inverse?", bartlett(self.white.T, df - steps)
        share = df**0.5 if self.inverse else df**-0.5
        yield "Is the scale taken for the mean?", bartlett(lower * share, df - steps)

    def _form(self, cells: int) -> Ruler:
        """The law of u' X u, for a whitened draw X and a unit vector u."""
        if self.inverse:
            return ruler("inverse chi2", self.df - self.p + 1, cells=cells)
        return ruler("chi2", self.df, cells=cells)

    def _sizes(self, rows: Rows) -> np.ndarray:
        """An entry is a sum of terms as large as the root of the product of its two diagonals."""
        roots = np.sqrt(abs(rows.x[:: self.p + 1]))
        return roots[:, None] * roots

    @once
    def _whitened(self, rows: Rows) -> Inexact:
        def both_sides(matrix: np.ndarray, x: np.ndarray) -> np.ndarray:
            return matrix @ (matrix @ x.reshape(self.p, -1)).reshape(self.p, self.p, -1)

        return Inexact(
            both_sides(self.white, rows.x), both_sides(abs(self.white), self.error(rows))
        )

    @once
    def _factors(self, rows: Rows) -> tuple[list[Inexact], list[Inexact]]:
        """Cholesky's steps: each pivot, and the normal entries that come with it."""
        rest, pivots, normals = self._whitened(rows), [], []
        # The same steps, applied to the identity, give the rows of the factor's inverse.
        identity = np.eye(self.p)[:, :, None]
        undone = Inexact(identity, 0 * identity)
        for k in range(self.p):
            pivots.append(rest[0, 0])
            root = rest[0, 0].inverse_power(0.5)
            column = rest[1:, 0] * root
            rest = rest[1:, 1:] - column[:, None] * column
            if self.inverse:
                row = undone[0] * root
                undone = undone[1:] - column[:, None] * row
            normals.append(row[:k] if self.inverse else column)
        return pivots, normals


def wishart(df: float, scale: Any) -> Target:
    """The Wishart law of p by p matrices, for p from 2 to 32 and df above p - 1."""
    return Wishart(df, scale, inverse=False)


def invwishart(df: float, scale: Any) -> Target:
    """The inverse Wishart law of p by p matrices, for p from 2 to 32 and df above p - 1."""
    return Wishart(df, scale, inverse=True)
