"""Times an exploration against a plain audit, and explores sound samplers for false alarms.

python benchmarks/exploring.py time
python benchmarks/exploring.py sound [--runs 200] [--battery quick] [--first 0]
"""

import argparse
import time
from collections import Counter

import numpy as np
from scipy import stats

import rngcheck

WIDE, UNIT = (1e-6, 1e9), (0.0, 1.0)
PLACED = {"loc": (-1e9, 1e9), "scale": WIDE}


def gamma(rng, n, a, scale):
    return rng.gamma(a, scale, n)


def single_normal(rng, n, loc, scale):
    return rng.normal(loc, scale, n).astype(np.float32)


def scalar_exponential(rng, scale):
    return rng.exponential(scale)


SOUND = [
    (gamma, "gamma", True),
    ("numpy.poisson({mu})", "poisson", {"mu": (1e-9, 1e9)}),
    ("numpy.normal", "norm", PLACED),
    ("numpy.geometric", "geom", {"p": (1e-12, 1.0)}),
    ("numpy.binomial", "binom", {"n": (1, 10**9), "p": UNIT}),
    ("numpy.weibull({c})", "weibull_min", {"c": (1e-3, 1e9)}),
    ("numpy.beta", "beta", {"a": WIDE, "b": WIDE}),
    ("numpy.chisquare", "chi2", {"df": WIDE}),
    ("numpy.integers(0, {high})", "randint(0, {high})", {"high": (1, 2**62)}),
    ("numpy.pareto({c})", "lomax", {"c": (1e-3, 1e9)}),
    (single_normal, "norm", PLACED),
    ("numpy.power", "powerlaw", {"a": WIDE}),
    (scalar_exponential, "expon", True),
    ("numpy.standard_t", "t", {"df": (0.2, 1e9)}),
    ("numpy.triangular(0, {c}, 1)", "triang", {"c": UNIT}),
    ("scipy.bernoulli", None, True),
    ("numpy.rayleigh", "rayleigh", {"scale": WIDE}),
    ("numpy.lognormal(0, {s})", "lognorm", {"s": (1e-6, 100.0)}),
    ("numpy.logseries", "logser", {"p": (1e-6, 0.999)}),
    ("numpy.standard_gamma({a}, dtype='float32')", "gamma", {"a": WIDE}),
]


def seconds(*arguments, **options):
    start = time.process_time()
    assert rngcheck.audit(*arguments, jobs=1, **options).passed
    return time.process_time() - start


def compare():
    """Seconds of CPU in one process. Each plain audit has a law of its own, so none is cached."""
    seconds("numpy.gamma(3)", stats.gamma(3), battery="quick")
    for sampler, target, explore, points in [
        ("numpy.gamma({a}, {scale})", "gamma", True, [{"a": a, "scale": 2} for a in (0.5, 2.5, 9)]),
        ("numpy.beta({a}, {b})", "beta", True, [{"a": a, "b": 3} for a in (0.5, 2.5, 9)]),
        ("numpy.normal({loc}, {scale})", "norm", True, [{"loc": 1, "scale": s} for s in (1, 2, 3)]),
        (
            "numpy.binomial({n}, {p})",
            "binom",
            {"n": (1, 10**6), "p": UNIT},
            [{"n": n, "p": 0.3} for n in (10, 100, 1000)],
        ),
    ]:
        family = getattr(stats, target)
        plain = np.median([seconds(sampler.format(**p), family(**p)) for p in points])
        whole = seconds(sampler, target, explore=explore)
        print(f"{target:6} plain {plain:.2f} s, explored {whole:.1f} s: {whole / plain:.1f} times")


def sound(runs, battery, first):
    verdicts, points = Counter(), Counter()
    for seed in range(first, first + runs):
        sampler, target, explore = SOUND[seed % len(SOUND)]
        options = {"explore": explore, "battery": battery, "seed": seed, "jobs": 1}
        (subject,) = rngcheck.audit(sampler, target, **options).subjects
        verdicts[subject.verdict] += 1
        points.update(point["verdict"] for point in subject.details.get("explored", ()))
        if subject.verdict != "pass":
            print(f"{subject.verdict}: {subject.name}, seed {seed}: {subject.diagnosis}")
        if verdicts.total() % len(SOUND) == 0 or verdicts.total() == runs:
            print(f"explorations {dict(verdicts)}, points {dict(points)}", flush=True)
    return verdicts["fail"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["time", "sound"])
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--battery", default="quick")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    given = parser.parse_args()
    if given.what == "time":
        compare()
    else:
        raise SystemExit(bool(sound(given.runs, given.battery, given.first)))
