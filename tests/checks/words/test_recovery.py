import numpy as np
import pytest
from one_check import finding

from rngcheck.adapters.plugins import resolve

NOISE = np.random.default_rng(0).integers(2, size=200, dtype=np.uint32)


@pytest.mark.parametrize(
    ("spec", "a", "m", "period"),
    [("randu", 65539, 2**31, 2**29), ("minstd", 16807, 2**31 - 1, 2**31 - 2)],
)
@pytest.mark.parametrize(
    "write",
    [
        pytest.param(lambda x, m: x, id="u32"),
        pytest.param(lambda x, m: x.astype(np.int64), id="integers"),
        pytest.param(lambda x, m: x << 1, id="top"),
        pytest.param(lambda x, m: x << 1 | NOISE, id="top with noise"),
        pytest.param(lambda x, m: x / m, id="floats"),
        pytest.param(lambda x, m: np.round(x / m, 10), id="ten digits"),
    ],
)
def test_200_outputs_name_the_generator(spec, a, m, period, write):
    found = finding("lcg-recovery", write(resolve(spec).create(0).outputs(200), m))
    assert found.verdict == "fail"
    assert [found.details[key] for key in ("a", "c", "m", "period")] == [a, 0, m, period]
    assert len(found.details["nu_squared"]) == 7


@pytest.mark.parametrize(
    ("a", "c", "m"), [(9301, 49297, 233280), (48271, 0, 10**9 + 7), (44485709377909, 0, 2**48)]
)
def test_floats_give_away_any_modulus(a, c, m):
    found = finding("lcg-recovery", resolve(f"lcg({a}, {c}, {m})").create(0).uniforms(200))
    assert [found.details[key] for key in "acm"] == [a, c, m]


def test_a_wide_generator_with_a_fine_lattice_is_a_note():
    outputs = resolve("mcg(a=13891176665706064842, m=2**64-59)").create(0).outputs(200)
    found = finding("lcg-recovery", outputs)
    assert found.verdict == "note"
    assert "x = (13891176665706064842 x) mod (2^64 - 59)" in found.message


def test_a_declared_recurrence_is_a_note():
    found = finding("lcg-recovery", "lcg", 200)
    assert (found.verdict, found.details["c"]) == ("note", 1013904223)


@pytest.mark.parametrize("seed", range(10))
def test_sound_outputs_follow_no_recurrence(seed):
    rng = np.random.default_rng(seed)
    for values in rng.random(200), *(rng.integers(2**bits, size=200) for bits in (4, 8, 32, 63)):
        assert finding("lcg-recovery", values).verdict == "pass"


def test_too_few_outputs_are_skipped():
    assert finding("lcg-recovery", "randu", 10).verdict == "skipped"
