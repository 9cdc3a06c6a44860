"""Samplers with planted faults, and sound ones that trip naive tests. They are model-labelled.

`CASES` maps each name to its label and target. A "flawed" one must fail, a "sound" one must pass,
and a "noted" one must pass with a note.
"""

import numpy as np
from scipy import special

CASES: dict[str, tuple[str, str]] = {}


def case(label, target):
    def register(draw):
        CASES[draw.__name__] = (label, target)
        return draw

    return register


def redraw(x, unwanted, draw):
    while (bad := unwanted(x)).any():
        x[bad] = draw(bad.sum())
    return x


@case("flawed", "norm()")
def scale_off(rng, n):
    return 1.004 * rng.standard_normal(n)


@case("flawed", "norm()")
def sum_of_twelve(rng, n):
    return sum(rng.random(n) for _ in range(12)) - 6


@case("flawed", "norm()")
def tails_cut(rng, n):
    return redraw(rng.standard_normal(n), lambda x: abs(x) > 4.2, rng.standard_normal)


@case("flawed", "norm()")
def tail_branch_too_often(rng, n):
    x = rng.standard_normal(n)
    tail = rng.random(n) < 2e-4
    x[tail] = np.sign(x[tail]) * -special.ndtri(special.ndtr(-3.65) * (1 - rng.random(tail.sum())))
    return x


@case("flawed", "norm()")
def slightly_heavy(rng, n):
    return rng.standard_t(200, n) * np.sqrt(198 / 200)


@case("flawed", "norm()")
def narrow_hole(rng, n):
    return redraw(rng.standard_normal(n), lambda x: abs(x - 0.7) < 1e-4, rng.standard_normal)


@case("flawed", "expon()")
def fallback_value(rng, n):
    return np.where(rng.random(n) < 1e-5, 0.5, rng.standard_exponential(n))


@case("flawed", "gamma(a=2.5)")
def rare_nan(rng, n):
    return np.where(rng.random(n) < 5e-6, np.nan, rng.gamma(2.5, size=n))


@case("flawed", "expon()")
def rare_negative(rng, n):
    return rng.standard_exponential(n) - 5e-6


@case("flawed", "beta(a=5.5, b=3.1)")
def envelope_too_low(rng, n):
    x, y = rng.random(3 * n + 99), 2.35 * rng.random(3 * n + 99)
    return x[y <= x**4.5 * (1 - x) ** 2.1 / special.beta(5.5, 3.1)][:n]


@case("flawed", "norm()")
def radius_used_twice(rng, n):
    radius = np.repeat(np.sqrt(2 * rng.standard_exponential(n // 2 + 1)), 2)[:n]
    return radius * np.cos(2 * np.pi * rng.random(n))


@case("flawed", "norm()")
def leaks_previous_draw(rng, n):
    z = rng.standard_normal(n + 1)
    return (z[1:] + 0.006 * z[:-1]) / np.hypot(1, 0.006)


@case("flawed", "norm()")
def echo_at_lag_256(rng, n):
    z = rng.standard_normal(n + 256)
    return (z[256:] + 0.01 * z[:-256]) / np.hypot(1, 0.01)


@case("flawed", "expon()")
def stale_buffer(rng, n):
    x = rng.standard_exponential(n)
    stale = np.arange(4095, n, 4096)
    x[stale] = x[stale - 3000]
    return x


@case("flawed", "norm()")
def reseeds_every_call(rng, n):
    return np.random.default_rng(42).standard_normal(n)


@case("flawed", "beta(a=2, b=2)")
def interpolated_table(rng, n):
    knots = np.linspace(0, 1, 1025)
    return np.interp(rng.random(n), knots, special.betaincinv(2, 2, knots))


@case("flawed", "norm()")
def sixteen_bit_uniform(rng, n):
    return special.ndtri((rng.integers(0, 2**16, n) + 0.5) / 2**16)


@case("flawed", "invgauss(mu=5e6, scale=2)")
def cancelling_root(rng, n):
    mean, shape = 1e7, 2.0
    y = mean * rng.standard_normal(n) ** 2
    x = mean + mean / (2 * shape) * (y - np.sqrt(y * y + 4 * shape * y))
    with np.errstate(divide="ignore"):
        return np.where(rng.random(n) <= mean / (mean + x), x, mean * mean / x)


@case("flawed", "poisson(mu=2000)")
def rounded_normal(rng, n):
    return np.rint(rng.normal(2000, np.sqrt(2000), n)).astype(np.int64)


@case("flawed", "poisson(mu=42)")
def one_cell_too_often(rng, n):
    return np.where(rng.random(n) < 1.5e-3, 43, rng.poisson(42, n))


@case("flawed", "geom(p=0.16)")
def counts_from_zero(rng, n):
    return rng.geometric(0.16, n) - 1


@case("flawed", "randint(low=0, high=1000)")
def modulo_bias(rng, n):
    return rng.integers(0, 2**16, n) % 1000


@case("flawed", "randint(low=0, high=1717986918)")
def scaled_32_bit_float(rng, n):
    return (rng.integers(0, 2**32, n) / 2**32 * 1717986918).astype(np.int64)


@case("flawed", "randint(low=0, high=2**26)")
def integers_through_float32(rng, n):
    return np.minimum(rng.integers(0, 2**26, n).astype(np.float32).astype(np.int64), 2**26 - 1)


@case("noted", "expon()")
def log_of_zero(rng, n):
    return -np.log(rng.random(n))


@case("noted", "norm()")
def thirty_two_bit_uniform(rng, n):
    return special.ndtri((rng.integers(0, 2**32, n) + 0.5) / 2**32)


@case("sound", "norm()")
def ziggurat(rng, n):
    return rng.standard_normal(n)


@case("sound", "norm()")
def single_precision(rng, n):
    return rng.standard_normal(n).astype(np.float32)


@case("sound", "norm()")
def half_precision(rng, n):
    return rng.standard_normal(n).astype(np.float16)


@case("sound", "norm(loc=1e12, scale=0.1)")
def few_floats_in_range(rng, n):
    return rng.normal(1e12, 0.1, n)


@case("sound", "gamma(a=0.001)")
def underflows_to_zero(rng, n):
    return rng.gamma(0.001, size=n)


@case("sound", "beta(a=0.01, b=0.01)")
def piles_up_at_one(rng, n):
    return rng.beta(0.01, 0.01, n)


@case("sound", "cauchy()")
def no_moments(rng, n):
    return rng.standard_cauchy(n)


@case("sound", "poisson(mu=5)")
def small_counts(rng, n):
    return rng.poisson(5, n)


@case("sound", "poisson(mu=1e6)")
def large_counts(rng, n):
    return rng.poisson(1e6, n)


@case("sound", "bernoulli(p=1e-6)")
def rare_event(rng, n):
    return rng.random(n) < 1e-6


@case("sound", "randint(low=0, high=2**40)")
def huge_support(rng, n):
    return rng.integers(0, 2**40, n)


@case("sound", "binom(n=20, p=0.68)")
def counts_as_floats(rng, n):
    return rng.binomial(20, 0.68, n).astype(float)
