import numpy as np
import pytest
from one_check import finding
from scipy import stats


def words(seed, n=2**18):
    return np.random.default_rng(seed).integers(0, 2**32, n, dtype=np.uint32)


@pytest.mark.parametrize("generator", ["pcg64", "minstd"])
def test_a_generator_finds_the_four_answers(generator):
    found = finding("monte-carlo", generator, draws=2**20)
    assert found.verdict == "pass"
    assert found.message.count(" gives ") == 4


def test_single_bytes_pass():
    assert finding("monte-carlo", words(0).view(np.uint8)).verdict == "pass"


def test_words_that_come_in_equal_pairs_fail():
    found = finding("monte-carlo", np.repeat(words(0), 2))
    assert found.verdict == "fail"
    assert "the mean distance in a square gives" in found.message


def test_words_that_never_enter_the_disc_fail_and_do_not_hang():
    assert finding("monte-carlo", np.append(words(1, 99), words(0) | 3 << 30)).verdict == "fail"


def test_p_values_of_sound_words_are_not_too_small():
    p = [finding("monte-carlo", words(seed, 8192)).p_value for seed in range(100)]
    assert stats.kstest(p, "uniform", alternative="greater").pvalue > 0.01
