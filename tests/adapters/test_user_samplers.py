"""The forms in which users write samplers."""

import functools
import random
import time

import numpy as np
import pytest
from scipy import stats
from verdicts import assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.checks import batteries

OWN = random.Random(1)


def keywords(*, size=1, random_state=None):
    return random_state.random(size)


def by_position(source, how_many, /):
    return source.random(how_many)


def with_parameter(n, rng, width=2.0):
    return width * rng.random(n)


def lazily(rng, n):
    for _ in range(n):
        yield rng.random()


class Reusing:
    buffer = np.zeros(2**18)

    def __call__(self, rng, n):
        return rng.random(out=self.buffer[:n])


class Buffering:
    def __init__(self):
        self.left = np.zeros(0)

    def __call__(self, rng, n):
        if self.left.size < n:
            self.left = np.append(self.left, rng.random(n + 300))
        draws, self.left = self.left[:n], self.left[n:]
        return draws


@pytest.mark.parametrize(
    ("sampler", "reproducible"),
    [
        (lambda rng, n: rng.random(n), True),
        (lambda rng: rng.random(), True),
        (lambda rng: rng.random(1), True),
        (Buffering(), False),
        (keywords, True),
        (by_position, True),
        (lambda rng, shape=1.0: rng.power(shape), True),
        (lambda rng, n=1, size=None: rng.power(n, size), True),
        (np.random.RandomState(3).rand, False),
        (functools.partial(with_parameter, width=1), True),
        (lazily, True),
        (Reusing(), True),
        (stats.uniform(), True),
        (stats.uniform().rvs, True),
        ("random.random()", True),
        (lambda n: [OWN.random() for _ in range(n)], False),
        (lambda: OWN.random(), False),
        (OWN.random, False),
        (np.random.default_rng(2).random, False),
        (lambda rng, n: [OWN.random() for _ in range(n)], False),
    ],
)
def test_forms(sampler, reproducible):
    result = audited(sampler, "uniform()", draws=5000)
    assert (result.verdict, result.draws, result.reproducible) == ("pass", 5000, reproducible)
    assert_fails(sampler, "beta(1.3, 1)", draws=5000)


def test_the_rng_is_a_real_numpy_generator_on_the_chosen_generator():
    def draw(rng, n):
        assert isinstance(rng, np.random.Generator)
        u = rng.random(n)
        assert (u * 2**32 % 1 == 0).all()
        return u

    assert_passes(draw, "uniform()", generator="lcg", checks=["ks"], draws=1000)


def test_a_specs_arguments_go_to_the_sampler_or_to_its_factory(tmp_path):
    (tmp_path / "mine.py").write_text(
        "def draw(rng, n, shape): return rng.gamma(shape, size=n)\n"
        "def factory(a): return lambda rng, n: rng.gamma(a, size=n)\n"
    )
    for spec in ("draw(shape=3)", "draw(3)", "factory(a=3)"):
        assert_passes(f"{tmp_path}/mine.py:{spec}", "gamma(3)", draws=2000)
    with pytest.raises(InputError, match="Did you mean 'shape'"):
        audited(f"{tmp_path}/mine.py:draw(shap=3)", "gamma(3)")


@pytest.mark.parametrize(
    ("sampler", "options", "saying"),
    [
        (lambda x: x, {}, "cannot tell what to pass to <lambda> as x"),
        (lambda rng, n, mu: mu, {}, r"as mu\."),
        (lambda *args: 0, {}, "form is unknown"),
        (lambda n: [0] * n, {"generator": "minstd"}, "takes no rng"),
        (7, {}, "not a sampler"),
        ("box_muler", {}, "Did you mean 'box_muller'"),
        ("numpy.gama(2)", {}, "Did you mean 'gamma'"),
        ("numpy.gamma(-1)", {}, "shape < 0"),
        ("scipy.nrm()", {}, "Did you mean 'norm'"),
    ],
)
def test_refusals(sampler, options, saying):
    with pytest.raises(InputError, match=saying):
        audited(sampler, "uniform()", **options)


def test_a_slow_sampler_gives_fewer_draws_and_says_how_to_get_the_same_ones(monkeypatch):
    def slow(rng, n):
        time.sleep(n * 1e-4)
        return rng.random(n)

    monkeypatch.setitem(batteries.BATTERIES, "quick", batteries.Battery(2**18, 2**26, seconds=0.3))
    result = assert_passes(slow, "uniform()", checks=["ks"])
    assert 128 <= result.draws < 4096
    assert "The sampler is slow" in result.sensitivity
    assert f"draws={result.draws}" in result.reproduce
    assert (
        assert_passes(slow, "uniform()", checks=["ks"], draws=result.draws).findings
        == result.findings
    )
