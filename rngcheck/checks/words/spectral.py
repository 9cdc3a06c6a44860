"""The `spectral` check."""

from __future__ import annotations

from typing import Any

from rngcheck.checks.base import Check
from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Context
from rngcheck.checks.words.common.phases import equation
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import plural
from rngcheck.generators.congruence import Congruence
from rngcheck.generators.spectral import spectral_test

_YARDSTICK = 2**32
_COARSE_MERIT = 0.1


class Spectral(Check):
    """How far apart are the planes that a congruential generator's points lie on?

    The spectral test (Knuth, TAOCP vol. 2, 3.3.4). In t dimensions the tuples of successive
    uniforms lie on planes 1 / nu apart, where nu is the length of the shortest h with
    h[0] + h[1] a + ... + h[t-1] a^(t-1) = 0 mod m. It is found exactly for t from 2 to 8, by
    lattice reduction and enumeration, so there is no p-value. Planes more than ten times as far
    apart as the best that a modulus of 2^32 allows are a failure, and finer ones a note.
    """

    name = "spectral"
    weight = 0.0

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.lattice = Lattice(context.congruence)

    @classmethod
    def applies(cls, context: Context) -> bool:
        return context.congruence is not None

    def judge(self, tally: Tally, threshold: float) -> Finding:
        lattice = self.lattice
        return self.finding(
            "fail" if lattice.coarse else "note",
            lattice.describe() + (". Choose another generator." if lattice.coarse else "."),
            statistic=lattice.worst.merit(lattice.congruence.m),
            plots=[lattice.plot()],
            **lattice.details(),
        )


class Lattice:
    """A recurrence's planes in each dimension, as findings report them."""

    def __init__(self, congruence: Congruence) -> None:
        self.congruence = congruence
        self.planes = spectral_test(congruence.a, congruence.m)
        self.worst = min(self.planes, key=lambda planes: planes.merit(_YARDSTICK))
        self.coarse = self.worst.merit(_YARDSTICK) < _COARSE_MERIT

    def describe(self) -> str:
        worst = self.worst
        count = sum(map(abs, worst.normal)) - (self.congruence.c == 0)
        value = "the same modulo 1" if self.congruence.c else "a whole number"
        return (
            f"{equation(worst.normal)} is always {value}, so in {worst.dimension} dimensions the "
            f"points lie on at most {plural(count, 'plane')}, {worst.spacing:.2g} apart: "
            f"{1 / worst.merit(self.congruence.m):.3g} times the least gap that this modulus allows"
        )

    def details(self) -> dict[str, Any]:
        return {
            "relation": list(self.worst.normal),
            "spacing": self.worst.spacing,
            "dimensions": [planes.dimension for planes in self.planes],
            "nu_squared": [planes.nu_squared for planes in self.planes],
            "merit": [planes.merit(self.congruence.m) for planes in self.planes],
        }

    def plot(self) -> Plot:
        t = [planes.dimension for planes in self.planes]

        def least(m: int) -> list[float]:
            return [planes.spacing * planes.merit(m) for planes in self.planes]

        limit = [spacing / _COARSE_MERIT for spacing in least(_YARDSTICK)]
        layers = (
            layer("line", "expected", "least for this modulus", t, least(self.congruence.m)),
            layer("line", "fault", "too coarse above this", t, limit),
            layer("points", "seen", "this generator", t, [p.spacing for p in self.planes]),
        )
        return Plot("Gaps between planes", "dimension", "gap", layers, y_scale="log")
