import math

import numpy as np
import pytest
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError, montecarlo

TARGET = "estimate(value=1)"


def estimator(error=lambda x: x.std(ddof=1) / math.sqrt(x.size), sd=3.0, shift=0.0):
    def estimate(rng, n):
        x = 1 + shift + sd * math.sqrt(12) * (rng.random(n) - 0.5)
        return x.mean(), error(x)

    return estimate


@pytest.mark.parametrize(
    "form",
    [
        lambda e: e,
        lambda e: (e.value, e.standard_error),
        lambda e: (e.value, *e.interval),
        lambda e: [e.value, e.interval],
        lambda e: np.array([e.value, e.standard_error]),
        lambda e: {"estimate": e.value, "se": e.standard_error},
    ],
)
def test_every_form_of_result_is_read(form):
    result = assert_passes(lambda rng, n: form(montecarlo.mean(2 * rng.random(n))), TARGET)
    assert [finding.verdict for finding in result.findings] == ["pass"] * 4


def test_a_bare_estimate_is_judged_without_coverage():
    result = assert_passes(lambda rng, n: 2 * rng.random(n).mean(), TARGET)
    assert [f.check for f in result.findings if f.verdict == "skipped"] == ["coverage"]


@pytest.mark.parametrize(
    ("problem", "answer"),
    [
        (montecarlo.buffon_pi, "pi"),
        (montecarlo.mean_distance, "0.5214054"),
        (lambda rng, n: montecarlo.probability(rng.random(n) < 0.005), "0.005"),
        (lambda rng, n: montecarlo.variance(rng.exponential(size=n)), "1"),
    ],
)
def test_sound_estimators_pass(problem, answer):
    result = assert_passes(problem, f"estimate(value={answer})", draws=1024)
    (plot,) = result.findings[-1].plots
    assert plot.title == "Convergence"


def test_an_estimator_that_beats_the_square_root_passes():
    assert_passes(lambda rng, n: 2 * ((np.arange(n) + rng.random(n)) / n).mean(), TARGET)


@pytest.mark.parametrize("p", [0.0005, 0.0011, 0.003])
def test_an_estimate_that_moves_in_steps_passes(p):
    def estimate(n, rng):
        hits, z = rng.binomial(n, p), 1.959964
        centre, reach = hits + z * z / 2, z * math.sqrt(hits * (1 - hits / n) + z * z / 4)
        return hits / n, (centre - reach) / (n + z * z), (centre + reach) / (n + z * z)

    assert_passes(estimate, f"estimate(value={p})", draws=2**13)


def test_an_exact_estimator_passes():
    assert_passes(lambda rng, n: montecarlo.mean(np.full(n, 0.1)), "estimate(value=0.1)")


@pytest.mark.parametrize("sd", [0.3, 3.0])
@pytest.mark.parametrize(
    "error", [lambda x: x.var() / math.sqrt(x.size), lambda x: x.var() / x.size]
)
def test_the_variance_used_for_the_standard_deviation_is_named(error, sd):
    assert_fails(estimator(error, sd), TARGET, "variance used where the standard deviation")


def test_other_slips_in_the_interval_are_named():
    assert_fails(estimator(np.std), TARGET, "not divided by sqrt(n)")
    assert_fails(estimator(lambda x: x.std() / x.size), TARGET, "divided by n rather")
    assert_fails(estimator(lambda x: 2 * x.var() / math.sqrt(x.size)), TARGET, "a variance used")
    assert_fails(estimator(), "estimate(value=1.2)", "known value wrong")


def test_an_interval_at_the_wrong_level_fails():
    def estimate(rng, n):
        return montecarlo.mean(2 * rng.random(n), level=0.8)

    assert_check_fails("coverage", estimate, TARGET, draws=1024)


def test_bias_fails():
    finding = assert_check_fails("bias", estimator(shift=0.03), TARGET, "not shrink", draws=1024)
    assert finding.details["bias"] == pytest.approx(0.03, abs=0.01)


def test_an_estimator_that_seeds_itself_is_named():
    assert_fails(lambda rng, n: estimator()(np.random.default_rng(0), n), TARGET, "own generator")


def test_an_error_that_does_not_fall_fails():
    assert_check_fails("convergence", lambda rng, n: estimator()(rng, min(n, 300)), TARGET)


def test_malformed_results_fail():
    assert_check_fails("well-formed", lambda rng, n: (1.0, 2.0, 0.0), TARGET, "swapped")
    assert_check_fails("well-formed", lambda rng, n: (1.0, math.nan), TARGET)
    assert_fails(lambda rng, n: rng.random(n), TARGET, "(estimate, standard error)")


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="level must be"):
        audited(estimator(), "estimate(value=1, level=95)")
    with pytest.raises(InputError, match="number of draws"):
        audited(lambda rng: 1.0, TARGET)
    with pytest.raises(InputError, match="function"):
        audited(np.ones(500), TARGET)
