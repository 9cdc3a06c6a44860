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


def rare_event(p, with_error=False):
    def estimate(rng, n):
        share = rng.binomial(n, p) / n
        return (share, math.sqrt(share * (1 - share) / n)) if with_error else share

    return estimate


def mean_of(draw):
    return lambda rng, n: montecarlo.mean(draw(rng, n))


@pytest.mark.parametrize(
    ("estimate", "value"),
    [
        (rare_event(1e-12), 1e-12),
        (rare_event(2e-5), 2e-5),
        (rare_event(4e-4, with_error=True), 4e-4),
        (rare_event(3e-3, with_error=True), 3e-3),
        (rare_event(1 - 2e-5), 1 - 2e-5),
        (mean_of(lambda rng, n: rng.lognormal(0, 3, n)), math.exp(4.5)),
        (mean_of(lambda rng, n: -rng.pareto(1.05, n)), -20),
    ],
)
def test_rare_events_and_heavy_tails_are_not_accused(estimate, value):
    for seed in range(3):
        result = audited(estimate, f"estimate(value={value}, n=1024)", draws=256, seed=seed)
        assert result.verdict != "fail", result.diagnosis
        assert result.verdict == "pass" or "That proves nothing" in result.diagnosis


def normal(value=1.0, sd=1.0, kind=float):
    def estimate(rng, n):
        return kind(value + sd * rng.normal() / math.sqrt(n)), sd / math.sqrt(n)

    return estimate


def test_an_estimator_that_sometimes_gives_up_never_passes():
    def estimate(rng, n):
        return 0.0 if rng.random() < 0.15 else normal()(rng, n)[0]

    assert audited(estimate, TARGET).verdict == "inconclusive"
    assert_fails(estimate, TARGET, "give up", draws=2048)


def test_a_wrong_factor_in_a_rare_event_fails():
    assert_fails(rare_event(5e-4), "estimate(value=1e-3)", "factor missing", draws=2048)


def test_a_constant_never_passes():
    result = audited(lambda rng, n: 0.0, TARGET)
    assert result.verdict == "inconclusive"
    assert "never vary" in result.diagnosis
    assert_check_fails("coverage", lambda rng, n: (0.5, 0.01), TARGET)


def test_a_bias_is_reported_once_and_names_its_assumption():
    result = assert_fails(normal(1.1), TARGET, "assumes that outcomes too rare")
    assert [found.check for found in result.failures] == ["bias"]
    assert "nearly normal" in assert_passes(normal(), TARGET).details["assumption"]


@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_the_scale_changes_nothing(scale):
    assert_passes(normal(scale, scale), f"estimate(value={scale})")
    assert_fails(normal(1.1 * scale, scale), f"estimate(value={scale})", "estimates average")


@pytest.mark.parametrize("kind", [np.float32, lambda x: float(np.float32(x)), np.float16])
@pytest.mark.parametrize("steps", [0.01, 0.3, 30])
def test_rounding_to_the_type_is_no_fault(kind, steps):
    step = float(np.spacing((np.float16 if kind is np.float16 else np.float32)(0.1)))
    assert_passes(normal(0.1, 64 * steps * step, kind), "estimate(value=0.1)", draws=512)


def test_detect_is_honoured():
    result = assert_passes(normal(), TARGET, detect=0.12)
    assert result.details["probability_error"] <= 0.12
    assert_fails(normal(1 + result.details["detectable_bias"]), TARGET, detect=0.12)


def test_chosen_checks_claim_no_power_against_bias():
    result = assert_passes(normal(), TARGET, checks=["coverage"])
    assert "probability_error" not in result.details


def test_a_90_percent_interval_is_not_one_of_95():
    def interval(z):
        def estimate(rng, n):
            mean = rng.normal() / math.sqrt(n)
            return mean, mean - z / math.sqrt(n), mean + z / math.sqrt(n)

        return estimate

    for seed in range(5):
        assert_fails(interval(1.645), "estimate(0)", "too narrow", draws=2048, seed=seed)
    error = assert_passes(interval(1.96), "estimate(0)").details["detectable_width_error"]
    assert_fails(interval(1.96 * (1 - error)), "estimate(0)", seed=1)
