import numpy as np
import pytest
from scipy import signal, stats

from rngcheck.numerics import mixing


def autoregression(phi, shape, seed=0):
    return signal.lfilter([1], [1, -phi], np.random.default_rng(seed).standard_normal(shape))


CHAINS = {
    "independent": autoregression(0, (4, 500)),
    "slow": autoregression(0.98, (4, 1001)),
    "antithetic": autoregression(-0.7, (2, 300)),
    "ties": autoregression(0.8, (3, 400)).round(),
    "heavy tails": np.sinh(2 * autoregression(0.6, (4, 400))),
    "apart": autoregression(0.5, (4, 200)) + 2 * np.arange(4)[:, None],
    "short": autoregression(0.9, (2, 21)),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", CHAINS)
def test_the_figures_are_those_of_arviz(name):
    arviz, x = pytest.importorskip("arviz"), CHAINS[name]
    assert mixing.bulk_size(x) == pytest.approx(arviz.ess(x, method="bulk"))
    assert mixing.tail_size(x) == pytest.approx(arviz.ess(x, method="tail"))
    assert mixing.r_hat(x) == pytest.approx(arviz.rhat(x))


@pytest.mark.parametrize("phi", [0, 0.5, 0.9])
def test_an_autoregression_has_its_known_effective_size(phi):
    x = autoregression(phi, (4, 20_000))
    assert mixing.effective_size(x) == pytest.approx(x.size * (1 - phi) / (1 + phi), rel=0.2)


def test_interleaved_chains_are_seen_by_their_echoes():
    x = autoregression(0.9, (8, 2000)).T.reshape(1, -1)
    assert mixing.effective_size(x) > x.size / 2
    # The true size is a nineteenth. Noise at later lags errs on the safe side.
    assert x.size / 100 < mixing.effective_size(x, echoes=True) < x.size / 19


def test_mid_ranks_are_those_of_scipy():
    x = CHAINS["ties"]
    assert (mixing.mid_ranks(x) == stats.rankdata(x, axis=-1)).all()
