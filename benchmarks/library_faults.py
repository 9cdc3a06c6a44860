"""Confirms each fault of docs/faults.md by a plain count, without rngcheck.

python benchmarks/library_faults.py [numpy|torch|jax ...]

Expected values come from closed forms, and from mpmath where a float would underflow.
"""

import math
import sys

import mpmath
import numpy as np

N = 2**20


def show(call, what, seen, expected=None):
    against = "" if expected is None else f", expected {float(expected):.6g}"
    print(f"{call:46}{what:36}{seen:>12.6g}{against}", flush=True)


def repeats(x):
    return x.size - np.unique(x).size


def spread(call, x, mean, variance):
    ratio = np.mean((np.asarray(x, float) - mean) ** 2) / variance
    show(call, f"variance ratio (error {math.sqrt(2 / len(x)):.4f})", ratio, 1)


def pearson(call, x, mean, variance):
    """For a law so wide that the normal one is within 2e-4 of it, on cells of a quarter sigma."""
    sigma = math.sqrt(variance)
    edges = np.floor(mean + sigma * np.linspace(-3, 3, 25)) + 0.5
    expected = len(x) * np.diff([float(mpmath.ncdf((edge - mean) / sigma)) for edge in edges])
    seen = np.histogram(np.asarray(x, float), edges)[0]
    show(call, "chi-square on 24 cells", np.sum((seen - expected) ** 2 / expected), 24)


def beyond_t(df, x):
    """P(|T| > x)."""
    return mpmath.betainc(df / 2, 0.5, 0, df / (df + mpmath.mpf(x) ** 2), regularized=True)


def beyond_f(first, second, x):
    at = second / (second + first * mpmath.mpf(x))
    return mpmath.betainc(second / 2, first / 2, 0, at, regularized=True)


def numpy():
    largest = np.finfo(float).max
    for name, rng in (
        ("Generator", np.random.default_rng(0)),
        ("RandomState", np.random.RandomState(0)),
    ):
        pearson(f"{name}.poisson(1e14)", rng.poisson(1e14, N), 1e14, 1e14)
        x = rng.standard_t(0.02, N)
        show(f"{name}.standard_t(0.02)", "infinite", np.isinf(x).sum(), N * beyond_t(0.02, largest))
        x, expected = rng.f(0.02, 0.012, N), N * beyond_f(0.02, 0.012, largest)
        show(f"{name}.f(0.02, 0.012)", "infinite or NaN", (~np.isfinite(x)).sum(), expected)
    show(
        "Generator.wald(1e9, 0.001)",
        "repeats",
        repeats(np.random.default_rng(0).wald(1e9, 1e-3, N)),
        0,
    )
    legacy = np.random.RandomState(0)
    show("RandomState.wald(1e6, 1)", "repeats", repeats(legacy.wald(1e6, 1, N)), 0)
    show("RandomState.wald(1e8, 1)", "at or below 0", (legacy.wald(1e8, 1, N) <= 0).sum(), 0)
    show(
        "RandomState.vonmises(0, 1e9)",
        "distinct values",
        np.unique(legacy.vonmises(0, 1e9, N)).size,
        N,
    )
    show(
        "RandomState.geometric(3e-16)", "mean times p", legacy.geometric(3e-16, N).mean() * 3e-16, 1
    )
    x, expected = (
        legacy.beta(0.002, 0.004, N),
        mpmath.betainc(0.002, 0.004, 0, 1e-307, regularized=True),
    )
    show("RandomState.beta(0.002, 0.004)", "below 1e-307", (x < 1e-307).sum(), N * expected)


def torch():
    import torch
    from torch import distributions as laws

    torch.manual_seed(0)

    def draw(law):
        return law.sample((N,)).numpy().astype(float)

    spread("torch Binomial(4e7, 0.5)", draw(laws.Binomial(4 * 10**7, 0.5)), 2e7, 1e7)
    spread("torch Binomial(1e9, 0.5)", draw(laws.Binomial(10**9, 0.5)), 5e8, 2.5e8)
    spread("torch Binomial(1e9, 1e-6)", draw(laws.Binomial(10**9, 1e-6)), 1e3, 1e3)
    show("torch Beta(0.005, 0.005)", "exactly 0.5", (draw(laws.Beta(0.005, 0.005)) == 0.5).sum(), 0)
    show(
        "torch NegativeBinomial(1e6, 0)",
        "above 0",
        (draw(laws.NegativeBinomial(1e6, 0.0)) > 0).sum(),
        0,
    )
    show(
        "torch Kumaraswamy(1, 1e4)",
        "distinct values",
        np.unique(draw(laws.Kumaraswamy(1.0, 1e4))).size,
    )
    x = draw(laws.StudentT(0.1))
    show("torch StudentT(0.1)", "beyond 1e20", (abs(x) > 1e20).sum(), N * beyond_t(0.1, 1e20))
    x = draw(laws.FisherSnedecor(1, 0.1))
    show("torch FisherSnedecor(1, 0.1)", "above 1e38", (x > 1e38).sum(), N * beyond_f(1, 0.1, 1e38))
    x, expected = (
        draw(laws.InverseGamma(0.05, 1)),
        mpmath.gammainc(0.05, 0, 1e-38, regularized=True),
    )
    show("torch InverseGamma(0.05, 1)", "above 1e38", (x > 1e38).sum(), N * expected)


def jax():
    from jax import random

    def draw(name, *arguments, **more):
        x = getattr(random, name)(random.key(0), *arguments, shape=(N,), **more)
        return np.asarray(x).astype(float)

    x = draw("randint", minval=0, maxval=1_500_000_000)
    cut = 2**32 % 1_500_000_000
    show("jax randint(0, 1.5e9)", f"share below {cut:,}", np.mean(x < cut), cut / 1.5e9)
    pearson("jax poisson(1e7)", draw("poisson", 1e7), 1e7, 1e7)
    spread("jax poisson(1e8)", draw("poisson", 1e8), 1e8, 1e8)
    pearson("jax binomial(1e7, 0.5)", draw("binomial", 1e7, 0.5), 5e6, 2.5e6)
    show("jax wald(1e4)", "at or below 0", (draw("wald", 1e4) <= 0).sum(), 0)
    for low in 5, 8:
        x = draw("truncated_normal", low, low + 1)
        show(f"jax truncated_normal({low}, {low + 1})", "distinct values", np.unique(x).size)
    show(
        "jax generalized_normal(100)",
        "exactly 0",
        (draw("generalized_normal", 100.0) == 0).sum(),
        0,
    )
    x, largest = draw("t", 0.1), float(np.finfo(np.float32).max)
    show("jax t(0.1)", "infinite", np.isinf(x).sum(), N * beyond_t(0.1, largest))
    x = draw("f", 0.1, 0.1)
    show(
        "jax f(0.1, 0.1)",
        "infinite or NaN",
        (~np.isfinite(x)).sum(),
        N * beyond_f(0.1, 0.1, largest),
    )
    show(
        "jax geometric(1e-7)",
        "share divisible by 4",
        np.mean(draw("geometric", 1e-7) % 4 == 0),
        0.25,
    )


if __name__ == "__main__":
    for library in sys.argv[1:] or ["numpy", "torch", "jax"]:
        {"numpy": numpy, "torch": torch, "jax": jax}[library]()
