import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rngcheck.numerics.digits import find_precision
from rngcheck.numerics.precision import BFLOAT16, FLOAT16, FLOAT32, Precision, parse_precision

NUMBERS = st.floats(-6e4, 6e4)


@given(NUMBERS)
def test_rounding_to_a_type_is_numpys(x):
    for kind in (FLOAT16, FLOAT32):
        assert kind.nearest(np.array(x)) == np.array(x).astype(kind.name)


def test_rounding_to_bfloat16_is_that_of_ml_dtypes():
    types = pytest.importorskip("ml_dtypes")
    x = np.random.default_rng(0).lognormal(0, 20, 1000).astype("f4")
    assert np.array_equal(BFLOAT16.nearest(x.astype(float)), x.astype(types.bfloat16).astype(float))


@settings(max_examples=300)
@given(NUMBERS, st.sampled_from(["float16", "float32"]), st.sampled_from(["3g", "6g", "2f", "0f"]))
def test_a_stored_value_is_within_its_error_of_the_true_one(x, kind, form):
    precision = parse_precision(f"{kind},{form}")
    stored = float(f"%.{form}" % np.array(x).astype(kind))
    assert abs(stored - x) <= precision.error(stored)
    assert parse_precision(f"{precision.type.name} {precision.spec}") == precision


def printed(values, form, **known):
    cells = [form % value for value in values]
    return find_precision(np.array(cells, float), data=True, text=True, cells=cells[:300], **known)


def test_single_precision_printed_with_g_is_both():
    x = np.random.default_rng(0).gamma(0.05, size=20_000)
    single, double = printed(x.astype("f4"), "%g"), printed(x, "%g")
    assert (single.type, single.digits) == (FLOAT32, 6)
    assert (double.type.name, double.digits) == ("float64", 6)


def test_large_counts_are_rounded_only_if_they_were_printed_so():
    x = np.random.default_rng(0).poisson(5e6, 2000)
    assert printed(x, "%g", whole=True).last_digit(5e6) == 10
    assert printed(x // 10 * 10, "%d", whole=True).last_digit(5e6) == 1


def test_r_prints_large_numbers_whole_unless_seven_digits_are_shorter():
    x = np.random.default_rng(0).normal(1e8, 500, 5000)
    assert printed(x, "%.0f").last_digit(1.1e8) == 1
    assert printed(np.where(abs(x - 1e8 - 22) < 27, 1e8, x), "%.0f").last_digit(1.1e8) == 100


def test_one_small_outlier_does_not_sharpen_the_other_values():
    x = np.append(np.full(500, -1.438), -0.987)
    found = printed(x, "%.3g", quartiles=(-1.4381, -1.438, -1.4379))
    assert found.last_digit(1.44) == pytest.approx(0.01)


def test_a_guess_that_would_leave_no_power_is_not_believed():
    constant, quartiles = np.full(100, 1000.0), (966, 1000, 1034)
    assert find_precision(constant, data=True, quartiles=quartiles) == Precision()
    assert printed(constant, "%.2f", quartiles=quartiles).last_digit(1000) == pytest.approx(0.01)
    assert printed(constant, "%.1g", quartiles=quartiles).last_digit(1000) == 1000
