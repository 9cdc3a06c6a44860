import numpy as np
import pytest
from one_check import finding

from rngcheck.checks.words.period import Landmarks


def sound(n, bits=32, seed=0):
    return np.random.default_rng(seed).integers(2**bits, size=n, dtype=np.uint32)


def rho(lead, period, total, bits=32):
    """A stream that enters a cycle after `lead` outputs."""
    tail, cycle = sound(lead, bits, 1), sound(period, bits, 2)
    tail[-1:] = cycle[-1] ^ 1
    return np.concatenate([tail, np.resize(cycle, total - lead)])


@pytest.mark.parametrize(
    ("spec", "draws", "verdict", "period", "pre_period", "words"),
    [
        ("minstd", 1_000, "pass", 2**31 - 2, 0, "exactly 2,147,483,646"),
        ("lcg(a=5, c=1, m=2**10)", 2**10, "pass", 2**10, 0, "the most for this modulus"),
        ("lcg(a=5, c=1, m=2**10)", 2**10 + 1, "fail", 2**10, 0, "too short"),
        ("mcg(a=2, m=2**31-1)", 1_000, "fail", 31, 0, "not a primitive root"),
        ("lcg(a=6, c=1, m=2**20, seed=0)", 1_000, "fail", 1, 20, "Hull-Dobell"),
    ],
)
def test_a_congruential_period_is_exact(spec, draws, verdict, period, pre_period, words):
    found = finding("period", spec, draws)
    assert found.verdict == verdict
    assert (found.details["period"], found.details["pre_period"]) == (period, pre_period)
    assert words in found.message


@pytest.mark.parametrize(
    ("lead", "period", "total", "bits"),
    [
        (0, 50, 200, 32),
        (700, 1, 2_000, 32),
        (1_234, 5_678, 9_000, 8),
        (100, 3_000, 9_000, 2),
        (0, 2**20, 2**20 + 100, 32),
        (0, 3_000_017, 3_100_000, 32),
        (1_500_000, 777, 2**21, 32),
    ],
)
def test_a_cycle_and_its_pre_period_are_found(lead, period, total, bits):
    found = finding("period", rho(lead, period, total, bits))
    assert (found.verdict, found.details) == ("fail", {"period": period, "pre_period": lead})


def test_a_cycle_longer_than_a_block_is_found_after_a_pre_period():
    found = finding("period", rho(1_200_000, 1_300_021, 2**22))
    assert (found.verdict, found.details["period"]) == ("fail", 1_300_021)


def test_repeated_values_and_stretches_are_no_cycle():
    values = sound(2**21 + 5_000)
    values[::1_000] = values[0]
    values[5_000:5_100] = values[:100]
    values[20_000:23_000] = values[1_500_000:1_503_000] = 0
    found = finding("period", values)
    assert (found.verdict, found.details["period"]) == ("pass", None)
    assert found.details["lower_bound"] == values.size - 8


@pytest.mark.parametrize("bits", [2, 8, 32])
def test_sound_narrow_outputs_have_no_cycle(bits):
    assert finding("period", sound(2**20, bits)).verdict == "pass"


def test_a_plug_in_with_an_awkward_modulus_is_searched():
    def small(seed):
        while True:
            yield (seed := (9301 * seed + 49297) % 233280)

    small.modulus = 233280
    assert finding("period", small, 300_000).details["period"] == 233280


def test_landmarks_stay_few_and_still_meet_a_long_cycle():
    marks = np.random.default_rng(0).random(3_000).tolist()
    total = Landmarks({})
    for place, mark in enumerate(marks * 2):
        total += Landmarks({(mark,): place})
        assert len(total.places) <= 1_024
    assert total.shortest == 3_000
