"""A small seeded run of the benchmark of stated power."""

import pytest
import stated_power


@pytest.mark.parametrize("kind", stated_power.KINDS)
def test_exact_subjects_never_fail_and_the_stated_error_never_passes(kind):
    subjects = 4 if kind == "generators" else 10
    verdicts, wrong = stated_power.tried(kind, range(subjects))
    assert wrong == []
    assert verdicts["planted", "fail"] >= subjects // 3
