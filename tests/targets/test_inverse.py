import numpy as np
import pytest
from scipy import special, stats

from rngcheck import targets
from rngcheck.targets.inverse import inverse


@pytest.mark.parametrize("law", [stats.norm(), stats.gamma(0.1), stats.pareto(0.5)])
def test_a_draw_is_the_quantile_of_its_uniform(law):
    table = inverse(targets.as_target(law))
    draws, uniforms = (
        table.draw(np.random.default_rng(0), 5000),
        np.random.default_rng(0).random(5000),
    )
    assert abs(law.cdf(draws) - uniforms).max() < 1e-8
    assert table.most_draws > 2**26


def test_an_atom_is_drawn_exactly():
    law = targets.from_cdf(lambda x: 0.7 * special.ndtr(x) + 0.3 * (x >= 0.1))
    hits = np.sum(inverse(law).draw(np.random.default_rng(0), 20_000) == 0.1)
    assert stats.binomtest(hits, 20_000, 0.3).pvalue > 1e-3


def test_no_value_between_the_teeth_of_a_comb_is_drawn():
    law = targets.from_cdf(lambda x: (x // 2 + 1) / 4000, (0, 7998), discrete=True)
    assert set(inverse(law).draw(np.random.default_rng(0), 20_000) % 2) == {0}


def test_a_wide_range_of_integers_reaches_every_remainder():
    draws = inverse(targets.as_target("randint(0, 2**40)")).draw(np.random.default_rng(0), 16_000)
    assert stats.chisquare(np.bincount((draws % 16).astype(int))).pvalue > 1e-3
