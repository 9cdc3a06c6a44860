"""The search for the planes that a congruential generator's points lie on."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import Field
from rngcheck.checks.words.common.phases import combination, concentration, equation
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding

_SEARCHED, _CONFIRMED = 96, 2**11
_CERTAIN = 1e-120
# A lattice fails when it has fewer points than this in the unit cube of the relation's dimension.
# A simulation of a few million tuples can then tell, as the birthday spacings test does.
_COARSE_BITS = 44
_DIMENSIONS = ((2, 3, 6, 12), (2, 3, 6, 12, 20), (2, 3, 4, 6, 12, 20, 32))


@dataclass(frozen=True)
class Relation:
    """The sum of h[i] u[n + i] is constant modulo 1, for a field u of each `stride`-th word."""

    h: tuple[int, ...]
    field: Field
    stride: int
    phase: int
    strength: float
    p_value: float

    @property
    def spacing(self) -> float:
        """The distance between neighbouring planes."""
        return 1 / math.hypot(*self.h)

    @property
    def fineness(self) -> float:
        """About how many bits it takes to number the points of a lattice with such planes."""
        return -sum(map(bool, self.h)) * math.log2(self.spacing)

    @property
    def coarse(self) -> bool:
        return self.fineness < _COARSE_BITS


def short_relation(values: np.ndarray, bits: int, dimensions: int) -> tuple[int, ...]:
    """Find small h for which the sum of h[i] values[n + i] modulo 2^bits hardly varies with n."""
    import flint

    steps = np.diff(values.astype(object)).tolist()
    # Enough equations that a relation by chance would be far longer than a true one.
    equations = min(dimensions + 1, 4 + 8 * dimensions // (bits - 8) * 3, len(steps) - dimensions)
    unit = np.eye(dimensions + equations, dtype=int).tolist()
    basis = [unit[i][:dimensions] + steps[i : i + equations] for i in range(dimensions)]
    basis += [[entry << bits for entry in row] for row in unit[dimensions:]]
    shortest = flint.fmpz_mat(basis).lll().tolist()[0]
    h = np.trim_zeros([int(entry) for entry in shortest[:dimensions]])
    return tuple(entry if h[0] > 0 else -entry for entry in h)


class Lattice(WordCheck):
    """Do tuples of successive words lie on a few parallel planes?

    From about 100 words, LLL reduction finds short integer vectors h that make the sum of
    h[i] u[n+i] nearly constant modulo 1, in up to 20 dimensions, for high bits and for low. Each is
    then tried on fresh words, where for a sound generator the sum is uniform, and the length of the
    mean of exp(2 pi i sum) has a Gaussian tail bound. This exposes congruential, multiple recursive
    and multiply-with-carry generators of up to about 256 bits without knowing their parameters.
    A coarse lattice fails. One too fine for a few million tuples to feel is a note.
    """

    name = "lattice"
    least = 160

    def count(self, block: Block) -> Tally | None:
        if block.index:
            return None
        found: list[Relation] = []
        planned = list(self._searches(block.size))
        for field, stride, phase, dimensions in planned:
            # Once there is a relation, a search in far more dimensions will not better it.
            if any(r.p_value < _CERTAIN and len(r.h) < dimensions // 2 for r in found):
                continue
            values = self._values(field, stride, phase)
            h = short_relation(values[:_SEARCHED], field.width, dimensions)
            # The sum is uniform only if the last coefficient leaves enough of the field's bits.
            if h and h[-1] % 2 ** (field.width - 6):
                phases = combination(values[_SEARCHED:], field.width, h)
                found.append(Relation(h, field, stride, phase, *concentration(phases)))
        return {"relations": found, "searches": len(planned)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        searches, relations = tally["searches"], tally["relations"]
        real = [r for r in relations if r.p_value * searches <= threshold]
        if not real:
            p_value = searches * min((r.p_value for r in relations), default=1.0)
            fine = f"{searches} searches found no planes"
            return self.weigh(Evidence(p_value, ""), threshold, fine=fine)
        best = min(real, key=self._rank)
        details = {"relation": list(best.h), "spacing": best.spacing, "stride": best.stride}
        details["bits"] = [best.field.low, best.field.low + best.field.width - 1]
        return self.weigh(
            Evidence(best.p_value * searches, self._describe(best), best.strength, details),
            threshold,
            fine="",
            hint="" if best.coarse else "So fine a lattice rarely harms a simulation.",
            severity="fail" if best.coarse else "note",
            plots=[self._plot(best)],
        )

    def _rank(self, relation: Relation) -> tuple[float, ...]:
        """Order relations by harm: a simulation feels the top bits of successive words most."""
        below = self.bits - relation.field.low - relation.field.width
        loose = relation.strength < 0.5
        return not relation.coarse, loose, below, relation.stride, relation.fineness

    def _searches(self, size: int) -> Iterator[tuple[Field, int, int, int]]:
        """Each search's field, stride, phase and dimension, the fewest dimensions first."""
        bits, effort = self.bits, self.context.effort
        top = Field(max(0, bits - 32), min(bits, 32))
        # A narrow field still shows the lattice when the bits below it come from elsewhere.
        narrow = [Field(bits - 16, 16), Field(0, 16)] + [Field(0, 32)] * (bits >= 48)
        for dimensions in _DIMENSIONS[effort]:
            if effort or dimensions < 12 or bits <= 32:
                yield top, 1, 0, dimensions
            if bits > 32:
                yield Field(0, bits), 1, 0, dimensions
            if dimensions in (3, 6, 12)[: effort + 2 if effort else 2]:
                yield from ((field, 1, 0, dimensions) for field in narrow)
                if size >= 2 * self.least and effort:
                    # A generator's words may have been split in two, or two of them interleaved.
                    yield from ((top, 2, phase, dimensions) for phase in (0, 1))

    def _values(self, field: Field, stride: int, phase: int) -> np.ndarray:
        return field.of(self.context.head.wide.words[phase::stride][: _SEARCHED + _CONFIRMED])

    def _describe(self, relation: Relation) -> str:
        text = equation(relation.h, relation.stride)
        how = "is constant" if relation.strength > 0.99 else "stays near a constant"
        values = self._values(relation.field, relation.stride, relation.phase)
        constant = combination(values, relation.field.width, relation.h)[0]
        # When the sum is a whole number, one plane only touches a corner of the cube.
        planes = sum(map(abs, relation.h)) - int(min(constant, 1 - constant) < 1e-4)
        few = f"{planes} " if 1 < planes < 1000 else ""
        top = relation.field.low + relation.field.width
        where = f", with u from bits 0 to {top - 1}" if top < self.bits else ""
        if relation.stride > 1:
            where += f", for {('even', 'odd')[relation.phase]} n"
        return (
            f"points in {len(relation.h)} dimensions lie on {few}planes {relation.spacing:.2g} "
            f"apart: {text} {how} modulo 1{where}"
        )

    def _plot(self, relation: Relation) -> Plot:
        field, h = relation.field, relation.h
        values = self._values(field, relation.stride, relation.phase)[:1500]
        u = values / 2.0**field.width
        if sum(map(abs, h)) <= 64:
            along = np.correlate(u, np.array(h, float))
            label, caption = "h . u", "Seen edge on, each plane is a line."
        else:
            along = combination(values, field.width, h)
            label = "h . u modulo 1"
            caption = "The planes are too many to draw apart, so they are laid on one another."
        layers = [layer("points", "seen", "tuples", u[: along.size], along)]
        if label != "h . u":
            layers.insert(0, layer("band", "expected", "a sound generator", [0, 1], [0, 0], [1, 1]))
        caption += " A sound generator's points would make a cloud."
        return Plot(f"Tuples along h = {h}"[:80], "u[n]", label, tuple(layers), caption)
