import itertools

import numpy as np
import pytest
from scipy import stats
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.targets import as_target
from rngcheck.targets.arrangements import subset
from rngcheck.targets.weights import Successive, ordered_chances, proportional

FEW = np.array([1, 2, 3, 4, 10, 20.0])
MANY = np.random.default_rng(0).lognormal(0, 1.5, 400)
OTHER = "fit the other meaning"


def successive(weights, k, key=lambda u, w: np.log(u) / w):
    return lambda rng, n: np.argsort(-key(rng.random((n, len(weights))), weights), axis=1)[:, :k]


def systematic(weights, k):
    edges = proportional(weights, k).cumsum()[:-1]
    return lambda rng, n: np.searchsorted(edges, rng.random((n, 1)) + np.arange(k))


@pytest.mark.parametrize(("n", "k", "ordered"), [(6, 2, False), (6, 6, True), (400, 30, True)])
def test_numpy_choice_passes(n, k, ordered):
    weights = FEW if n == 6 else MANY

    def draw(rng):
        return rng.choice(n, k, replace=False, p=weights / weights.sum())

    assert_passes(draw, subset(n, k, ordered, weights=weights), draws=2048)


@pytest.mark.parametrize(("weights", "k"), [(FEW, 2), (MANY, 30)])
def test_each_meaning_passes_as_itself_and_is_named_as_the_other(weights, k):
    n, size = len(weights), {"draws": 4096}
    by_weight, stated = (
        subset(n, k, weights=weights),
        subset(n, k, inclusion=proportional(weights, k)),
    )
    assert_passes(systematic(weights, k), stated, **size)
    assert_fails(systematic(weights, k), by_weight, OTHER, **size)
    assert_fails(successive(stated.inclusion, k), stated, OTHER, **size)
    slip = successive(weights, k, lambda u, w: u * w)
    assert OTHER not in assert_fails(slip, by_weight, **size).diagnosis


def test_weights_of_many_items_come_from_a_file(tmp_path):
    weights = 1 / np.arange(1, 200_001)
    np.save(tmp_path / "w.npy", weights)
    spec = f"subset(200000, 3, weights={str(tmp_path / 'w.npy')!r})"

    def redrawn(power):
        cumulative = (weights**power).cumsum()

        def draw(rng, n):
            tries = np.searchsorted(cumulative, cumulative[-1] * rng.random((n, 12)))
            return [list(dict.fromkeys(row))[:3] for row in tries.tolist()]

        return draw

    assert_passes(redrawn(1), spec, draws=4096)
    assert_fails(redrawn(0.95), spec, "in as many exact draws", draws=4096)


def test_order_and_company_count_under_weights():
    def backwards(rng, n):
        return successive(MANY, 30)(rng, n)[:, ::-1]

    assert_passes(backwards, subset(400, 30, weights=MANY), draws=2048)
    assert_fails(backwards, subset(400, 30, True, weights=MANY), "in position", draws=2048)
    level = np.ones(100)
    assert_check_fails(
        "weights", systematic(level, 4), subset(100, 4, weights=level), "varies less"
    )


def test_a_repeated_weighted_draw_is_dependence():
    def twice(rng, n):
        return np.repeat(successive(MANY, 5)(rng, n), 2, axis=0)[:n]

    target = subset(400, 5, weights=MANY)
    assert_check_fails("previous-draw", twice, target, "with a distant one", draws=2048)


def test_an_item_of_no_weight_is_invalid():
    target = "subset(4, 2, weights=[1, 0, 1, 1])"
    assert_passes(successive(np.array([1, 1e-300, 1, 1]), 2), target, draws=1024)
    assert_fails(successive(np.array([1, 0.01, 1, 1]), 2), target, "item 1 has no chance")


@pytest.mark.parametrize("start", [0, 1])
def test_the_weights_tell_the_numbering_where_neither_end_comes_up(start):
    weights = np.concatenate([[1e-9], MANY, [1e-9]])
    rows = successive(weights, 4)(np.random.default_rng(0), 2000) + start
    assert_passes(rows, subset(402, 4, weights=weights))


def test_one_draw_over_and_over_passes_only_if_no_other_is_possible():
    rows = np.tile([1, 2], (300, 1))
    assert audited(rows, "subset(4, 2, inclusion=[0.01, 1, 0.99, 0])").verdict == "inconclusive"
    assert audited(rows, "subset(4, 2, weights=[1, 999, 999, 0])").verdict == "inconclusive"
    assert_passes(rows, "subset(4, 2, weights=[0, 1, 9, 0])")


def test_detect_is_honoured():
    for target in (subset(6, 2, weights=FEW), subset(6, 2, inclusion=FEW / 20)):
        draw = successive(FEW, 2) if target.inclusion is None else systematic(FEW, 2)
        assert 0.03 < assert_passes(draw, target, detect=0.05).details["probability_error"] <= 0.05


@pytest.mark.parametrize("heavy", [1, 30, 1e30])
def test_exact_draws_follow_the_product_of_the_shares(heavy):
    weights = np.append(heavy, np.linspace(1, 2, 19))
    rows, chances = ordered_chances(weights, 2)
    shares = [
        weights[a] / weights.sum() * weights[b] / np.delete(weights, a).sum() for a, b in rows
    ]
    assert rows.tolist() == [list(row) for row in itertools.permutations(range(20), 2)]
    np.testing.assert_allclose(chances, shares)
    drawn = Successive(weights, 2).draw(np.random.default_rng(0), 100_000)
    counts, likely = np.bincount(drawn @ [20, 1], minlength=400)[rows @ [20, 1]], chances > 1e-9
    assert stats.chisquare(counts[likely], 100_000 * chances[likely]).pvalue > 1e-3


def test_chances_in_proportion_stop_at_one():
    np.testing.assert_allclose(proportional(np.array([1, 100, 3, 50.0]), 3), [0.25, 1, 0.75, 1])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("weights=[1, 2]", "3 numbers"),
        ("weights=[1, -2, 3]", "entry 1 is -2"),
        ("weights=[1, 0, 0]", "only 1 of the weights"),
        ("weights=['a', 'b', 'c']", "list of numbers"),
        ("weights='missing.npy'", "cannot read weights"),
        ("inclusion=[0.2, 0.3, 0.5]", "must sum to 2"),
        ("inclusion=[0.2, 0.3, 1.5]", "none may pass 1"),
        ("inclusion=[0.5, 0.5, 1], ordered=True", "Leave out ordered"),
        ("inclusion=[0.5, 0.5, 1], weights=[1, 1, 1]", "Leave out weights"),
    ],
)
def test_bad_weights_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        as_target(f"subset(3, 2, {arguments})")
