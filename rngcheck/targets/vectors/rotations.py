"""The uniform (Haar) laws on orthogonal matrices and on rotations."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from rngcheck.core.parameters import whole
from rngcheck.numerics.inexact import Inexact
from rngcheck.numerics.precision import Precision
from rngcheck.targets.base import Target
from rngcheck.targets.shapes import WIDEST
from rngcheck.targets.vectors.base import Constraint, VectorLaw
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rows import Rows, once
from rngcheck.targets.vectors.rulers import COARSE, Ruler, ruler
from rngcheck.targets.vectors.sphere import angles, sign


class Orthogonal(VectorLaw):
    """The first column is a uniform direction. Turning it onto the first axis leaves a uniform
    matrix that is one smaller and independent of it; and so on down, to the determinant.
    """

    def __init__(self, dim: int, special: bool) -> None:
        self.p, self.special = whole("dim", dim, 2, math.isqrt(WIDEST)), special
        super().__init__("special_ortho_group" if special else "ortho_group", self.p, self.p)

    @once
    def error(self, rows: Rows) -> np.ndarray:
        return rows.error() + rows.noise()

    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        q = self._matrices(rows)
        products = np.einsum("kin,kjn->ijn", q.value, q.value)
        yield Constraint(
            "the columns must be orthonormal",
            abs(products - np.eye(self.p)[:, :, None]).max(axis=(0, 1)),
            # Gram-Schmidt loses digits on a nearly singular matrix, and its law is still right.
            3 * np.linalg.norm(q.error, axis=0).max(axis=0) + rows.eps**0.5,
            "Are they only normalised, or is a quaternion not of length 1?",
        )
        if self.special:
            bug = "That is a reflection. Is one column negated when the determinant is -1?"
            yield Constraint("the determinant must be 1", self._determinant(rows) < 0, None, bug)

    def margin(self, j: int, precision: Precision, cells: int = COARSE) -> Ruler:
        return ruler("cosine", (self.p - 1) / 2, cells=cells)

    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        if not self.special:
            yield sign("the sign of the determinant", self._determinant(rows), 0.0)
        q = self._matrices(rows)
        for k in range(self.p - 1):
            names = [f"{'turned ' * (k > 0)}entry [{i}, {k}]" for i in range(k, self.p)]
            yield from angles(q.value[:, 0], q.error[:, 0], names)
            # The rotation in the plane of the first column and the first axis.
            pivot = Inexact(1 + q.value[0, 0], q.error[0, 0]).inverse_power(1)
            q = q[1:, 1:] - (q[1:, 0] * pivot)[:, None] * q[0, 1:]

    def projections(self, rows: Rows) -> Iterator[Reading]:
        error, law = self.error(rows), ruler("cosine", (self.p - 1) / 2)
        for i, (u, v) in enumerate(np.random.default_rng(0).standard_normal((4, 2, self.p))):
            weights = np.outer(u, v).ravel() / np.linalg.norm(u) / np.linalg.norm(v)
            name = f"oblique projection {i}"
            yield Reading.around(name, weights @ rows.x, abs(weights) @ error, law)

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        def factored(x: np.ndarray, signed: bool = True) -> np.ndarray:
            q, r = np.linalg.qr(x)
            q = q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None] if signed else q
            if self.special:
                q[:, :, -1] *= np.sign(np.linalg.det(q))[:, None]
            return q

        z, u = rng.standard_normal((n, self.p, self.p)), rng.random((n, self.p, self.p))
        yield "", factored(z)
        bug = "Is it QR without its signs? Multiply each column by the sign of R's diagonal."
        yield bug, factored(z, signed=False)
        yield "Is a matrix of uniforms factorised? It takes normal variables.", factored(u - 0.5)
        if self.p == 3:
            turns = 2 * np.pi * u[:, 0].T
            bug = "Are the Euler angles uniform? The middle one needs a uniform sine or cosine."
            for axes in ((2, 1, 2), (2, 0, 2), (0, 1, 2), (2, 1, 0)):
                a, b, c = map(_turned, np.eye(3)[list(axes)], turns)
                yield bug, a @ b @ c
            axis = z[:, 0] / np.linalg.norm(z[:, 0], axis=1, keepdims=True)
            bug = "Is the angle about a random axis uniform? Its density must be 1 - cos."
            yield bug, _turned(axis, turns[0])

    def _matrices(self, rows: Rows) -> Inexact:
        return Inexact(*(each.reshape(self.p, self.p, -1) for each in (rows.x, self.error(rows))))

    @once
    def _determinant(self, rows: Rows) -> np.ndarray:
        return np.linalg.det(rows.x.T.reshape(-1, self.p, self.p))


def ortho_group(dim: int) -> Target:
    """The uniform law on orthogonal matrices, for dim from 2 to 32."""
    return Orthogonal(dim, special=False)


def special_ortho_group(dim: int) -> Target:
    """The uniform law on rotation matrices, for dim from 2 to 32."""
    return Orthogonal(dim, special=True)


def _turned(axis: np.ndarray, angle: np.ndarray) -> np.ndarray:
    """Rotations about a unit axis, by Rodrigues' formula."""
    cross, angle = np.cross(np.eye(3), axis[..., None, :]), angle[:, None, None]
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
