"""Judging a table of counts, against equal cells or against a known law."""

from __future__ import annotations

import dataclasses
from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

import numpy as np
from scipy import special

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence, WordCheck, strongest
from rngcheck.core.plots import Plot, Scale, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import chi_squared, count
from rngcheck.numerics.bounds import binomial_deviance, binomial_two_sided
from rngcheck.numerics.multinomial import fit_by_scale, fit_cells, worst_fit

# With 4,096 equal cells and 32 counts in each, Pearson's statistic has the mean of its limit law,
# and its skewness to within 2%. That moves a tail of 1e-9 by less than 4%.
_PEARSON_CELLS, _PEARSON_MEAN = 2**12, 32


def worst_cell(counts: np.ndarray, law: Any, name: Callable[[int], str]) -> Evidence:
    """Test the cell that is furthest from its expected count, by its exact binomial tail."""
    n, law = int(counts.sum()), np.broadcast_to(law, counts.shape)
    cell = int(np.argmax(binomial_deviance(counts, n, law)))
    seen, expected = int(counts[cell]), n * float(law[cell])
    return Evidence(
        counts.size * float(binomial_two_sided(seen, n, law[cell])),
        f"{name(cell)} came up {count(seen)} times where {count(expected)} were expected",
        details={"cell": cell, "seen": seen, "expected": expected},
    )


def evenness(counts: np.ndarray, what: str, rng: np.random.Generator) -> Evidence:
    """Test equally likely cells as a whole by chi-square, pooling neighbours if they are sparse."""
    n = int(counts.sum())
    while counts.size > _PEARSON_CELLS and n < _PEARSON_MEAN * counts.size:
        counts = counts[::2] + counts[1::2]
    if counts.size >= _PEARSON_CELLS and n >= _PEARSON_MEAN * counts.size:
        freedom, mean = counts.size - 1, n / counts.size
        statistic = float(np.square(counts - mean).sum() / mean)
        p_value = 2 * min(special.chdtr(freedom, statistic), special.chdtrc(freedom, statistic))
    else:
        counts = counts.reshape(min(counts.size, 64), -1).sum(axis=1)
        fit = fit_cells(counts, np.full(counts.size, 1 / counts.size), rng)
        p_value, statistic, freedom = fit.p_value, fit.statistic, fit.freedom
    return _spread(p_value, statistic, freedom, what)


def parities(counts: np.ndarray) -> np.ndarray:
    """For each mask, how many more values have even parity under it than odd (Walsh, Hadamard)."""
    excess, half = counts, counts.size // 2
    for _ in range(half.bit_length()):
        low, high, excess = excess[:half], excess[half:], np.empty_like(counts)
        np.add(low, high, out=excess[::2])
        np.subtract(low, high, out=excess[1::2])
    return excess


def equal_cells(
    counts: np.ndarray, what: str, bits: Callable[[int], str], rng: np.random.Generator
) -> Evidence:
    """Test 2^k equally likely cells: the worst cell, the worst parity, and the table as a whole.

    `bits` names the bits of a cell's number that a mask picks.
    """
    n, excess = int(counts.sum()), parities(counts)
    mask = 1 + int(np.argmax(np.abs(excess[1:])))
    odd = (n - int(excess[mask])) // 2
    parity = Evidence(
        (counts.size - 1) * float(binomial_two_sided(odd, n, 0.5)),
        f"{'the XOR of ' * (mask.bit_count() > 1)}{bits(mask)} is 1 in {percent(odd, n)} of cases",
        details={"mask": mask, "share": odd / n},
    )
    extremes = np.array([counts.argmax(), counts.argmin()])
    tails = binomial_two_sided(counts[extremes], n, 1 / counts.size)
    value = int(extremes[np.argmin(tails)])
    cell = Evidence(
        counts.size * float(tails.min()),
        f"the value {value:#x} in {what} came up {count(int(counts[value]))} times "
        f"where {count(n / counts.size)} were expected",
        details={"value": value, "seen": int(counts[value]), "expected": n / counts.size},
    )
    return strongest([parity, cell, evenness(counts, f"the values of {what}", rng)])


def percent(part: float, whole: float) -> str:
    """A share as a percentage, with the digits that tell it from 50%."""
    off = abs(100 * part / whole - 50)
    digits = int(np.clip(2 - np.floor(np.log10(off)), 1, 6)) if off else 1
    return f"{100 * part / whole:.{digits}f}".rstrip("0").rstrip(".") + "%"


def histogram(counts: np.ndarray, law: Any, title: str, x_label: str) -> Plot:
    """Plot how far each cell is from its expected count, pooled to at most 256 cells."""
    n, step = counts.sum(), -(-counts.size // 256)
    edges = np.arange(0, counts.size, step)
    seen = np.add.reduceat(counts, edges)
    law = np.add.reduceat(np.broadcast_to(law, counts.shape), edges)
    return scores_plot(edges, _scores(seen, n, law), title, x_label)


def scores_plot(
    x: np.ndarray,
    scores: np.ndarray,
    title: str,
    x_label: str,
    among: int = 0,
    x_scale: Scale = "linear",
) -> Plot:
    """Plot standard scores, picked from `among`, over the band that chance keeps them all in."""
    reach = float(-special.ndtri(0.005 / (among or len(x))))
    band = layer("band", "expected", "chance (99%)", [x[0], x[-1]], [-reach] * 2, [reach] * 2)
    marks = layer("points", "seen", "seen", x, scores)
    return Plot(title, x_label, "standard deviations from expected", (band, marks), x_scale=x_scale)


def largest_plot(
    x: np.ndarray, scores: np.ndarray, title: str, x_label: str, x_scale: Scale = "linear"
) -> Plot:
    """Plot the largest of many standard scores, and a sample of the others."""
    sample = np.arange(0, scores.size, -(-scores.size // 128))
    shown = np.union1d(sample, np.argsort(-np.abs(scores))[:64])
    plot = scores_plot(x[shown], scores[shown], title, x_label, scores.size, x_scale)
    caption = f"The 64 largest of all {scores.size:,}, and some others."
    return dataclasses.replace(plot, caption=caption) if shown.size < scores.size else plot


def xors_plot(counts: np.ndarray, title: str, first: int = 1) -> Plot:
    """Plot the bias of the XOR under each mask, from `first` on."""
    scores = -parities(counts)[first:] / counts.sum() ** 0.5
    return largest_plot(np.arange(first, counts.size), scores, title, "the XOR, by its mask")


def cells_plot(counts: np.ndarray, what: str) -> Plot:
    """Plot equally likely cells pooled, one by one or by their XORs: whichever strays furthest."""
    title, scores = f"Values of {what}", _scores(counts, counts.sum(), 1 / counts.size)
    plots = (
        histogram(counts, 1 / counts.size, title, "value"),
        largest_plot(np.arange(counts.size), scores, title, "value"),
        xors_plot(counts, f"Bias of each XOR among {what}"),
    )
    return max(plots, key=_straying)


def _straying(plot: Plot) -> float:
    band, points = plot.layers
    return float(np.abs(np.array(points.y, float)).max() / np.array(band.y2, float)[0])


def _scores(seen: np.ndarray, n: int, law: Any) -> np.ndarray:
    return np.sign(seen - n * law) * np.sqrt(2 * np.abs(binomial_deviance(seen, n, law)))


class LawCheck(WordCheck):
    """A check that keeps tables of counts, each named by a phrase and with an exact law."""

    fine: ClassVar[str]
    quantity: ClassVar[str]
    """What a table's cells stand for."""

    @abstractmethod
    def law(self, table: str) -> np.ndarray:
        """The probability of each cell of the named table."""

    def cell(self, index: int) -> str:
        """A cell's value as a message gives it."""
        return str(index)

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence = strongest(self._tests(tally))
        plots = []
        if evidence.p_value <= threshold:
            table = evidence.details["table"]
            title = table[0].upper() + table[1:]
            plots = [histogram(tally[table], self.law(table), title, self.quantity)]
        return self.weigh(evidence, threshold, fine=self.fine, plots=plots)

    def _tests(self, tally: Tally) -> Iterator[Evidence]:
        rng = self.context.rng(1)
        for table, counts in tally.items():
            law = self.law(table)
            p_value, fit = worst_fit(fit_by_scale(counts, law, rng))
            cell = worst_cell(counts, law, lambda at: f"{self.quantity} {self.cell(at)}")
            for test in (
                Evidence(cell.p_value, f"among {table}, {cell.fault}", details=cell.details),
                _spread(p_value, fit.statistic, fit.freedom, table),
            ):
                test.details["table"] = table
                yield test


def _spread(p_value: float, statistic: float, freedom: int, what: str) -> Evidence:
    how = "fit their law too well" if statistic < freedom else "do not follow their law"
    return Evidence(
        float(p_value),
        f"{what} {how}: {chi_squared(statistic, freedom)}",
        statistic,
        {"freedom": freedom},
    )
