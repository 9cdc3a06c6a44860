import re
import subprocess
import sys

import pytest

PROJECT = """
import rngcheck
from scipy import stats

def test_right():
    rngcheck.assert_distribution(lambda rng, n: rng.gamma(2.5, 2, n), stats.gamma(2.5, scale=2))

def test_wrong(rngcheck):
    rngcheck.assert_distribution(lambda rng, n: rng.gamma(2.5, 1 / 2, n), "gamma(2.5, scale=2)")
"""


@pytest.mark.parametrize("workers", ["2", "0"])
def test_one_right_and_one_wrong_sampler_give_one_report(pytester, workers):
    pytester.makepyfile(test_samplers=PROJECT)
    options = ["--rngcheck-html=out/report.html", "--rngcheck-battery=quick", "--rngcheck-seed=5"]
    run = pytester.runpytest_subprocess("-n", workers, *options)
    run.assert_outcomes(passed=1, failed=1)
    output = run.stdout.str()
    assert "Is a rate confused with a scale?" in output
    assert "battery='quick', seed=5" in output
    assert "api.py" not in output
    assert "2 subjects audited with --rngcheck-seed 5" in output
    assert "any false alarm in this run is at most 2e-06" in output
    report = (pytester.path / "out" / "report.html").read_text()
    assert "test_right" in report
    assert "test_wrong" in report


def test_workers_share_a_random_seed_and_start_no_pool(pytester):
    pytester.makepyfile(
        """
        import multiprocessing, pytest

        @pytest.mark.parametrize("copy", range(2))
        def test_seed(rngcheck, rngcheck_seed, copy):
            def draw(rng, n):
                assert not multiprocessing.active_children()
                return 2 * rng.random(n)

            result = rngcheck.audit(draw, "uniform()", battery="deep", checks=["support"])
            assert "above the greatest" in result.subjects[0].diagnosis
            assert result.seed == rngcheck_seed
            open(f"seed-{result.seed}", "w").close()
        """
    )
    run = pytester.runpytest_subprocess("-n", "2", "--rngcheck-seed=random")
    run.assert_outcomes(passed=2)
    (seed,) = (path.name.removeprefix("seed-") for path in pytester.path.glob("seed-*"))
    assert re.search(rf"--rngcheck-seed {seed}\b", run.stdout.str())


def test_a_bad_seed_is_a_usage_error(pytester):
    run = pytester.runpytest_subprocess("--rngcheck-seed=x")
    assert run.ret == pytest.ExitCode.USAGE_ERROR
    assert "whole number or 'random'" in run.stderr.str()


def test_loading_it_imports_neither_numpy_nor_scipy():
    code = "import sys, rngcheck.pytest_plugin; print({'numpy', 'scipy'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
