"""A failure has a picture in the draws' own units, and gives its size in plain words."""

import re

import numpy as np
import pytest
from scipy import stats

from rngcheck import audit, mcmc
from rngcheck.report.evidence import badged
from rngcheck.report.svg import draw
from rngcheck.targets import from_density

NORMAL = stats.multivariate_normal([50, 0])


def normal(centre=0.0, spread=1.0):
    return lambda rng, n: rng.normal([50 + centre, 0], [spread, 1], (n, 2))


def finding(result, check):
    return next(each for each in result.subjects[0].findings if each.check == check)


@pytest.mark.parametrize(
    ("law", "check"), [({"target": NORMAL}, "margins"), ({"reference": normal()}, "same-law")]
)
def test_a_column_has_a_histogram_in_its_own_units(law, check):
    found = finding(audit(normal(0.5), **law, checks=[check], draws=2**13), check)
    bars = found.plots[0].layers[0]
    assert 45 < bars.x[0] < 48 and 52 < bars.x[-1] < 55
    assert np.diff(bars.x) @ bars.y == pytest.approx(1, abs=0.02)
    assert [badge for _, badge in badged(found)] == ["fail", ""]


def test_integers_are_in_the_middle_of_their_bars():
    def counts(rng, n):
        return rng.poisson(3, n)

    found = finding(audit(counts, reference=counts, checks=["same-law"], draws=2**13), "same-law")
    assert found.plots[0].layers[0].x[:3] == (-0.5, 0.5, 1.5)


def test_the_worst_of_many_sound_columns_stays_in_its_band():
    law = stats.multivariate_normal(np.zeros(64))
    found = finding(audit(law, checks=["margins"], draws=2**13), "margins")
    band, gap = found.plots[-1].layers
    assert (np.abs(gap.y) <= np.array(band.y2) + 2**-12).all()


@pytest.mark.parametrize(
    ("law", "check"), [({"target": NORMAL}, "margins"), ({"reference": normal()}, "same-moments")]
)
@pytest.mark.parametrize(
    ("sampler", "words", "size"),
    [
        (normal(centre=0.1), r"higher than .* by about (\S+) standard deviations", 0.1),
        (normal(spread=0.92), r"less spread out than .* by about (\S+)%", 8),
    ],
)
def test_a_shift_or_a_spread_is_given_as_such(law, check, sampler, words, size):
    found = finding(audit(sampler, **law, checks=[check], draws=2**16), check)
    assert float(re.search(words, found.message)[1]) == pytest.approx(size, rel=0.2)


def test_a_map_has_the_boxs_own_axes():
    box = from_density(lambda x: x[:, 0], [(0, 1), (100, 200)])
    result = audit(lambda rng, n: rng.uniform([0, 100], [1, 200], (n, 2)), box, draws=2**12)
    assert ">200<" in draw(finding(result, "density-map").plots[1]).svg


def test_a_kernel_that_keeps_another_law_gets_one_guess_at_its_bug():
    def step(rng, xs):
        return 0.5 * xs + rng.standard_normal(len(xs))

    flow, *rest = audit(mcmc.kernel(step), "norm()", draws=2**14).subjects[0].failures
    assert flow.check == "flow" and rest
    assert all(each.message.endswith("See flow.") for each in rest)
