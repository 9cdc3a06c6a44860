"""What a verdict promises, on matrices, points, arrays and lists drawn at random."""

import pytest
import true_verdicts
from random_shapes import random_shape_case


@pytest.mark.parametrize("seed", range(12))
def test_exact_draws_never_fail_and_the_stated_error_never_passes(seed, tmp_path):
    case = random_shape_case(seed, most_draws=1500)
    assert true_verdicts.examine(case, tmp_path)[1] == "", str(case)
