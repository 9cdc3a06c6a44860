"""Arrays, lists and labels against a reference."""

import numpy as np
import pytest
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError

DRAWS = 4096


def mask(drawn):
    return lambda rng, n: np.broadcast_to(rng.random((n, *drawn)) < 0.8, (n, 3, 2, 4))


def test_arrays_of_any_shape_pass():
    assert_passes(mask((3, 2, 4)), reference=lambda rng: rng.random((3, 2, 4)) < 0.8, draws=DRAWS)


@pytest.mark.parametrize(("drawn", "axis"), [((1, 2, 4), 0), ((3, 2, 1), 2)])
def test_a_mask_that_is_shared_along_an_axis_is_named(drawn, axis):
    saying = f"shared along axis {axis}"
    result = assert_fails(mask(drawn), reference=mask((3, 2, 4)), saying=saying, draws=DRAWS)
    assert result.failures[0].plots[0].layers[0].x == (6, 4)


def noise(rng, n):
    return rng.standard_normal((n, 12, 12))


def test_entries_are_named_by_their_indices():
    x = noise(np.random.default_rng(0), 512)
    x[:, 6, 3] = x[:, 5, 7]
    assert_check_fails("same-correlations", x, None, "[5, 7] and entry [6, 3]", reference=noise)
    x[:, 6, 3] = 0
    assert_fails(x, reference=noise, saying="entry [6, 3] is constant")


def test_weak_dependence_all_along_an_axis_is_found():
    def smeared(rng, n):
        z = rng.standard_normal((n, 12, 13))
        return (z[:, :, 1:] + 0.08 * z[:, :, :-1]) / np.hypot(1, 0.08)

    assert_fails(smeared, reference=noise, saying="along axis 1", draws=1024)


def arrivals(rng):
    return np.sort(rng.random(rng.poisson(4)))


def by_gaps(rng, n):
    return [row[row < 1].tolist() for row in rng.exponential(1 / 4, (n, 40)).cumsum(axis=1)]


def points(rng):
    return rng.random((rng.poisson(2), 2))


@pytest.mark.parametrize(
    ("subject", "reference"),
    [
        (by_gaps, arrivals),
        (lambda rng: arrivals(rng).astype("f2"), arrivals),
        (points, points),
        (lambda rng: [1] * (rng.random() < 0.02), lambda rng: (1,) * rng.binomial(1, 0.02)),
    ],
    ids=["by gaps", "float16", "points", "mostly empty"],
)
def test_lists_of_the_same_law_pass(subject, reference):
    assert_passes(subject, reference=reference, draws=DRAWS)


def test_a_wrong_length_is_no_fault_of_the_contents():
    def longer(rng):
        return np.sort(rng.random(rng.poisson(5)))

    result = assert_fails(longer, reference=arrivals, saying="the length", draws=DRAWS)
    assert "same-contents" not in [finding.check for finding in result.failures]


@pytest.mark.parametrize(
    ("subject", "reference", "saying"),
    [
        (lambda rng: rng.random(rng.poisson(4)), arrivals, "in lists of"),
        (lambda rng: (x := arrivals(rng)) ** (1 + (len(x) == 3)), arrivals, "in lists of 3,"),
        (lambda rng: points(rng)[:, [0, 0]], points, "in column 1, less"),
    ],
    ids=["unsorted", "at one length", "on the diagonal"],
)
def test_wrong_contents_are_found(subject, reference, saying):
    assert_check_fails("same-contents", subject, None, saying, reference=reference, draws=DRAWS)


def test_a_rare_length_fails_only_if_the_reference_never_has_it():
    def pair(rare):
        return lambda rng: [rng.random(), rng.random(), 0.0][: 2 + (rng.random() < rare)]

    assert_fails(pair(0.01), reference=pair(0), saying="not draws", draws=DRAWS)
    with pytest.raises(InputError, match="too seldom"):
        audited(pair(1e-4), reference=pair(1e-4), draws=2**16)


def tree(weights):
    return lambda rng: {"root": rng.choice(["ash", "elm", "oak"], p=weights)}


def test_labels_are_compared_and_named():
    options = {"statistic": lambda t: t["root"], "reference": tree([0.5, 0.3, 0.2]), "draws": 1024}
    assert_passes(tree([0.5, 0.3, 0.2]), **options)
    assert_fails(tree([0.65, 0.35, 0]), saying="'oak' in 0 draws", **options)
    assert_fails(tree([0, 1, 0]), saying="constant: it is 'elm'", **options)


def test_other_objects_need_a_statistic():
    with pytest.raises(InputError, match="Give a statistic"):
        audited(tree([1, 0, 0]), reference=tree([1, 0, 0]))
