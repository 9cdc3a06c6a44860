"""A trusted sampler as the target, for a law that has no CDF."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np

from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.guard import guarded
from rngcheck.numerics.functions import function_name
from rngcheck.targets.base import Target
from rngcheck.targets.vectors.base import WIDEST

if TYPE_CHECKING:
    from rngcheck.adapters.bench import Bench

# Purposes from here up are the reference's, so no stream of the subject's is drawn again.
_PURPOSE = 2**40


class Reference(Target):
    """The law of whatever `bench` draws: numbers, or vectors. The bench's own target is ignored."""

    family = "references"

    def __init__(self, bench: Bench) -> None:
        self.name = f"the reference {function_name(bench.function)}"
        try:
            with guarded("reference"):
                shape = np.shape(bench.caller.bind(np.random.default_rng(0), 2)())
        except SubjectError as error:
            raise _untrusted(str(error)) from None
        self.shape = shape if bench.scalar else shape[1:]
        if len(self.shape) > 1 or not 1 <= self.width <= WIDEST:
            raise InputError(
                f"a draw of the reference has shape {self.shape}. It must be a number, or a flat "
                f"vector of up to {WIDEST:,}."
            )
        self.cost = max(4, 2 ** (self.width - 1).bit_length()) if self.shape else 1
        self.bench = dataclasses.replace(bench, target=self)

    @property
    def width(self) -> int:
        """How many numbers a draw has."""
        return self.shape[0] if self.shape else 1

    def draw(self, n: int, purpose: int) -> np.ndarray:
        """n draws as (columns, draws). A fault here is in the input, not in the subject."""
        try:
            values = self.bench.draw(n, _PURPOSE + purpose)
        except SubjectError as error:
            raise _untrusted(f"as the reference, {error}") from None
        if np.isnan(values).any():
            raise _untrusted("the reference returned NaN")
        return values.reshape(n, self.width).T


def _untrusted(fault: str) -> InputError:
    return InputError(f"{fault}. The reference must be a sampler that works.")
