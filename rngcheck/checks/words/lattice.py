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
from rngcheck.checks.words.common.planes import (
    CONFIRMED,
    cancelling,
    runs,
    short_relation,
    sums_at,
    trimmed,
)
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding

_SEARCHED = 96
_CERTAIN = 1e-120
# A lattice fails when it has fewer points than this in the unit cube of the relation's dimension.
# A simulation of a few million tuples can then tell, as the birthday spacings test does.
_COARSE_BITS = 44
_DIMENSIONS = ((2, 3, 6, 12), (2, 3, 6, 12, 20), (2, 3, 4, 6, 12, 20, 32))
# The widest search: its dimension and equations, and the distances apart that it may take tuples.
# Many lengths of block divide 720, so it sees a relation that holds at one place in each block.
_WIDE, _WIDE_EQUATIONS, _PERIODS = 32, 48, (720, 24)


@dataclass(frozen=True)
class Relation:
    """The sum of h[i] u[n + i] is constant modulo 1, for a field u of each `stride`-th word.

    It holds at each `period`-th n, from word `phase` on.
    """

    h: tuple[int, ...]
    field: Field
    stride: int
    phase: int
    strength: float
    p_value: float
    period: int = 1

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


class Lattice(WordCheck):
    """Do tuples of successive words lie on a few parallel planes?

    From about 100 words, LLL reduction finds short integer vectors h that make the sum of
    h[i] u[n+i] nearly constant modulo 1, in up to 20 dimensions, for high bits and for low. Each is
    then tried on fresh words, where for a sound generator the sum is uniform, and the length of the
    mean of exp(2 pi i sum) has a Gaussian tail bound. This exposes congruential, multiple recursive
    and multiply-with-carry generators of up to about 256 bits without knowing their parameters.
    One more search, in 32 dimensions, takes its tuples 720 words apart. It sees MRG32k3a, and
    RANLUX at low luxury. A coarse lattice fails. One too fine for a few million tuples to feel is
    a note.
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
        periods = [period for period in _PERIODS if block.size >= 4 * _WIDE_EQUATIONS * period]
        wide = bool(periods and self.context.effort)
        if wide and all(r.p_value > _CERTAIN for r in found):
            found += self._wide_search(block.words, periods[0])
        return {"relations": found, "searches": len(planned) + wide}

    def _wide_search(self, words: np.ndarray, period: int) -> Iterator[Relation]:
        field = Field(self.bits - 16, 16)
        values = field.of(words)
        tuples = runs(values, _WIDE, period)[: _WIDE_EQUATIONS + 1]
        padded = cancelling(np.diff(tuples.astype(object), axis=0).T.tolist(), field.width)
        if not (h := trimmed(padded)) or not h[-1] % 2 ** (field.width - 6):
            return
        first = int(np.flatnonzero(padded)[0])
        fresh = values[first + (_WIDE_EQUATIONS + 2) * period :]
        strength, p_value = concentration(sums_at(fresh, field.width, h, period))
        if strength > 0.5:
            # It may hold at more places than those where it was found.
            divisors = [d for d in range(1, period + 1) if period % d == 0]
            sums = ((d, sums_at(fresh, field.width, h, d)) for d in divisors)
            period = next(d for d, phases in sums if concentration(phases)[0] > 0.9 * strength)
        yield Relation(h, field, 1, first % period, strength, p_value, period)

    def judge(self, tally: Tally, threshold: float) -> Finding:
        searches, relations = tally["searches"], tally["relations"]
        real = [r for r in relations if r.p_value * searches <= threshold]
        if not real:
            p_value = searches * min((r.p_value for r in relations), default=1.0)
            fine = f"{searches} searches found no planes"
            return self.weigh(Evidence(p_value, ""), threshold, fine=fine)
        best = min(real, key=self._rank)
        details = {"relation": list(best.h), "spacing": best.spacing, "stride": best.stride}
        if best.period > 1:
            details |= {"period": best.period, "phase": best.phase}
        details["lasts"] = self._lasts(best)
        details["bits"] = [best.field.low, best.field.low + best.field.width - 1]
        return self.weigh(
            Evidence(best.p_value * searches, self._describe(best), best.strength, details),
            threshold,
            fine="",
            hint="" if best.coarse else "So fine a lattice rarely harms a simulation.",
            severity="fail" if best.coarse else "note",
            plots=[self._plot(best)],
        )

    def _lasts(self, relation: Relation) -> bool:
        """Whether the relation still holds half-way through the first block."""
        field, period = relation.field, relation.period
        words = self.context.head.wide.words[relation.phase :: relation.stride]
        late = field.of(words[words.size // 2 // period * period :])
        return (
            concentration(sums_at(late, field.width, relation.h, period))[0] > relation.strength / 2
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
        return field.of(self.context.head.wide.words[phase::stride][: _SEARCHED + CONFIRMED])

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
        if relation.period > 1:
            where += f", for n = {relation.phase} modulo {relation.period}"
        return (
            f"points in {len(relation.h)} dimensions lie on {few}planes {relation.spacing:.2g} "
            f"apart: {text} {how} modulo 1{where}"
        )

    def _plot(self, relation: Relation) -> Plot:
        field, h = relation.field, relation.h
        values = field.of(self.context.head.wide.words[relation.phase :: relation.stride])
        u = runs(values, len(h), relation.period)[:1500] / 2.0**field.width
        if sum(map(abs, h)) <= 64:
            along = u @ np.array(h, float)
            label, caption = "h . u", "Seen edge on, each plane is a line."
        else:
            along = sums_at(values, field.width, h, relation.period)[:1500]
            # The line is moved off the frame's edge, where it would be hidden.
            along = (along - along[0] + 0.5) % 1
            label = "h . u + constant, modulo 1"
            caption = "The planes are too many to draw apart, so they are laid on one another."
        layers = [layer("points", "seen", "tuples", u[:, 0], along)]
        if label != "h . u":
            layers.insert(0, layer("band", "expected", "a sound generator", [0, 1], [0, 0], [1, 1]))
        caption += " A sound generator's points would make a cloud."
        return Plot(
            f"Successive outputs u, seen along h = {h}"[:80], "u[n]", label, tuple(layers), caption
        )
