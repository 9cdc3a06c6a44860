import itertools
import random

import numpy as np
import pytest
from scipy import stats
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.checks import arrangements
from rngcheck.checks.arrangements.common.counted import Counted
from rngcheck.checks.calls import Calls, Setting
from rngcheck.numerics.urns import urn_two_sided
from rngcheck.targets import as_target


def shuffles(items):
    return lambda rng, n: rng.permuted(np.tile(np.arange(items), (n, 1)), axis=1)


def swapping(items, steps, partner):
    """Swap each position of `steps` in turn with the one that `partner(rng, i, n)` gives."""

    def draw(rng, n):
        x, rows = np.tile(np.arange(items), (n, 1)), np.arange(n)
        for i in steps:
            j = partner(rng, i, n)
            x[rows, i], x[rows, j] = x[rows, j], x[rows, i]
        return x

    return draw


def subsets(items, k):
    return lambda rng, n: np.argsort(rng.random((n, items)), axis=1)[:, :k]


def sometimes(share, sound, change):
    def draw(rng, n):
        x = sound(rng, n)
        return np.where(rng.random((n, 1)) < share, change(x), x)

    return draw


@pytest.mark.parametrize("items", [2, 3, 8, 52, 300])
def test_numpy_permutation_passes(items):
    assert_passes(lambda rng: rng.permutation(items), f"permutation(n={items})", draws=2048)


@pytest.mark.parametrize(("items", "k"), [(2, 1), (6, 3), (40, 38), (1000, 10), (2**40, 5)])
@pytest.mark.parametrize("ordered", [False, True])
def test_numpy_choice_passes(items, k, ordered):
    def draw(rng):
        return rng.choice(items, k, replace=False, shuffle=ordered)

    assert_passes(draw, f"subset(n={items}, k={k}, ordered={ordered})", draws=2048)


def test_a_list_shuffled_in_place_passes():
    deck, own = list(range(10)), random.Random(1)

    def draw():
        own.shuffle(deck)
        return deck

    assert_passes(draw, "permutation(n=10)")


def test_sorted_subsets_pass_unless_order_counts():
    def draw(rng, n):
        return np.sort(subsets(20, 4)(rng, n), axis=1)

    assert_passes(draw, "subset(n=20, k=4)")
    assert_fails(draw, "subset(n=20, k=4, ordered=True)", "leave out ordered=True")


def test_items_may_be_numbered_from_one_unless_the_target_says_otherwise(tmp_path):
    path = tmp_path / "decks.csv"
    np.savetxt(path, shuffles(6)(np.random.default_rng(0), 5000) + 1, fmt="%d", delimiter=",")
    assert_passes(path, "permutation(n=6)")
    assert_fails(path, "permutation(n=6, start=0)", "not one of the items 0 to 5")


def test_numbering_from_one_that_the_pilot_cannot_show():
    def draw(rng, n):
        return rng.integers(1, 8001, (n, 1))

    assert "items 1 to 8000" in assert_passes(draw, "subset(n=8000, k=1)").findings[0].message
    assert_fails(lambda rng, n: rng.integers(0, 8001, (n, 1)), "subset(n=8000, k=1)", draws=2**17)


@pytest.mark.parametrize("items", [3, 10, 200])
@pytest.mark.parametrize("downward", [False, True])
def test_swapping_with_any_position_is_named(items, downward):
    steps = range(items)[::-1] if downward else range(items)
    draw = swapping(items, steps, lambda rng, i, n: rng.integers(0, items, n))
    assert_fails(draw, f"permutation(n={items})", "swapping every item with any position")


@pytest.mark.parametrize("items", [3, 10, 200])
def test_never_swapping_an_item_with_itself_is_named(items):
    draw = swapping(items, range(items - 1, 0, -1), lambda rng, i, n: rng.integers(0, i, n))
    assert_fails(draw, f"permutation(n={items})", "never swapped with itself")


def test_an_item_left_out_of_the_shuffle_is_named():
    draw = swapping(9, range(7, 0, -1), lambda rng, i, n: rng.integers(0, i + 1, n))
    assert_fails(draw, "permutation(n=9)", "never moves")


def test_drawing_with_replacement_is_named():
    assert_fails(lambda rng, n: rng.integers(0, 1000, (n, 3)), "subset(n=1000, k=3)", "replacement")


def even_only(rng, n):
    return swapping(12, [*range(12)] * 6, lambda rng, i, n: (i + rng.integers(1, 12, n)) % 12)(
        rng, n
    )


def tied_keys(rng, n):
    return np.argsort(rng.integers(0, 256, (n, 20)), axis=1, kind="stable")


def strided(rng, n):
    return (rng.integers(1, 13, (n, 1)) * np.arange(13) + rng.integers(0, 13, (n, 1))) % 13


def relabelled_rotation(rng, n):
    return np.array([0, 4, 2, 7, 1, 9, 3, 8, 5, 6])[
        (np.arange(10) + rng.integers(0, 10, (n, 1))) % 10
    ]


def small_seeds(rng):
    return np.random.default_rng(rng.integers(2**20)).permutation(30)


def carried_over(rng, n):
    x = shuffles(12)(rng, n)
    stale = np.flatnonzero(rng.random(n - 1) < 0.02)
    x[stale + 1] = x[stale][:, [1, 0, *range(2, 12)]]
    return x


def next_free(rng, n):
    x = rng.integers(0, 10, (n, 2))
    x[:, 1] = (x[:, 1] + (x[:, 0] == x[:, 1])) % 10
    return x


def stratified(rng, n):
    return rng.integers(0, 25, (n, 4)) + np.arange(0, 100, 25)


def one_subset_too_rare(rng, n):
    x = subsets(9, 3)(rng, 2 * n + 9)
    return x[(x.sum(axis=1) != 3) | (rng.random(len(x)) < 0.5)][:n]


FAULTS = {
    "validity": (lambda rng, n: shuffles(5)(rng, n) + 0.5, "permutation(n=5)"),
    "item-by-position": (
        swapping(52, range(51, 0, -1), lambda rng, i, n: rng.integers(0, 128, n) % (i + 1)),
        "permutation(n=52)",
    ),
    "inclusion": (subsets(99, 5), "subset(n=100, k=5)"),
    "cycles": (
        sometimes(0.05, shuffles(12), lambda x: np.take_along_axis(x, x, axis=1)),
        "permutation(n=12)",
    ),
    "fixed-points": (sometimes(0.01, shuffles(12), np.sort), "permutation(n=12)"),
    "parity": (even_only, "permutation(n=12)"),
    "pair-order": (sometimes(0.1, shuffles(12), np.sort), "permutation(n=12)"),
    "rises": (lambda rng, n: tied_keys(rng, n), "permutation(n=20)"),
    "adjacency": (next_free, "subset(n=10, k=2)"),
    "followers": (relabelled_rotation, "permutation(n=10)"),
    "halves": (stratified, "subset(n=100, k=4)"),
    "member": (
        lambda rng, n: (rng.integers(0, 2**16, (n, 1)) / 2**16 * 10**7).astype(int),
        "subset(n=10**7, k=1)",
    ),
    "weights": (subsets(6, 2), "subset(n=6, k=2, weights=[5, 5, 5, 5, 5, 6])"),
    "stated-inclusion": (subsets(4, 2), "subset(n=4, k=2, inclusion=[0.48, 0.5, 0.5, 0.52])"),
    "whole-law": (one_subset_too_rare, "subset(n=9, k=3)"),
    "repeated-draws": (small_seeds, "permutation(n=30)"),
    "previous-draw": (carried_over, "permutation(n=12)"),
}


@pytest.mark.parametrize("check", [check.name for check in arrangements.CHECKS])
def test_each_check_finds_a_fault_of_its_kind(check):
    assert_check_fails(check, *FAULTS[check], draws=2**13 if check == "repeated-draws" else 2**16)


def test_a_shuffle_that_is_uniform_only_in_pairs_fails():
    assert_fails(strided, "permutation(n=13)")


def test_whole_law_names_the_rare_draw():
    assert_check_fails("whole-law", one_subset_too_rare, "subset(n=9, k=3)", "(0, 1, 2)")


@pytest.mark.parametrize("spec", ["permutation(n=2)", "permutation(n=7)", "subset(n=9, k=6)"])
def test_the_laws_of_the_counts_agree_with_enumeration(spec):
    target = as_target(spec)
    every = itertools.permutations if target.ordered else itertools.combinations
    rows = np.array(list(every(range(target.n), target.k)))
    context = arrangements.prepare(Setting(target=target, pilot=rows, draws=len(rows)))
    counted = [k for k in arrangements.CHECKS if issubclass(k, Counted) and k.applies(context)]
    for check in (kind(context) for kind in counted):
        values = rows
        if check.name == "previous-draw":
            values = np.stack([np.tile(rows[1], (len(rows), 1)), rows], axis=1).reshape(
                -1, target.k
            )
        measured = check.measure(context.view(Calls(index=0, start=0, values=values)))
        measured = measured[:: len(values) // len(rows)]
        shares = np.bincount(measured, minlength=check.law().size) / len(rows)
        np.testing.assert_allclose(check.law(), shares, atol=1e-14, err_msg=check.name)


def test_the_law_of_rises_in_a_long_shuffle_has_the_known_moments():
    target = as_target("permutation(n=3000)")
    context = arrangements.prepare(Setting(target=target, pilot=np.zeros((1, 3000)), draws=1))
    law, rises = arrangements.Rises(context).law(), np.arange(3000)
    assert law @ rises == pytest.approx(2999 / 2)
    assert law @ (rises - 2999 / 2) ** 2 == pytest.approx(3001 / 12)


@pytest.mark.parametrize(
    ("total", "marked", "taken"), [(50, 20, 45), (1000, 3, 500), (400, 200, 200)]
)
def test_the_urn_bound_is_above_the_exact_tail(total, marked, taken):
    law, seen = stats.hypergeom(total, marked, taken), np.arange(min(marked, taken) + 1)
    exact = np.minimum(1, 2 * np.minimum(law.cdf(seen), law.sf(seen - 1)))
    assert (urn_two_sided(seen, total, marked, taken) >= exact * (1 - 1e-9)).all()


def test_too_few_draws_are_no_pass():
    rows = shuffles(5)(np.random.default_rng(0), 20)
    assert audited(rows, "permutation(n=5)").verdict == "inconclusive"


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("permutation(n=1)", "n must be"),
        ("permutation(n=10**6)", "10,000"),
        ("subset(n=5, k=6)", "k must be"),
        ("subset(n=5, k=5)", "permutation"),
        ("subset(n=5, k=2, ordered='yes')", "ordered must be"),
    ],
)
def test_bad_parameters_are_refused(spec, cause):
    with pytest.raises(InputError, match=cause):
        as_target(spec)


@pytest.mark.parametrize(("items", "rows"), [(49, 2000), (10**4, 600)])
def test_a_stray_zero_among_balls_numbered_from_one_is_blamed(items, rows):
    rng = np.random.default_rng(0)
    balls = np.array([rng.choice(items, 6, replace=False) + 1 for _ in range(rows)])
    balls[[5, 6], 0], balls[123, 2] = items, 0
    balls[[5, 6], 1:] = np.arange(1, 6)
    result = assert_fails(balls, f"subset(n={items}, k=6)", "draw 123 is")
    assert "1 of 2,000 draws invalid" in result.diagnosis or "0 is in 1 draw" in result.diagnosis


def test_a_wrong_law_is_not_reported_as_dependence():
    result = assert_fails(sometimes(0.3, shuffles(12), np.sort), "permutation(n=12)", "input order")
    assert not {"previous-draw", "repeated-draws"} & {found.check for found in result.failures}
    others = [found for found in result.failures if found.message != result.diagnosis]
    assert others
    assert all(found.message.endswith("See fixed-points.") for found in others)


def test_dependence_is_not_reported_as_a_wrong_law():
    def one_swap_on(rng, n):
        decks = shuffles(30)(rng, n)
        for i in np.flatnonzero(np.arange(n) % 8):
            decks[i] = decks[i - 1]
            for a in rng.integers(29, size=3):
                decks[i, [a, 29]] = decks[i, [29, a]]
        return decks

    assert_fails(one_swap_on, "permutation(n=30)", "the draw before", draws=1000)


@pytest.mark.parametrize("items", [5, 12])
def test_a_constant_shuffle_is_named(items):
    constant = np.tile(np.roll(np.arange(items), 1), (500, 1))
    assert_fails(constant, f"permutation(n={items})", "seeded anew")


@pytest.mark.parametrize("spec", ["permutation(n=100)", "subset(n=10**6, k=3)"])
def test_detect_is_honoured(spec):
    target = as_target(spec)
    result = assert_passes(
        lambda rng: rng.choice(target.n, target.k, replace=False), spec, detect=0.1
    )
    assert 0.08 < result.details["probability_error"] <= 0.1


def test_chosen_checks_claim_only_what_they_test():
    result = assert_passes(shuffles(9), "permutation(n=9)", checks=["parity"], draws=500)
    assert "probability_error" not in result.details
