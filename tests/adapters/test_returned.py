import numpy as np
import pytest
from verdicts import assert_passes, audited

from rngcheck import InputError


def test_a_subset_may_be_a_set():
    assert_passes(lambda rng: set(rng.choice(50, 5, replace=False)), "subset(50, 5)", draws=1000)


@pytest.mark.parametrize(
    ("draw", "target", "saying"),
    [
        (lambda rng, n: np.ma.masked_greater(rng.normal(size=n), 1), "norm()", "masked"),
        (lambda rng, n: (rng.random(n), rng.random(n)), "multivariate_normal([0, 0])", "a row for"),
    ],
)
def test_what_would_be_misread_is_refused(draw, target, saying):
    with pytest.raises(InputError, match=saying):
        audited(draw, target)
