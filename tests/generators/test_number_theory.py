import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rngcheck.generators.congruence import Congruence
from rngcheck.generators.recovery import recover
from rngcheck.generators.spectral import spectral_test

quick = settings(derandomize=True, deadline=None, max_examples=300)


@st.composite
def congruences(draw, moduli):
    m = draw(moduli)
    a, c, seed = (draw(st.integers(0, m - 1)) for _ in range(3))
    return Congruence(a, c, m, seed)


def states(g, n):
    step = itertools.accumulate(range(n), lambda x, _: (g.a * x + g.c) % g.m, initial=g.seed)
    return list(step)


def iterated(g):
    first = {}
    for i, x in enumerate(states(g, g.m)):
        if x in first:
            return i - first[x], first[x]
        first[x] = i
    raise AssertionError


@quick
@given(congruences(st.integers(2, 3000) | st.sampled_from([2**11, 3**7, 2**4 * 3**3 * 5])))
def test_period_and_jump_ahead_agree_with_plain_iteration(g):
    assert (g.period, g.pre_period) == iterated(g)
    assert [g.state_after(n) for n in range(40)] == states(g, 39)


def test_a_condition_fails_exactly_when_the_period_is_short():
    for m in range(2, 25):
        for a, c, seed in itertools.product(range(1, m), range(m), (1, m - 1)):
            g = Congruence(a, c, m, seed)
            assert (g.failing_condition() is None) == (iterated(g)[0] == (m if c else m - 1)), g


@pytest.mark.parametrize(
    ("g", "period", "condition"),
    [
        (Congruence(16807, 0, 2**31 - 1, 1), 2**31 - 2, None),
        (Congruence(2, 0, 2**31 - 1, 1), 31, "not a primitive root"),
        (Congruence(65539, 0, 2**31, 1), 2**29, "no multiplier does better"),
        (Congruence(65539, 0, 2**31, 4), 2**27, "the seed and m share the factor 4"),
        (Congruence(9, 0, 2**31, 1), 2**28, "less than the greatest order"),
        (Congruence(5, 1, 2**128, 0), 2**128, None),
        (Congruence(5, 2, 2**32, 0), 2**31, "c and m share the factor 2"),
        (Congruence(3, 1, 2**32, 0), 2**31, "4 divides m but not a - 1"),
        (Congruence(5, 1, 10**4, 0), 16, "the prime 5 divides m but not a - 1"),
    ],
)
def test_known_periods(g, period, condition):
    assert g.period == period
    assert condition in g.failing_condition() if condition else g.failing_condition() is None


@pytest.mark.parametrize(
    ("a", "m", "nu_squared"),
    [
        (16807, 2**31 - 1, [282475250, 408197, 21682, 4439, 895]),
        (48271, 2**31 - 1, [1990735345, 1433881, 47418, 4404, 1402]),
        (69069, 2**32, [4243209856, 2072544, 52804, 6990, 242]),
    ],
)
def test_published_spectral_lengths(a, m, nu_squared):
    assert [planes.nu_squared for planes in spectral_test(a, m)[:5]] == nu_squared


@settings(quick, max_examples=40)
@given(congruences(st.integers(2, 200)))
def test_spectral_lengths_agree_with_exhaustive_search(g):
    for planes in spectral_test(g.a, g.m)[:4]:
        reach = math.isqrt(planes.nu_squared)
        lengths = [
            sum(x * x for x in h)
            for h in itertools.product(range(-reach, reach + 1), repeat=planes.dimension)
            if any(h) and sum(x * g.a**i for i, x in enumerate(h)) % g.m == 0
        ]
        assert planes.nu_squared == min(lengths)


@settings(quick, max_examples=40)
@given(congruences(st.integers(2, 2**128) | st.just(2**128)))
def test_each_normal_is_a_relation_within_hermites_bound(g):
    for planes in spectral_test(g.a, g.m):
        assert sum(h * g.a**i for i, h in enumerate(planes.normal)) % g.m == 0
        assert 0 < planes.merit(g.m) <= 1 + 1e-9


@quick
@given(congruences(st.integers(2, 2**128) | st.integers(4, 128).map(lambda k: 2**k)))
def test_what_is_recovered_gives_the_outputs(g):
    outputs = states(g, 199)
    if found := recover(outputs):
        assert [x * math.gcd(*outputs) for x in states(found, 199)] == outputs


@pytest.mark.parametrize(
    "g",
    [
        Congruence(65539, 0, 2**31, 1),
        Congruence(2**30 + 65539, 0, 2**31, 12345),
        Congruence(16807, 0, 2**31 - 1, 1),
        Congruence(1664525, 1013904223, 2**32, 0),
        Congruence(31415821, 1, 10**8, 1234567),
        Congruence(1, 2654435769, 2**32, 1),
        Congruence(0x2360ED051FC65DA44385DF649FCCF645, 1, 2**128, 7),
    ],
    ids=str,
)
def test_parameters_are_recovered(g):
    assert recover(states(g, 199)) == g


def test_a_counter_or_one_wrong_output_is_no_recurrence():
    outputs = states(Congruence(16807, 0, 2**31 - 1, 1), 199)
    assert recover(list(range(200))) is None
    assert recover([*outputs[:-1], outputs[-1] + 1]) is None
