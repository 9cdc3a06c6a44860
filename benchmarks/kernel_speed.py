"""How long does the audit of a batched NumPy kernel take, beside its steps and a plain audit?

    python benchmarks/kernel_speed.py [--runs 4194304]

The exit code is 1 if it takes over twice those two together, or if its memory grows with the runs.
"""

import argparse
import sys
import time
import tracemalloc

import numpy as np
from scipy import stats

import rngcheck
from rngcheck import mcmc

STEPS, BATCH = 5, 1024
PAIR = stats.multivariate_normal(cov=[[1, 0.8], [0.8, 1]])


def walk(rng, xs):
    ys = xs + 2 * rng.standard_normal(len(xs))
    return np.where(np.log(rng.random(len(xs))) < (xs**2 - ys**2) / 2, ys, xs)


def sweep(rng, xs):
    a = 0.8 * xs[:, 1] + 0.6 * rng.standard_normal(len(xs))
    return np.column_stack([a, 0.8 * a + 0.6 * rng.standard_normal(len(xs))])


CASES = {
    "random walk": (walk, "norm()", lambda rng, n: rng.standard_normal(n)),
    "Gibbs sweep": (sweep, PAIR, lambda rng, n: PAIR.rvs(n, random_state=rng)),
}


def seconds(work, *arguments, **options):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work(*arguments, **options)
        times.append(time.perf_counter() - start)
    return min(times)


def bare_steps(step, draw, runs):
    rng = np.random.default_rng(0)
    xs = draw(rng, BATCH)
    for _ in range(STEPS * runs // BATCH):
        xs = step(rng, xs)


def peak_megabytes(kernel, target, runs):
    tracemalloc.start()
    rngcheck.audit(kernel, target, draws=runs, jobs=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=2**22)
    runs, wrong = parser.parse_args().runs, False
    for name, (step, target, draw) in CASES.items():
        kernel = mcmc.kernel(step, steps=STEPS)
        whole = seconds(rngcheck.audit, kernel, target, draws=runs, jobs=1)
        plain = seconds(rngcheck.audit, draw, target, draws=runs, jobs=1)
        steps = seconds(bare_steps, step, draw, runs)
        small, large = (peak_megabytes(kernel, target, n) for n in (runs, 4 * runs))
        ratio = whole / (steps + plain)
        print(
            f"{name}: {whole:.2f} s, against {steps:.2f} s of steps and {plain:.2f} s of a plain "
            f"audit: {ratio:.2f} times. Peak {small:.0f} MiB, and {large:.0f} at four times the "
            "runs."
        )
        wrong |= ratio > 2 or large > 1.5 * small
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main())
