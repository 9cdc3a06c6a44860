"""The `lcg-recovery` check."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Block, Context
from rngcheck.checks.words.spectral import Lattice
from rngcheck.core.records import Finding
from rngcheck.generators.congruence import Congruence
from rngcheck.generators.recovery import common_denominator, recover

_OUTPUTS = 200
_SPARE_BITS = 128
# With m below 2^(2b+1), choosing a, c, m and the first state uses up at most this many outputs.
_FITTED = 8
_SMALL_MODULUS = 2**33
# Floats printed with ten digits or so are too blurred to give away their denominator.
_COMMON_MODULI = (2**31 - 1, 2**31, 2**32)


class Recovery(Check):
    """Are the outputs the states of a linear congruential generator?

    If x = (a x + c) mod m, the differences d of the outputs make every d[i] d[i+2] - d[i+1]^2 a
    multiple of m. Their greatest common divisor gives m, and then a and c follow. The first 200
    outputs are tried as they are, without each number of low bits, and as fractions x / m. A
    recurrence counts only if it gives every one of them, which chance does less than once in
    2^128. It is then given its exact period and spectral test. A modulus below 2^33 or a coarse
    lattice is a failure. Any other is a note, as is a generator that declares its recurrence,
    which `period` and `spectral` judge.
    """

    name = "lcg-recovery"
    weight = 0.0

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.count = min(context.head.size, _OUTPUTS)
        least_bits = math.ceil(_SPARE_BITS / max(self.count - _FITTED, 1))
        if self.count < 2 * _FITTED or context.bits < least_bits:
            needed = max(2 * _FITTED, _FITTED + math.ceil(_SPARE_BITS / context.bits))
            raise Skip(f"needs {needed} outputs, {needed - self.count} more than there are")
        self.spare_bits = context.bits - least_bits

    def judge(self, tally: Tally, threshold: float) -> Finding:
        for states, how in _readings(self.context.head, self.spare_bits):
            if found := recover(states):
                return self._named(found, how)
        return self.finding(
            "pass", f"no recurrence x = (a x + c) mod m gives the first {self.count} outputs"
        )

    def _named(self, found: Congruence, how: str) -> Finding:
        lattice = Lattice(found)
        declared = self.context.congruence is not None
        weak = found.m < _SMALL_MODULUS or lattice.coarse
        message = (
            f"the first {self.count} outputs{how} follow {found}, whose period is {found.period:,}"
        )
        return self.finding(
            "fail" if weak and not declared else "note",
            f"{message}." if declared else f"{message}; {lattice.describe()}.",
            plots=[] if declared else [lattice.plot()],
            a=found.a,
            c=found.c,
            m=found.m,
            period=found.period,
            pre_period=found.pre_period,
            condition=found.failing_condition(),
            **lattice.details(),
        )


def _readings(head: Block, spare_bits: int) -> Iterator[tuple[list[int], str]]:
    """Each way in which the outputs might hold the states, with the words that describe it."""
    outputs = head.outputs[:_OUTPUTS]
    if outputs.dtype.kind == "f" and np.all((outputs >= 0) & (outputs <= 1)):
        fractions = outputs.tolist()
        for m in *_COMMON_MODULI, common_denominator(fractions):
            yield [round(u * m) for u in fractions], ", as fractions x / m,"
    elif outputs.min() >= 0:
        yield [int(x) for x in outputs], ""
    for shift in range(spare_bits + 1):
        how = f", without their lowest {f'{shift} bits' if shift > 1 else 'bit'}," if shift else ""
        yield (head.words[:_OUTPUTS] >> shift).tolist(), how
