"""Four Monte Carlo problems with known answers, as a check of a generator."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck import montecarlo
from rngcheck.checks.base import Skip
from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.core.records import Finding
from rngcheck.core.wording import number
from rngcheck.numerics.bounds import bennett

_BLOCKS = 16
_WORDS = 2**18


@dataclass(frozen=True)
class _Problem:
    name: str
    estimator: Callable[..., montecarlo.Estimate]
    answer: float
    mean_square: float


_DISTANCE = (2 + math.sqrt(2) + 5 * math.asinh(1)) / 15
# The needle comes last, as it alone takes a varying number of uniforms.
_PROBLEMS = (
    _Problem("the quarter disc", montecarlo.quarter_disc, math.pi / 4, math.pi / 4),
    _Problem("the mean distance in a square", montecarlo.mean_distance, _DISTANCE, 1 / 3),
    _Problem(
        "the integral of sin", montecarlo.sine_integral, 1 - math.cos(1), 0.5 - math.sin(2) / 4
    ),
    _Problem("Buffon's needle", montecarlo.buffon_needle, 2 / math.pi, 2 / math.pi),
)


class _Uniforms:
    """Serves an array of uniforms as a generator would, each once."""

    def __init__(self, values: np.ndarray) -> None:
        self.left = values

    def random(self, size: Any) -> np.ndarray:
        wanted = int(np.prod(size))
        if wanted > self.left.size:
            raise EOFError
        served, self.left = self.left[:wanted], self.left[wanted:]
        return served.reshape(size)


class MonteCarlo(WordCheck):
    """Do four Monte Carlo problems come out at their known answers?

    They are the area of the quarter disc, the mean distance of two points in the unit square, the
    integral of sin over (0, 1), and Buffon's needle. Each estimate is a mean of bounded independent
    terms with a known variance, and is held to Bennett's inequality, less the most that the words'
    own resolution can move it. At most 2^22 words are used.
    """

    name = "monte-carlo"
    least = 8192

    def count(self, block: Block) -> Tally | None:
        if block.index >= _BLOCKS:
            return None
        bits = min(self.bits, 32)
        top = (block.words[:_WORDS] >> (self.bits - bits)).astype(np.uint32)
        uniforms, n, tally = _Uniforms((top + 0.5) / 2**bits), top.size // 12, {}
        for problem in _PROBLEMS:
            try:
                tally[problem.name] = np.array([n, n * problem.estimator(uniforms, n).value])
            except EOFError:
                # The needle needs 3.5 uniforms a draw and has 5, unless the disc is far out too.
                break
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally:
            raise Skip("too few words")
        tests = [self._test(p, *tally[p.name]) for p in _PROBLEMS if p.name in tally]
        fine = "; ".join(test.fault for test in tests)
        return self.weigh(strongest(tests), threshold, fine=fine)

    def _test(self, problem: _Problem, n: float, total: float) -> Evidence:
        value, variance = total / n, problem.mean_square - problem.answer**2
        resolution = 8 / 2 ** min(self.bits, 32)
        excess = n * (abs(value - problem.answer) - resolution)
        error = math.sqrt(variance / n)
        return Evidence(
            2 * float(bennett(excess, n * (variance + resolution), 1.0)),
            f"{problem.name} gives {number(value, 10 * error)} "
            f"for {number(problem.answer, 10 * error)}",
            (value - problem.answer) / error,
            {"estimate": value, "answer": problem.answer, "standard_error": error},
        )
