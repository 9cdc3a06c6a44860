import itertools
import json
import shlex

import numpy as np
import pandas as pd
import pytest
from command import audit_json
from scipy import special, stats
from verdicts import assert_fails, audited

import rngcheck
from rngcheck.checks.draws.ks import Ks
from rngcheck.engine.schedule import FINAL_SHARE, looks


def too_wide(rng, n):
    return rng.normal(0, 1.1, n)


def test_the_public_names_all_resolve():
    assert all(getattr(rngcheck, name) for name in dir(rngcheck))
    assert not hasattr(rngcheck, "nothing")


def test_a_result_has_every_form(tmp_path):
    result = rngcheck.audit("box_muller(mu=2, sigma=3)", generator=["mt19937", "pcg64"], draws=5000)
    assert result.passed
    assert result.false_alarm_bound == 2e-6
    assert len(result.to_frame()) == sum(len(subject.findings) for subject in result.subjects)
    result.to_json(tmp_path / "audit.json")
    result.to_html(tmp_path / "audit.html")
    assert json.loads((tmp_path / "audit.json").read_text())["verdict"] == "pass"
    assert "on mt19937" in (tmp_path / "audit.html").read_text()


@pytest.mark.parametrize("wrap", [list, tuple, pd.Series, np.asarray])
def test_data_from_python(wrap):
    x = np.random.default_rng(0).standard_normal(2000)
    assert audited(wrap(x), "norm()").findings == audited(x, stats.norm).findings


def test_the_seed_decides_the_findings():
    first, again, other = (audited("exponential", seed=seed, draws=5000) for seed in (1, 1, 2))
    assert first.findings == again.findings != other.findings
    assert audited("exponential", seed="random", draws=100, checks=["support"]).seed > 1000


def test_the_shares_of_alpha_sum_to_no_more_than_alpha():
    assert FINAL_SHARE + sum(share for _, share in itertools.islice(looks(1), 40)) <= 1
    findings = audited("beta_box", alpha=0.01).findings
    assert 0.008 < sum(finding.threshold or 0 for finding in findings) <= 0.01 * FINAL_SHARE + 1e-12


def test_a_certain_failure_stops_early():
    assert assert_fails(too_wide, "norm()", battery="deep", jobs=1).draws == 2**18


def test_detect_takes_enough_draws_for_an_error_of_that_size():
    def off(rng, n):
        u = rng.random(n)
        return special.ndtri(u + 0.01 * np.sin(np.pi * u))

    passed = audited("box_muller", detect=0.01)
    assert 0.009 < passed.details["detectable_cdf_error"] <= 0.01
    for seed in range(5):
        findings = audited(off, "norm()", detect=0.01, seed=seed).findings
        assert next(f for f in findings if f.check == "ks").verdict == "fail"
    short = audited(np.random.default_rng(0).random(1000), "uniform()", detect=0.01)
    assert short.verdict == "inconclusive"


def test_blame_goes_to_the_generator_or_to_the_sampler():
    assert (
        assert_fails("uniform", None, "generator is at fault", generator="randu").blame
        == "generator"
    )
    assert assert_fails(too_wide, "norm()", "pcg64 too", generator="mt19937").blame == "sampler"


def test_an_expected_failure_must_fail():
    assert rngcheck.audit(too_wide, "norm()", expect="fail", battery="quick").passed
    assert rngcheck.audit("uniform", expect="fail", draws=1000).verdict == "fail"


def test_the_repeat_command_gives_the_same_findings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "my sampler.py").write_text("def draw(rng, n): return rng.gamma(2.6, size=n)")
    result = assert_fails(__import__("my sampler").draw, stats.gamma(2.5), seed=7, alpha=1e-4)
    _, subjects = audit_json(tmp_path, *shlex.split(result.reproduce)[2:])
    (repeated,) = subjects.values()
    assert [f["message"] for f in repeated["findings"]] == [f.message for f in result.findings]


def test_assertions_hold_the_diagnosis():
    assert rngcheck.assert_distribution("uniform", draws=1000).passed
    with pytest.raises(AssertionError, match=r"(?s)multiplied by 1\.1.*repeat: .*seed"):
        rngcheck.assert_distribution(too_wide, stats.norm())
    with pytest.raises(AssertionError, match="give at least 100"):
        rngcheck.assert_distribution([0.1234, 0.5678], "uniform()")
    with pytest.raises(AssertionError, match="planes"):
        rngcheck.assert_generator("randu", battery="quick")
    assert rngcheck.assert_generator(np.random.SFC64, draws=2**16).passed


def test_a_fault_of_rngchecks_own_is_no_verdict(monkeypatch):
    monkeypatch.setattr(Ks, "judge", lambda *_: 1 / 0)
    result = audited("uniform", draws=1000)
    assert result.verdict == "inconclusive"
    assert "rngcheck itself failed, with ZeroDivisionError" in result.diagnosis


@pytest.mark.parametrize(
    ("arguments", "saying"),
    [
        ({}, "nothing to audit"),
        ({"subject": too_wide}, "needs a target"),
        ({"target": "norm()"}, "needs draws to judge"),
        ({"subject": "uniform", "battery": "quik"}, "Did you mean 'quick'"),
        ({"subject": "uniform", "checks": ["chisquare"]}, "Did you mean 'chi-square'"),
        ({"subject": "uniform", "checks": ["lattice"]}, "none of the chosen checks"),
        ({"subject": "uniform", "alpha": 0}, "alpha must be"),
        ({"subject": "uniform", "seed": -1}, "seed must be"),
        ({"subject": "uniform", "draws": 2**41}, "draws must be"),
        ({"subject": "uniform", "draws": 100, "detect": 0.1}, "only one"),
        ({"subject": "uniform", "jobs": 0}, "jobs must be"),
        ({"subject": "uniform", "scheduler": "dsk"}, "Did you mean 'dask'"),
        ({"subject": "uniform", "target": "norm()", "reference": "uniform"}, "only one"),
        ({"subject": [0.5], "generator": "minstd"}, "audited by itself"),
    ],
)
def test_refusals(arguments, saying):
    with pytest.raises(rngcheck.InputError, match=saying):
        rngcheck.audit(**arguments)
