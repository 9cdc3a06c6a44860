"""Are verdicts and stated power true for shuffles, subsets, estimators and generators?

    python benchmarks/stated_power.py [--subjects 300] [KIND ...]

Each subject is drawn at random. An exact one must not fail. If it passes, it must not pass with the
error that the result states planted in it, nor when it is replaced by a constant. The exit code is
1 if any verdict is wrong.
"""

import argparse
import math
import sys
from collections import Counter

import numpy as np

import rngcheck
from rngcheck.targets.arrangements import subset
from rngcheck.targets.weights import proportional


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def audited(subject, target, seed, **options):
    return rngcheck.audit(subject, target, battery="quick", seed=seed, **options).subjects[0]


def successive(rng, weights, k, size):
    return np.argsort(rng.standard_exponential((size, len(weights))) / weights, axis=1)[:, :k]


def arrangement_trials(rng, seed, draw, target, plant):
    """`plant(rows, error)` puts the error in the rows. They are audited as data."""
    size, start = round(log_uniform(rng, 100, 3000)), int(rng.integers(2))
    found = audited(draw(size) + start, target, seed)
    yield "exact", found
    if (rows := plant(draw(size), found.details["probability_error"])) is not None:
        yield "planted", audited(rows + start, target, seed)
    yield "constant", audited(np.tile(draw(1), (size, 1)) + start, target, seed)


def uniform_trials(rng, seed, n, k, ordered):
    def draw(size, low=0, high=n):
        return low + np.array([rng.choice(high - low, k, replace=False) for _ in range(size)])

    def plant(rows, error):
        """Move that much chance across a cut: of the first item, or of all that are chosen."""
        least = 1 if ordered else k
        cuts = [cut for cut in rng.integers(least, n, 64) if 1 - cut / n >= error]
        if not cuts:
            return None
        cut = int(cuts[0])
        moved = np.flatnonzero(rng.random(len(rows)) < error / (1 - cut / n))
        for row in (rows[i] for i in moved):
            if ordered:
                first = rng.integers(cut)
                row[row == first], row[0] = row[0], first
            else:
                row[:] = draw(1, high=cut)
        return rows

    return arrangement_trials(rng, seed, draw, subset(n, k, ordered), plant)


def shuffles(rng, seed):
    n = round(log_uniform(rng, 2, 300))
    return uniform_trials(rng, seed, n, n, True)


def subsets(rng, seed):
    n = round(log_uniform(rng, 3, rng.choice([100, 1e4, 1e12])))
    k = round(log_uniform(rng, 1, min(n - 1, 30)))
    return uniform_trials(rng, seed, n, k, bool(rng.integers(2)))


def weighted(rng, seed):
    n = round(log_uniform(rng, 3, 2000))
    k, by_inclusion = round(log_uniform(rng, 1, min(n - 1, 30))), rng.integers(2)
    weights = rng.lognormal(0, rng.uniform(0.1, 3), n) * log_uniform(rng, 1e-6, 1e6)
    chances = proportional(weights, k)

    def draw(size):
        if not by_inclusion:
            return successive(rng, weights, k, size)
        return np.searchsorted(chances.cumsum()[:-1], rng.random((size, 1)) + np.arange(k))

    def plant(rows, error):
        """Put an item into that share of the draws, out of those that lack it."""
        item = rng.integers(n)
        lacking = ~(rows == item).any(axis=1)
        if lacking.mean() < error:
            return None
        rows[lacking & (rng.random(len(rows)) * lacking.mean() < error), -1] = item
        return rows

    meaning = {"inclusion": chances} if by_inclusion else {"weights": weights}
    ordered = not by_inclusion and bool(rng.integers(2))
    return arrangement_trials(rng, seed, draw, subset(n, k, ordered, **meaning), plant)


def estimators(rng, seed):
    """Means of n draws of mean 1, moved and scaled, and rounded to a type."""
    shape, chance = log_uniform(rng, 1e-4, 10), log_uniform(rng, 1e-7, 0.5)
    sigma, index = rng.uniform(0.2, 4), rng.uniform(1.05, 4)

    def of_draws(x):
        mean = x.sum() / x.size
        return mean, math.sqrt((x @ x / x.size - mean**2) / x.size)

    def of_hits(hits, n):
        return hits / n / chance, math.sqrt(hits * (1 - hits / n)) / n / chance

    unit = [
        lambda rng, n: (1 + rng.normal() / math.sqrt(n), 1 / math.sqrt(n)),
        lambda rng, n: (rng.gamma(n * shape) / (n * shape), 1 / math.sqrt(n * shape)),
        lambda rng, n: of_hits(rng.binomial(n, chance), n),
        lambda rng, n: of_draws(rng.lognormal(-(sigma**2) / 2, sigma, n)),
        lambda rng, n: of_draws(rng.pareto(index, n) * (index - 1)),
    ][rng.integers(5)]
    scale = log_uniform(rng, 1e-12, 1e12) * float(rng.choice([-1, 1]))
    value = scale * float(rng.choice([0, 1, log_uniform(rng, 1, 1e7)]))
    kind, with_error = [float, np.float32][rng.integers(2)], rng.integers(2)

    def audit(bias, stream, constant=False):
        def estimate(rng, n):
            mean, error = (0.0, 0.0) if constant else unit(rng, n)
            result = kind(value + bias + scale * (mean - 1))
            return (result, kind(abs(scale) * error)) if with_error else result

        return audited(estimate, f"estimate(value={value!r}, n=1024)", stream, draws=runs)

    runs = round(log_uniform(rng, 64, 1024))
    found = audit(0.0, seed)
    yield "exact", found
    bias = found.details["detectable_bias"] * float(rng.choice([-1, 1]))
    yield "planted", audit(bias, seed + 2**32)
    yield "constant", audit(2 * bias + scale, seed, constant=True)


def generators(rng, seed):
    bits = int(rng.choice([8, 16, 24, 31, 32, 53, 64]))
    size = round(log_uniform(rng, 2000, 20_000)) * max(1, 32 // bits)

    def draw():
        return rng.integers(2**bits, size=size, dtype=np.uint64)

    def audit(words, **options):
        return audited(words / 2.0**bits if bits in (24, 53) else words, None, seed, **options)

    found = audit(draw())
    yield "exact", found
    # Each of these checks alone has more of alpha than it had, so it is held to what it had.
    for check, key in (("bit-frequency", "detectable_bit_bias"), ("ks", "detectable_cdf_error")):
        words, error = draw(), found.details[key]
        bit = bits - 1 if check == "ks" else rng.integers(bits)
        words[rng.random(size) < 2 * error] |= np.uint64(1) << np.uint64(bit)
        alpha = next(each.threshold for each in found.findings if each.check == check)
        yield "planted", audit(words, checks=[check], alpha=alpha)
    yield "constant", audit(np.full(size, draw()[0]), checks=["bit-frequency", "ks"])


KINDS = {kind.__name__: kind for kind in (shuffles, subsets, weighted, estimators, generators)}


def tried(kind, seeds):
    """How often each trial got each verdict, and the wrong ones."""
    verdicts, wrong = Counter(), []
    for seed in seeds:
        for trial, found in KINDS[kind](np.random.default_rng([seed, *kind.encode()]), seed):
            verdicts[trial, found.verdict] += 1
            if found.verdict == ("fail" if trial == "exact" else "pass"):
                wrong.append(f"{kind} {seed}, {trial}: {found.diagnosis or found.sensitivity}")
            if trial == "exact" and found.verdict != "pass":
                break
    return verdicts, wrong


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--subjects", type=int, default=300, help="of each kind")
    arguments = parser.parse_args()
    mistakes = 0
    for kind in arguments.kinds or KINDS:
        verdicts, wrong = tried(kind, range(arguments.subjects))
        counts = (f"{trial} {verdict} {n}" for (trial, verdict), n in verdicts.items())
        print(f"{kind}: {len(wrong)} wrong; {', '.join(counts)}", *wrong, sep="\n  ", flush=True)
        mistakes += len(wrong)
    return int(mistakes > 0)


if __name__ == "__main__":
    sys.exit(main())
