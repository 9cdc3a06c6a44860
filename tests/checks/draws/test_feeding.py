"""Chosen uniforms harm neither the calling process nor a correct sampler's name."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import special
from verdicts import audited


def only(check, sampler, target, **options):
    (finding,) = audited(sampler, target, checks=[check], **options).findings
    return finding


def loops_in_compiled_code():
    def draw(rng, n):
        u = rng.random(n)
        return u if u.all() else sum(range(10**15))

    return draw


def test_the_calling_process_is_not_forked_and_may_ignore_its_children(monkeypatch):
    monkeypatch.delattr(os, "fork")
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        finding = only("edge-uniforms", loops_in_compiled_code(), "uniform()", draws=1000)
    finally:
        signal.signal(signal.SIGCHLD, before)
    assert finding.verdict == "note"
    assert "never returns. That happens about once in 2^53" in finding.message


def test_a_worker_that_dies_of_a_chosen_uniform_gives_the_same_finding():
    def draw(rng, n):
        u = rng.random(n)
        return u if u.all() else os._exit(1)

    here, there = (only("edge-uniforms", draw, "uniform()", draws=1000, jobs=j) for j in (1, 2))
    assert "crashes the interpreter" in here.message
    assert there == here


@pytest.mark.skipif(threading.current_thread() is not threading.main_thread(), reason="signals")
@pytest.mark.parametrize(("dtype", "verdict"), [(np.float64, "pass"), (np.float32, "fail")])
def test_a_sampler_that_cannot_travel_is_fed_only_what_could_fail_it(dtype, verdict):
    with ThreadPoolExecutor(1) as pool:

        def draw(rng, n):
            return -np.log(pool.submit(rng.random, n, dtype).result())

        assert only("edge-uniforms", draw, "expon()", draws=1000).verdict == verdict


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("size", [3000, 50_000])
def test_inversion_allows_a_rare_redraw(size, seed):
    gone = np.random.default_rng(seed).integers(1, size - 1)

    def draw(rng, n):
        x = (rng.random(n) * size).astype(int)
        while (again := np.flatnonzero(x == gone)).size:
            x[again] = rng.random(again.size) * size
        return x

    target = {i: 1 for i in range(size) if i != gone}
    finding = only("inversion", draw, target, draws=2**15, seed=seed)
    assert finding.verdict in ("pass", "skipped")


@pytest.mark.parametrize(("tolerance", "verdict"), [(2e-3, "pass"), (5e-4, "fail")])
def test_inversion_respects_the_tolerance(tolerance, verdict):
    def draw(rng, n):
        u = rng.random(n)
        return special.ndtri(u + 1e-3 * np.sin(np.pi * u))

    assert only("inversion", draw, "norm()", tolerance=tolerance).verdict == verdict


def test_an_infinity_is_no_fault_where_the_true_value_overflows():
    """F(1.2, 0.07) exceeds the largest float once in 2^36, but t(0.07) only once in 2^72."""
    assert only("edge-uniforms", "numpy.f(1.2, 0.07)", "f(1.2, 0.07)", draws=4096).verdict == "pass"
    assert only("edge-uniforms", "numpy.standard_t(0.06)", "t(0.06)", draws=4096).verdict == "fail"
