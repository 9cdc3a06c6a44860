"""Each check of dependence fails a sampler whose draws have the right law, one by one."""

import numpy as np
import pytest
from scipy import special
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError


def leaking(lag, weight, transform=lambda z: z):
    def draw(rng, n):
        z = rng.standard_normal(n + lag)
        return transform((z[lag:] + weight * z[:-lag]) / np.hypot(1, weight))

    return draw


def changed(change):
    def draw(rng, n):
        z = rng.standard_normal(n)
        change(z, rng)
        return z

    return draw


def scaled(where, factor, when=lambda n: True):
    def change(z, rng):
        z[where] *= factor if when(z.size) else 1

    return changed(change)


@pytest.mark.parametrize("lag", [1, 256, 20_011])
def test_serial_correlation_gives_the_lag_and_the_size(lag):
    finding = assert_check_fails("serial-correlation", leaking(lag, 0.04), "norm()")
    assert finding.details["lag"] == lag
    assert finding.statistic == pytest.approx(0.04, abs=0.015)


@pytest.mark.parametrize(
    ("transform", "target"),
    [
        (lambda z: np.tan(np.pi * (special.ndtr(z) - 0.5)), "cauchy()"),
        (lambda z: z > 0, "bernoulli(0.5)"),
    ],
)
def test_serial_correlation_of_heavy_tailed_and_discrete_laws(transform, target):
    assert_check_fails("serial-correlation", leaking(3, 0.04, transform), target, "at lag 3")


def test_serial_correlation_of_squares():
    def radius_used_twice(rng, n):
        radius = np.repeat(np.sqrt(2 * rng.standard_exponential(n // 2 + 1)), 2)[:n]
        return radius * np.cos(2 * np.pi * rng.random(n))

    assert_check_fails("serial-correlation", radius_used_twice, "norm()", "squared values at lag 1")


def test_a_wrong_law_is_not_reported_as_dependence():
    checks = ["serial-correlation", "pairs", "drift", "calls", "positions"]
    assert_passes("numpy.exponential(3)", "norm()", checks=checks)


def test_pairs_sees_what_no_correlation_does():
    def signs_multiply(z, rng):
        k = z.size // 3 * 3
        z[2:k:3] = abs(z[2:k:3]) * np.sign(z[0:k:3] * z[1:k:3])

    x = changed(signs_multiply)(np.random.default_rng(0), 30_000)
    assert_check_fails("pairs", x, "norm()", "three successive draws")
    assert_passes(x, "norm()", checks=["serial-correlation"])


def test_pairs_sees_extremes_that_come_together():
    x = np.random.default_rng(0).standard_normal(2**20)
    top = np.argsort(x)[-200:]
    together = (2 * np.arange(100)[:, None] * 5000 + [0, 1]).ravel()
    x[top], x[together] = x[together], x[top]
    assert_check_fails("pairs", x, "norm()", "near the quantiles 99%, 99%")


@pytest.mark.parametrize(
    ("sampler", "saying"),
    [
        (scaled(slice(7, None, 8), 1.06), "positions 7 modulo 8"),
        (scaled(slice(None), 1.5, lambda n: n == 1), "one at a time are more spread out"),
        (scaled(-1, 0.2, lambda n: n % 2 and n > 1), "last draws of calls of odd size are less"),
        (scaled(0, 3, lambda n: n > 1), "first draws of calls"),
    ],
)
def test_positions(sampler, saying):
    assert_check_fails("positions", sampler, "norm()", saying)


def centre_large_calls(z, rng):
    z -= z.mean() * (z.size >= 1000)


def share_noise(z, rng):
    z[:] = (z + 0.3 * rng.standard_normal()) / np.hypot(1, 0.3)


@pytest.mark.parametrize(
    ("sampler", "saying"),
    [
        (lambda rng, n: np.random.default_rng(42).standard_normal(n), "seeded anew"),
        (changed(centre_large_calls), "Is each call standardised?"),
        (changed(share_noise), "Does a call share one draw?"),
    ],
)
def test_calls(sampler, saying):
    assert_check_fails("calls", sampler, "norm()", saying, draws=2**20)


def test_drift_sees_a_slow_wave_and_balanced_batches():
    rng = np.random.default_rng(1)
    wave = rng.standard_normal(2**18) + 0.05 * np.sin(np.arange(2**18) / 10_000)
    assert_check_fails("drift", wave, "norm()", "Do neighbours share something?")
    dealt = rng.permuted(np.tile(np.arange(256), (400, 1)), axis=1).ravel()
    assert_check_fails("drift", dealt, "randint(0, 256)", "Are the draws balanced?")


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("n", [1000, 600_000])
def test_sorted_data_is_noted_and_its_law_still_judged(step, n):
    x = np.sort(np.random.default_rng(2).standard_normal(n).astype(np.float32))[::step]
    result = audited(x, "norm()")
    assert result.verdict == "pass"
    assert [f.check for f in result.findings if f.verdict == "note"] == ["order"]
    assert_fails(x + 1, "norm()", "the CDF is off by 0.")


def test_the_start_of_sorted_data_is_refused():
    x = np.sort(np.random.default_rng(2).random(1000))
    with pytest.raises(InputError, match="first 500 values are no sample"):
        audited(x, "uniform()", draws=500)


def test_a_long_run_of_zeros_is_sorted_only_where_the_target_makes_it_unlikely():
    rare = np.zeros(600_000, int)
    rare[400_000] = 1
    assert_passes(rare, "bernoulli(1e-6)")
    halves = np.sort(np.random.default_rng(3).integers(0, 2, 600_000))
    assert "sorted" in audited(halves, "bernoulli(0.5)", strict=True).diagnosis


def test_sorted_batches_and_a_sampler_that_sorts_fail():
    batches = np.sort(np.random.default_rng(4).random((2, 2**18)), axis=1).ravel()
    assert_check_fails("order", batches, "uniform()", "sorted batches")
    assert_fails(lambda rng, n: np.sort(rng.random(n)), "uniform()")


def test_period_too_short_for_the_draws():
    short = "lcg(a=25173, c=13849, m=2**16)"
    assert_check_fails("period", "uniform", saying="period is too short", generator=short)
    assert_passes("uniform", generator="minstd", checks=["period"])
