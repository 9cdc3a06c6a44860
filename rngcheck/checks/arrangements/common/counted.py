"""The shape of a check that counts something in each draw and knows the count's exact law."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

import numpy as np
from scipy import special

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.evidence import Evidence, clearest, figures
from rngcheck.checks.base import Check, Skip, lazy
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import number
from rngcheck.numerics.multinomial import fit_by_scale, worst_fit


class ArrangementCheck(Check):
    context: Arrangements

    @classmethod
    def applies(cls, context: Arrangements) -> bool:
        return context.target.uniform and cls.suits(context)

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        """Whether the question means anything for this kind of uniform draw."""
        return True

    def rng(self) -> np.random.Generator:
        """The check's own randomisation."""
        return self.context.setting.rng(sum(self.name.encode()))

    def valid_draws(self, tally: Tally) -> int:
        if not tally.get("draws"):
            raise Skip("too few of the draws are valid")
        return int(tally["draws"])


class Counted(ArrangementCheck):
    """The counts are judged by an exact chi-square, and their mean by Chernoff's bound."""

    noun: ClassVar[str]

    @abstractmethod
    def law(self) -> np.ndarray:
        """The probabilities of the counts 0, 1, 2, ..., as far as they are not negligible."""

    @abstractmethod
    def measure(self, block: Block) -> np.ndarray:
        """The count in each draw."""

    @abstractmethod
    def hint(self, counts: np.ndarray, excess: float) -> str:
        """Suggest a cause, given how often each count was seen and how far the mean is too high."""

    def bug(self, counts: np.ndarray) -> str:
        """Name the bug, if the counts leave little doubt of it."""
        return ""

    @lazy
    def probabilities(self) -> np.ndarray:
        return self.law()

    def observe(self, block: Block) -> Tally:
        measured = self.measure(block).clip(max=self.probabilities.size - 1)
        counts = np.bincount(measured, minlength=self.probabilities.size)
        return {"draws": measured.size, "counts": counts}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, counts, law = self.valid_draws(tally), tally["counts"], self.probabilities
        values = np.arange(law.size)
        mean, expected = float(counts @ values / draws), float(law @ values)
        p_law, fit = worst_fit(fit_by_scale(counts, law, self.rng()))
        p_mean = _chernoff(law, mean, draws)
        apart = abs(mean - expected) if 2 * p_mean <= threshold else np.inf
        means = (
            f"a draw has {number(mean, apart)} {self.noun} on average, "
            f"against an expected {number(expected, apart)}"
        )
        misfit = (
            f"the number of {self.noun} "
            f"{'fits its law too well' if fit.even else 'has the wrong law'}: "
            f"{figures(fit)}"
        )
        p_value, fault = clearest([Evidence(p_mean, means), Evidence(p_law, misfit)], threshold)
        if np.count_nonzero(counts) == 1:
            fault = f"every draw has the same number of {self.noun}: {int(mean)}"
        bug = self.bug(counts) if p_value <= threshold else ""
        return self.decide(
            p_value,
            threshold,
            fine=means,
            fault=fault,
            hint=bug or self.hint(counts, mean - expected),
            statistic=mean,
            plots=[self._plot(counts, draws * law)] if p_value <= threshold else [],
            expected=expected,
            likely_bug=bug,
        )

    def _plot(self, counts: np.ndarray, expected: np.ndarray) -> Plot:
        shown = np.flatnonzero((counts > 0) | (expected > 0.5))
        shown = shown[:: shown.size // 300 + 1]
        layers = (
            layer("bars", "seen", "seen", shown, counts[shown]),
            layer("points", "expected", "expected", shown, expected[shown]),
        )
        return Plot(f"{self.noun.capitalize()} in a draw", self.noun, "draws", layers)


def fixed_point_law(n: int) -> np.ndarray:
    """The law of the number of fixed points in a uniform shuffle of n items."""
    m = np.arange(min(n, 100) + 1)
    return derangement_share(n - m) / special.factorial(m)


def derangement_share(n: np.ndarray) -> np.ndarray:
    """The share of the shuffles of n items that move every item."""
    j = np.arange(25)
    return np.cumsum((-1.0) ** j / special.factorial(j))[np.minimum(n, j[-1])]


def hypergeometric_law(total: int, marked: int, taken: int) -> np.ndarray:
    """The law of the marked balls among those taken, by ratios so that `total` may be huge."""
    least, most = max(0, marked + taken - total), min(marked, taken)
    j = np.arange(least, most, dtype=float)
    ratios = (marked - j) * (taken - j) / ((j + 1) * (total - marked - taken + j + 1))
    return np.pad(special.softmax(np.append(0, np.cumsum(np.log(ratios)))), (least, 0))


def _chernoff(law: np.ndarray, mean: float, draws: int) -> float:
    values = np.flatnonzero(law > 1e-300)
    tilts = np.sign(mean - law[values] @ values) * np.geomspace(1e-7, 50, 160)[:, None]
    exponents = special.logsumexp(np.log(law[values]) + tilts * (values - mean), axis=1)
    return float(2 * np.exp(draws * min(exponents.min(), 0)))
