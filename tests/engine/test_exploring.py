"""Exploring finds a fault that lives at some parameters only, and says where it begins."""

import json
import math
import shlex
import sys

import numpy as np
import pytest
from command import audit_json
from scipy import stats

import rngcheck
from rngcheck.engine.audit_file import read_audit_file
from rngcheck.engine.auditor import Auditor
from rngcheck.engine.exploring.looks import MOST_AUDITS
from rngcheck.engine.request import Request
from rngcheck.subjects.exploring.axes import make_axis
from rngcheck.subjects.exploring.domains import Domain
from rngcheck.subjects.exploring.ranges import read_wanted
from rngcheck.subjects.exploring.space import EFFORTS
from rngcheck.subjects.options import Options

SMALL = {"battery": "quick", "draws": 4096, "checks": ["support", "ks"], "jobs": 1}


def explored(sampler, target=None, **options):
    (subject,) = rngcheck.audit(sampler, target, **SMALL | options).subjects
    return subject


def gamma(rng, n, a, scale=1.0):
    return rng.gamma(a, scale, n)


def exploration(sampler, target=None, explore=True):
    request = Request(samplers=[sampler], target=target, explore=explore)
    return request.subjects(Options())[0]


def verdicts(subject, name):
    return {each["parameters"][name]: each["verdict"] for each in subject.details["explored"]}


def test_a_failure_is_shrunk_and_bracketed():
    def draw(rng, n, loc, scale):
        return rng.normal(loc, scale * (2 if scale > 300 else 1), n)

    subject = explored(draw, "norm", explore={"loc": (-10.0, 10.0), "scale": (0.1, 1e6)})
    assert subject.verdict == "fail"
    assert subject.details["failing"]["loc"] == 0
    assert 300 < subject.details["failing"]["scale"] <= 400
    assert "whatever the loc" in subject.diagnosis
    passes = float(subject.diagnosis.partition("passes up to scale = ")[2].partition(",")[0])
    assert 225 <= passes <= 300
    assert len(subject.details["regions"]) == 1
    (plot,) = subject.findings[0].plots
    assert {layer.label for layer in plot.layers} == {"passes", "fails"}


def test_a_narrow_fault_beside_a_change_of_method_and_a_separate_region():
    def draw(rng, n, scale):
        if scale >= 61.7:
            rng.random(n)
        return rng.exponential(scale * (2 if 61.7 <= scale < 62 or scale < 0.01 else 1), n)

    subject = explored(draw, "expon", explore={"scale": (1e-4, 1e4)})
    near, far = (region["parameters"]["scale"] for region in subject.details["regions"])
    assert (61.7 <= near < 62, 0.007 < far < 0.01) == (True, True)
    (switch,) = subject.details["switches"]
    assert switch["below"]["scale"] < 61.7 <= switch["above"]["scale"]
    assert any(layer.mark == "vline" for layer in subject.findings[0].plots[0].layers)


def test_the_seed_decides_the_points_and_all_audits_share_one_alpha():
    def draw(rng, n, a, scale):
        return scale * rng.power(a, n)

    first, again, other = (
        explored(draw, stats.powerlaw, explore={"a": (0.1, 100.0), "scale": 2}, seed=seed)
        for seed in (1, 1, 2)
    )
    assert first.verdict == "pass"
    assert first.details == again.details
    assert verdicts(first, "a").keys() != verdicts(other, "a").keys()
    assert {0.1, 0.5, 1, 2, 100} <= verdicts(first, "a").keys()
    thresholds = sum(finding.threshold or 0 for finding in first.findings)
    assert 0 < thresholds * MOST_AUDITS <= first.alpha == 1e-6


def test_refusals_and_laws_that_the_type_cannot_hold_are_listed():
    def draw(rng, n, mu):
        if mu < 1:
            raise ValueError("mu is too small")
        return rng.poisson(mu, n).astype(np.int16)

    subject = explored(draw, "poisson", explore={"mu": [0.5, 3, 1e6]})
    assert subject.verdict == "pass"
    assert verdicts(subject, "mu") == {0.5: "refused", 3: "pass", 1e6: "inconclusive"}


def test_another_exception_fails():
    subject = explored(
        lambda rng, n, a: gamma(rng, n, a) + 0 / (a - 5), "gamma", explore={"a": [1, 5]}
    )
    assert (subject.verdict, subject.details["failing"]) == ("fail", {"a": 5})
    assert "ZeroDivisionError" in subject.diagnosis


def test_a_gross_failure_behind_a_subtle_one_is_named_too():
    def draw(rng, n, scale):
        x = rng.exponential(scale, n)
        return x - scale if scale > 50 else np.where(x < scale / 30, 7.0, x) if scale > 5 else x

    subject = explored(draw, "expon", explore={"scale": [1, 10, 100]}, checks=["support", "cells"])
    assert subject.details["failing"] == {"scale": 10}
    assert "Further out, at scale = 100" in subject.diagnosis


def test_a_reference_takes_the_same_parameters():
    def draw(rng, n, a):
        return rng.gamma(min(a, 10), size=n)

    subject = explored(draw, reference=gamma, explore={"a": [1, 5, 20, 50]}, checks=None)
    assert subject.details["failing"] == {"a": 20}


def test_constraints_between_parameters_are_respected():
    space = (subject := exploration("scipy.hypergeom")).space()
    points = space.design(
        EFFORTS["quick"], np.random.default_rng(0), lambda p: subject.objection(p) is None
    )
    assert len(points) > 30
    assert all(max(p["n"], p["N"]) <= p["M"] for p in points)


@pytest.mark.parametrize(
    ("sampler", "target", "names"),
    [
        (gamma, "gamma", ["a", "scale"]),
        (gamma, "gamma(scale=2)", ["a"]),
        (lambda rng, size, n, p: 0, "binom", ["n", "p"]),
        ("numpy.gamma({k}, 2)", "gamma({k}, scale=2)", ["k"]),
    ],
)
def test_all_is_what_the_sampler_and_the_family_share(sampler, target, names):
    assert [axis.name for axis in exploration(sampler, target).space().axes] == names


def test_a_distribution_class_states_its_domain():
    torch = pytest.importorskip("torch")
    count, probs = exploration(torch.distributions.Binomial).space().axes
    assert (count.name, count.ends, probs.name) == ("total_count", [0, 10**9], "probs")
    assert (probs.ends[0], probs.ends[-1]) == (0, 1)
    subject = explored(torch.distributions.Exponential, explore={"rate": [0.5, 100.0]})
    assert verdicts(subject, "rate") == {0.5: "pass", 100: "pass"}


@pytest.mark.parametrize(
    ("explore", "message"),
    [
        ({"scael": (1, 2), "a": 1}, "Did you mean 'scale'"),
        ({"a": (5, 1)}, "is empty"),
        ({"a": (-1.0, 5.0)}, "outside its domain"),
        ({"a": []}, "has 0 values"),
        ({"a": (1, 2, 3)}, "give a list"),
        ({"a": math.nan}, "must be a number"),
        ({"scale": (1, 2)}, "needs a value for a"),
        ({}, "no parameter"),
        (["a=1..x"], "cannot read"),
    ],
)
def test_bad_ranges_are_refused_before_any_draw(explore, message):
    def draw(rng, n, a=1, scale=1):
        pytest.fail("it was called")

    with pytest.raises(rngcheck.InputError, match=message):
        explored(draw, "gamma", explore=explore)


def test_flags_say_what_was_read():
    wanted = read_wanted(["all", "a=1e-3..1e6", "n=1..2**10", "k=1,2", "scale=2", "p"])
    assert wanted.named == {"a": (1e-3, 1e6), "n": (1, 1024), "k": [1, 2], "scale": [2], "p": None}
    assert read_wanted(wanted.arguments()[1::2]) == wanted


@pytest.mark.parametrize("seed", range(20))
def test_an_axis_keeps_to_its_range_and_its_order(seed):
    rng = np.random.default_rng(seed)
    ends = sorted(rng.choice([-1, 1, 1], 2) * 10 ** rng.uniform(-9, 9, 2))
    low, high = (math.floor(ends[0]), math.ceil(ends[1])) if seed % 2 else map(float, ends)
    axis = make_axis("x", (low, high), Domain())
    values = axis.ladder(13)
    assert (values[0], values[-1]) == (low, high)
    assert low <= axis.ordinary <= high
    assert (np.diff([axis.place(value) for value in values]) > 0).all()
    assert {type(value) for value in values} == {type(low)}


def test_a_hang_costs_one_timeout_and_the_command_repeats_a_failure(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import time\n"
        "def draw(rng, n, scale):\n"
        "    if scale > 1000:\n"
        "        open('hangs', 'a').write('x')\n"
        "        time.sleep(600)\n"
        "    return rng.exponential(max(scale, 0.5), n)\n"
    )
    words = ["--sampler=mine.py:draw", "--target=expon", "--explore=scale=0.1,1,2,1e4,1e5,1e6"]
    _, subjects = audit_json(tmp_path, *words, "--timeout=2", "--jobs=1", "-n4096", "--checks=ks")
    (subject,) = subjects.values()
    wrong, hung = subject["details"]["regions"]
    assert (wrong["parameters"], hung["parameters"]) == ({"scale": 0.1}, {"scale": 1e4})
    assert "hung" in hung["diagnosis"]
    assert (tmp_path / "hangs").read_text() == "x"
    flags = dict(zip(*[iter(shlex.split(subject["reproduce"])[2:])] * 2, strict=True))
    again = rngcheck.audit(
        f"{tmp_path}/{flags['--sampler']}",
        flags["--target"],
        **SMALL | {key: flags[f"--{key}"] for key in ("checks", "seed", "draws")},
        alpha=float(flags["--alpha"]),
    )
    assert again.subjects[0].diagnosis == wrong["diagnosis"]


def test_a_program_in_an_audit_file(tmp_path):
    code = (
        "import random, sys; r = random.Random(sys.argv[1]); s = min(float(sys.argv[3]), 3);"
        "[print(s * r.random()) for _ in range(int(sys.argv[2]))]"
    )
    command = shlex.join([sys.executable, "-S", "-c", code]) + " {seed} {n} {width}"
    (tmp_path / "audit.toml").write_text(
        f"draws = 2000\nchecks = ['ks']\n[[subjects]]\ncommand = {json.dumps(command)}\n"
        "target = 'uniform(0, {width})'\nexplore.width = [1, 2, 8]\n"
    )
    (subject,) = Auditor(None, 1).audit(read_audit_file(tmp_path / "audit.toml", {})).subjects
    assert verdicts(subject, "width") == {1: "pass", 2: "pass", 8: "fail"}
