"""Labels, ids and tokens are judged by rank, and a failure names the slip that fits."""

import re

import numpy as np
import pytest
from scipy.special import softmax
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck.checks import categories, draws
from rngcheck.targets import categorical, from_table, tokens

LOGITS = np.random.default_rng(7).normal(0, 3, 3000)
P = softmax(LOGITS)
OF_NUMBERS = r"invers(e|ts)|uniform|\btails?\b|float|above|below|between|from \d+ to"


def drawn(weights, n=2**16, seed=0):
    return np.random.default_rng(seed).choice(len(weights), n, p=weights / np.sum(weights))


def sampler(weights):
    ends = np.cumsum(weights)
    return lambda rng, n: ends.searchsorted(rng.random(n) * ends[-1], "right")


def top_k(p, k):
    return np.where(np.argsort(np.argsort(-p, kind="stable")) < k, p, 0)


def top_p(p, share, past=0):
    return top_k(p, np.searchsorted(np.cumsum(np.sort(p)[::-1]), share * p.sum()) + 1 + past)


def min_p(p, share):
    return np.where(p >= share * p.max(), p, 0)


def warmed(temperature):
    return softmax(LOGITS / temperature)


NUCLEUS = {"temperature": 0.8, "top_p": 0.9}
SECOND = np.argsort(-LOGITS)[1]


@pytest.mark.parametrize(
    ("weights", "options", "saying"),
    [
        (top_p(warmed(0.8), 0.9, -1), NUCLEUS, "top-p that drops the token which crosses it"),
        (top_p(warmed(0.8), 0.9, 1), NUCLEUS, "top-p that keeps one token after"),
        (top_p(P, 0.9) ** 1.25, NUCLEUS, "another order: top-p, then temperature"),
        (warmed(0.8), NUCLEUS, "no top-p at all"),
        (top_k(warmed(0.8), 20), NUCLEUS, "Is there a top-k of 20"),
        (top_p(warmed(0.6), 0.9), NUCLEUS, "a temperature of 0.6"),
        (top_k(P, 39), {"top_k": 40}, "top_k=39. Is top-k off by one?"),
        (top_k(P, 41), {"top_k": 40}, "(rank 41), beyond the cut of top-k. The draws fit top_k=41"),
        (top_k(top_p(P, 0.6), 40), {"top_k": 40, "top_p": 0.6}, "top-p, then top-k"),
        (top_p(min_p(P, 0.05), 0.7), {"top_p": 0.7, "min_p": 0.05}, "min-p, then top-p"),
        (warmed(0.81), {"temperature": 0.9}, "Is the temperature applied twice?"),
        (P, {"temperature": 0.9}, "Is the temperature ignored?"),
        (warmed(1 / 0.7), {"temperature": 0.7}, "multiplied by the temperature"),
        (softmax(P), {}, "softmax applied twice"),
        (np.append(0, P), {}, "just after the right one. Off by one?"),
        (np.sort(P)[::-1], {}, "Is a rank returned in place of the id?"),
        (top_k(P, 1), {}, "constant: each is"),
        (np.diff(np.ceil(np.cumsum(P) * 2**10), prepend=0), {}, "about 10 bits"),
        (P * (np.arange(P.size) < 2048), {}, "whose id has bit 11 set"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_slip_is_named(weights, options, saying):
    assert_fails(drawn(weights), tokens(LOGITS, **options), saying)


def test_a_running_sum_in_single_precision_is_named():
    p = np.append([0.3, 0.25], np.tile([1.7e-5] + [2.5e-8] * 3, 25_000))
    p /= p.sum()
    steps = np.diff(np.cumsum(p, dtype="f4"), prepend=np.float32(0)).astype(float)
    assert_fails(drawn(steps), categorical(p), "a running sum in float32", checks=["tails"])


def test_a_masked_token_fails_whatever_the_tolerance():
    masked = np.where(np.arange(P.size) == SECOND, -np.inf, LOGITS)
    assert_fails(drawn(P), tokens(masked), f"token {SECOND}, masked by the logits", tolerance=0.2)
    assert_fails(np.append(drawn(P), 3000), categorical(P), "not among the 3,000 ids")
    assert_fails(np.append(drawn(P), np.nan), categorical(P), "is NaN")


@pytest.mark.parametrize("seed", range(4))
def test_no_slip_is_named_for_noise(seed):
    noisy = P * np.random.default_rng(seed).lognormal(0, 0.3, P.size)
    result = assert_fails(drawn(noisy), tokens(LOGITS, top_k=3000))
    assert not any(finding.details.get("near_miss") for finding in result.findings)


def test_dependence_is_not_taken_for_a_wrong_law():
    result = assert_fails(np.repeat(drawn(P, 2**15), 2), categorical(P), "at lag 1")
    assert not re.search(OF_NUMBERS, " ".join(f.message for f in result.failures))


@pytest.mark.parametrize("kind", [int, str, lambda i: (i, i % 2)])
def test_the_rarest_are_one_cell_and_no_finding_speaks_of_numbers(kind):
    p = np.random.default_rng(1).permutation(np.arange(1.0, 5001) ** -1.2)
    labels, draw = [kind(i) for i in range(p.size)], sampler(top_k(p, 4500))
    table = np.array(labels)
    result = assert_fails(
        lambda rng, n: table[draw(rng, n)], dict(zip(labels, p, strict=True)), draws=2**14
    )
    assert re.match(r"no draw of the 5\d\d rarest", result.diagnosis)
    spoken = [f.message for f in result.findings if f.check != "edge-uniforms"]
    assert not re.search(OF_NUMBERS, " ".join([result.diagnosis, *spoken]))


def test_a_table_of_real_numbers_is_pooled_by_rank_too():
    p = np.random.default_rng(1).permutation(np.arange(1.0, 5001) ** -1.2)
    table = from_table(np.arange(p.size) / 8, p)
    assert_check_fails("rarity", drawn(top_k(p, 4500)) / 8, table, "rarest values")
    assert_passes(drawn(p) / 8, table)


WOBBLED = P * np.random.default_rng(2).choice([0.7, 1.3], P.size)


@pytest.mark.parametrize(
    ("check", "weights", "saying"),
    [
        ("ks", warmed(0.9), "likeliest tokens, where the target has"),
        ("moments", warmed(0.98), "likely tokens are drawn too often"),
        ("tails", top_k(P, 1000), "no draw of the 2,00"),
        ("cells", P * (np.arange(P.size) != SECOND), f"no draw of token {SECOND} (rank 2)"),
        ("chi-square", WOBBLED, "do not fit"),
        ("combs", WOBBLED, "scatter too much"),
        ("residues", P * (np.arange(P.size) % 16 != 5), "remainder 5 modulo 16"),
        ("inversion", warmed(0.99), "a probability that is off by"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_check_fails_its_fault_and_passes_without(check, weights, saying):
    assert_check_fails(check, sampler(weights), categorical(P), saying, draws=2**17)
    assert_passes(sampler(P), categorical(P), checks=[check], draws=2**14)


def test_every_check_on_numbers_keeps_its_name():
    names = [{kind.name for kind in family.CHECKS} for family in (draws, categories)]
    assert names[0] - names[1] == {"rarity"}


def test_few_rolls_of_a_loaded_die_and_modulo_bias():
    counts = np.random.default_rng(0).permutation([18, 2] * 10)
    rolls = np.random.default_rng(1).permutation(np.repeat(range(20), counts))
    assert_fails(rolls, dict.fromkeys(range(20), 1))
    assert_fails(drawn(np.ones(256)) % 100, dict.fromkeys(range(100), 1), "modulo bias")


TIED = np.array([3.0, 2, 1, 1, 1, 0])


@pytest.mark.parametrize("kept", [[0, 1, 2], [0, 1, 4], [0, 1, 2, 3, 4]])
def test_either_side_of_a_tie_passes(kept):
    weights = np.exp(TIED) * np.isin(range(6), kept)
    assert_passes(drawn(weights, 20_000), tokens(TIED, top_k=3))


@pytest.mark.parametrize("factors", [[1, 1, 0, 0, 0, 0], [1, 1, 2, 0, 0, 0], [1, 1, 1, 0.5, 0, 0]])
def test_a_tie_excuses_nothing_else(factors):
    assert_check_fails("cut", drawn(np.exp(TIED) * factors), tokens(TIED, top_k=3), "at the cut")


def test_either_side_of_a_cut_that_is_hit_exactly_passes():
    p = np.array([0.5, 0.3, 0.1, 0.06, 0.04])
    for kept, verdict in enumerate(["fail", "fail", "pass", "pass", "fail"], 1):
        result = audited(drawn(top_k(p, kept), 5000), tokens(np.log(p), top_p=0.9))
        assert result.verdict == verdict
    assert_passes(np.ones(500, int), tokens([2, 2, 1], temperature=0))


def in_single_precision(logits, temperature, top_k, top_p, min_p):
    """Each cut as a threshold, with top-p summed from the rarest token up."""
    z = logits.astype("f4") / np.float32(temperature)
    z[z < np.sort(z)[-min(top_k, z.size)]] = -np.inf
    rising = np.argsort(z)
    z[rising[:-1][np.cumsum(softmax(z[rising]))[:-1] <= 1 - top_p]] = -np.inf
    z[softmax(z) < min_p * softmax(z).max()] = -np.inf
    return softmax(z).astype(float)


@pytest.mark.parametrize("seed", range(24))
def test_right_samplers_drawn_at_random_pass_and_would_show_what_they_claim(seed):
    rng = np.random.default_rng(seed)
    logits = rng.normal(rng.choice([0, -90]), rng.uniform(0.5, 4), int(10 ** rng.uniform(1, 3.7)))
    logits = [logits, logits.astype("f2"), logits.round(1)][seed % 3]
    options = {
        "temperature": rng.choice([0.3, 0.8, 1, 1.5]),
        "top_k": rng.choice([5, 50, 10**6]),
        "top_p": rng.choice([0.5, 0.95, 0.999, 1]),
        "min_p": rng.choice([0, 0, 0.01]),
    }
    weights, target = in_single_precision(logits, **options), tokens(logits, **options)
    claimed = assert_passes(drawn(weights, 20_000, seed), target).details["rarest_detectable"]
    if claimed and np.count_nonzero(weights) > 1:
        weights[int(claimed["name"])] = 0
        assert_fails(drawn(weights, 20_000, seed), target)


def test_a_tolerance_excuses_shape_only():
    error = abs(warmed(0.95) - P).sum() / 2
    result = assert_passes(drawn(warmed(0.95)), categorical(P), tolerance=1.05 * error)
    least, most = result.details["cdf_error_bounds"]
    assert 0 < least < error < most
    assert_fails(drawn(warmed(0.95)), categorical(P), tolerance=error / 2)
    assert_fails(drawn(WOBBLED), categorical(P), tolerance=0.05)
    assert_fails(np.repeat(drawn(P, 2**14), 2), categorical(P), "lag 1", tolerance=0.2)


def test_a_table_of_whole_numbers_keeps_its_cdf_and_its_rounding():
    table = dict.fromkeys(range(100), 1)
    assert_passes(drawn(np.tile([1.5, 0.5], 50)), table, tolerance=0.006)
    values = np.array([5, 2049, 9001])
    assert_passes(values[drawn(np.ones(3), 2000)].astype("f2"), dict.fromkeys(values.tolist(), 1))
