import shlex

import numpy as np
import pytest
from command import audit_json

import rngcheck
from rngcheck import InputError, mcmc
from rngcheck.engine.options import make_options
from rngcheck.engine.request import Request

MODEL = """
def step(rng, xs, phi):
    return phi * xs + (1 - phi**2) ** 0.5 * rng.standard_normal(len(xs))

def prior(rng):
    return rng.normal()

def simulate(rng, mu):
    return mu + rng.normal()

def fit(rng, y, n):
    return rng.normal(y / 2, 0.5**0.5, n)
"""
AUDIT = """
[[subjects]]
name = "kernel"
kernel = "mine.py:step(phi=0.5)"
target = "norm()"
steps = 2
draws = 2048

[[subjects]]
name = "fit"
fit = "mine.py:fit"
prior = "mine.py:prior"
simulate = "mine.py:simulate"
fit_draws = 128
draws = 256

[[subjects]]
name = "chains"
data = ["0.txt", "1.txt"]
chain = true
warmup = 10
target = "norm()"
"""
COMMANDS = {
    "kernel": "--kernel mine.py:step(phi=0.5) --target norm() --steps 2 --draws 2048",
    "fit": "--fit mine.py:fit --prior mine.py:prior --simulate mine.py:simulate --fit-draws 128 "
    "--draws 256",
    "chains": "--data 0.txt --data 1.txt --chain --target norm() --warmup 10",
}


def test_an_audit_file_names_each_kind_and_says_how_to_repeat_it(tmp_path):
    (tmp_path / "mine.py").write_text(MODEL)
    (tmp_path / "rngcheck.toml").write_text(AUDIT)
    for i, chain in enumerate(np.random.default_rng(0).normal(size=(2, 1000))):
        np.savetxt(tmp_path / f"{i}.txt", chain)
    run, subjects = audit_json(tmp_path, "--jobs", "1")
    assert run.returncode == 0, run.stdout
    assert [each["kind"] for each in subjects.values()] == ["sampler", "sampler", "data"]
    for name, command in COMMANDS.items():
        assert shlex.split(subjects[name]["reproduce"])[2:-2] == command.split()


def step(rng, x):
    return x


@pytest.mark.parametrize(
    ("make", "saying"),
    [
        (lambda: mcmc.kernel(step, prior=step), "Give simulate too"),
        (lambda: mcmc.kernel(step, steps=0), "steps must be a positive"),
        (lambda: mcmc.kernel([1, 2]), "must be a function"),
        (lambda: mcmc.chains(step), "use mcmc.kernel"),
        (lambda: rngcheck.audit(mcmc.kernel(step)), "needs the law"),
        (
            lambda: rngcheck.audit(mcmc.kernel(step), "norm()", generator="pcg64"),
            "generator does not",
        ),
        (
            lambda: rngcheck.audit(mcmc.kernel(lambda rng, x, y: x), "norm()"),
            r"must be step\(rng, x\)",
        ),
        (
            lambda: rngcheck.audit(mcmc.posterior(step, prior=step, simulate=step), "norm()"),
            "target",
        ),
        (lambda: rngcheck.audit(mcmc.chains(np.ones(9))), "need the law"),
    ],
)
def test_a_wrong_call_is_refused(make, saying):
    with pytest.raises(InputError, match=saying):
        make()


@pytest.mark.parametrize(
    ("flags", "saying"),
    [
        ({"samplers": ["exponential"], "steps": "3"}, "Give --kernel too"),
        ({"kernel": "a.py:b", "fit": "a.py:c"}, "fit does not apply to a kernel"),
        ({"chain": True, "target": "norm()"}, "Give --data too"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(flags, saying):
    with pytest.raises(InputError, match=saying):
        Request(**flags).subjects(make_options())
