"""Looks for a simple slip that explains why the counts of categories do not fit their target."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.categories.common.coarse import coarse_bits, in_single_precision
from rngcheck.checks.categories.common.statistics import gaps, in_doubt, mean_score, scatter
from rngcheck.checks.draws.common.census import Census
from rngcheck.checks.draws.common.modulo import modulo_bias
from rngcheck.core.wording import number
from rngcheck.numerics.bounds import dkw
from rngcheck.targets.chances import Chances
from rngcheck.targets.table import Categories
from rngcheck.targets.vocabulary import Tokens, Vocabulary

# A slip fits if no p-value of it is below the first, while one of the target's is below the next.
_FITS, _MISFITS = 2e-4, 1e-6
# A fitted temperature is named when it is this many standard errors from the stated one.
_DISTINCT = 5


def find_slip(law: Categories, counts: np.ndarray) -> str:
    """Name a slip under which the counts would fit, or return nothing.

    `counts` has one for each listed category, and then one for all the draws that are not listed.
    """
    n, outside = int(counts.sum()), int(counts[-1])
    if counts[:-1].max() == n and law.chances.p.max() ** n < _MISFITS:
        greedy = counts[law.order[0]] == n and law.chances.p[law.order[1]] < law.chances.p.max()
        question = "Is the likeliest always taken?" if greedy else "Is the generator ever used?"
        return f"The draws are constant: each is {law.called(int(np.argmax(counts)))}. {question}"
    if outside == n or (not outside and _fits(law, law.chances, counts, _MISFITS)):
        return ""
    if (shifted := _off_by_one(law, counts)) or outside:
        return shifted
    if np.ptp(law.chances.p) == 0:
        return modulo_bias(np.arange(1.0, counts.size), np.cumsum(counts[:-1]), n, counts.size - 1)
    fitting: list[tuple[Chances, str]] = []
    for chances, words in law.slips():
        # Slips that cut in the same place cannot be told apart. Of the orders, the first will do.
        if _fits(law, chances, counts) and not any("order:" in each for _, each in fitting):
            fitting.append((chances, words))
    if fitting:
        (_, first), *others = fitting[:2]
        return " ".join([first, *(words.replace("The draws fit", "Or") for _, words in others)])
    return next(
        (words for chances, words in _fitted(law, counts) if _fits(law, chances, counts)), ""
    ) or (coarse_bits(law, counts) if isinstance(law, Vocabulary) else "")


def _fits(law: Categories, chances: Chances, counts: np.ndarray, level: float = _FITS) -> bool:
    if counts[:-1][chances.p == 0].any():
        return False
    census = Census.of(law, chances, counts, 0.0)
    doubt = chances.doubtful.any() and in_doubt(chances, counts, law.relative_error, law.grain)
    if doubt and doubt[0] < level:
        return False
    return not census.n or all(p_value >= level for p_value in _tests(census))


def _tests(census: Census) -> Iterator[float]:
    """The cheapest come first, since most slips are far off."""
    yield dkw(float(gaps(census, slice(None))[1].max()), census.n)
    yield mean_score(census)[0]
    yield from (count.p_value for count in census.rarest)
    yield census.runs.p_value
    yield scatter(census)[0]


def _off_by_one(law: Categories, counts: np.ndarray) -> str:
    right, n = law.chances, counts.sum()
    for step, direction in ((1, "after"), (-1, "before")):
        p, end = np.roll(right.p, step), min(step, 0)
        # What is moved off the end of the list must have been drawn outside it.
        lost, p[end] = p[end], 0.0
        if p.any() and abs(counts[-1] - n * lost) <= 5 * np.sqrt(n * lost) + (lost > 0):
            least = max(right.least - lost, 1e-300) / p.sum()
            if _fits(law, Chances(p / p.sum(), np.roll(right.doubtful, step), least), counts):
                return (
                    f"The draws fit if each is the {law.noun} just {direction} the right one. "
                    "Off by one?"
                )
    return ""


def _fitted(law: Categories, counts: np.ndarray) -> Iterator[tuple[Chances, str]]:
    """Slips that any weights can have, and those with a figure that is taken from the draws."""
    nouns, ranked = f"{law.noun}s", counts[law.order]
    words = "The draws fit the weights in falling order. Is a rank returned in place of the id?"
    by_rank = law.chances.p[law.order], law.chances.doubtful[law.order]
    yield Chances(*by_rank, law.chances.least), words
    if isinstance(law, Vocabulary):
        yield from in_single_precision(law, counts)
    if isinstance(law, Tokens):
        scores = (law.logits - law.logits[0]) / law.truncation.temperature
    else:
        scores = np.log(by_rank[0][: law.atoms.size] / by_rank[0][0])
    kept = int(np.flatnonzero(ranked)[-1]) + 1
    if not 1 < kept <= scores.size or scores[kept - 1] == 0:
        return
    # Those that tie with the last one drawn may have been kept or not.
    sure, most = (
        int(np.searchsorted(-scores, -scores[kept - 1], side)) for side in ("left", "right")
    )
    sure = most if most == sure + 1 else sure
    power, error = _power(scores[:most], ranked[:most])
    weights = np.exp(scores[:most])
    cut = Chances.cut(law.order, weights, sure, min(sure + 1, most))
    if isinstance(law, Tokens):
        share = weights[:kept].sum() / np.exp(scores[: law.truncation.top_k]).sum()
        words = (
            f"The draws fit a cut after rank {kept:,}, where the target keeps {law.atoms.size:,}. "
            f"Is there a top-k of {kept:,}, a top-p of {number(round(share, 8), 1 - share)} or a "
            f"min-p of {weights[kept - 1]:.2g}?"
        )
    else:
        words = f"The draws fit the target less its {law.atoms.size - kept:,} rarest {nouns}."
    if kept != law.atoms.size:
        yield cut, words
    if abs(power - 1) > _DISTINCT * error and power > 0:
        stated = law.truncation.temperature if isinstance(law, Tokens) else 1.0
        fitted = f"{stated / power:.{max(2, int(-np.log10(error / power)))}g}"
        words = f"The draws fit a temperature of {fitted}, where the target has {stated:g}."
        if not isinstance(law, Vocabulary):
            words = f"The draws fit the weights raised to the power {power:.3g}."
        yield Chances.cut(law.order, weights**power, sure, min(sure + 1, most)), words


def _power(scores: np.ndarray, counts: np.ndarray) -> tuple[float, float]:
    """The likeliest b if the chances go as exp(b scores), and its standard error, by Newton."""
    n, power = counts.sum(), 1.0
    for _ in range(40):
        p = np.exp(power * scores)
        p /= p.sum()
        variance = max(float(p @ (scores - p @ scores) ** 2), 1e-12)
        step = float(counts @ scores / n - p @ scores) / variance
        power += float(np.clip(step, -power / 2, power))
        if step**2 * n * variance < 1e-4:
            break
    return power, float(n * variance) ** -0.5
