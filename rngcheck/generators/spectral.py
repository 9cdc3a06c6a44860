"""The spectral test (Knuth, TAOCP vol. 2, 3.3.4), exactly.

If h[0] + h[1] a + ... + h[t-1] a^(t-1) = 0 mod m, then all t-tuples of successive uniforms lie on
parallel planes 1 / |h| apart. The shortest such h gives the widest gaps.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

# Hermite's constants to the power t: no lattice of determinant m has |h|^(2t) above this times m^2.
_HERMITE = {2: 4 / 3, 3: 2, 4: 4, 5: 8, 6: 64 / 3, 7: 64, 8: 256}


@dataclass(frozen=True)
class Planes:
    """The family of planes with the widest gaps in one dimension, given by its normal h."""

    normal: tuple[int, ...]

    @property
    def dimension(self) -> int:
        return len(self.normal)

    @property
    def nu_squared(self) -> int:
        return sum(h * h for h in self.normal)

    @property
    def spacing(self) -> float:
        return self.nu_squared**-0.5

    def merit(self, m: int) -> float:
        """The least spacing that any multiplier could give with modulus m, over this one."""
        return (_HERMITE[self.dimension] * m**2) ** (-0.5 / self.dimension) / self.spacing


def spectral_test(a: int, m: int) -> list[Planes]:
    """The widest planes in each dimension from 2 to 8."""
    from flint import fmpz_mat

    found = []
    for t in _HERMITE:
        rows = [[-pow(a, i, m) if i else m, *(int(i == j) for j in range(1, t))] for i in range(t)]
        normal = _shortest([[int(x) for x in row] for row in fmpz_mat(rows).lll().tolist()])
        sign = 1 if next(h for h in normal if h) > 0 else -1
        found.append(Planes(tuple(sign * h for h in normal)))
    return found


def _shortest(basis: list[list[int]]) -> list[int]:
    """A shortest vector of the lattice with this reduced basis, by Fincke and Pohst's search.

    Floating point only prunes the search, with room to spare. Lengths are compared as integers.
    """
    triangle = np.linalg.qr(np.array(basis, float).T).R.tolist()
    exact = np.array(basis, object)
    weights = [0] * len(basis)
    best = exact[0]

    def search(level: int, room: float) -> None:
        nonlocal best
        if level < 0:
            vector = np.dot(weights, exact)
            if 0 < vector @ vector < best @ best:
                best = vector
            return
        row = triangle[level]
        centre = -sum(row[j] * weights[j] for j in range(level + 1, len(row))) / row[level]
        reach = math.sqrt(max(room, 0)) / abs(row[level])
        for weight in range(math.ceil(centre - reach), math.floor(centre + reach) + 1):
            weights[level] = weight
            search(level - 1, room - ((weight - centre) * row[level]) ** 2)

    search(len(basis) - 1, float(best @ best) * (1 + 1e-6))
    return best.tolist()
