"""Audit sound generators many times, and count failures, notes and small p-values.

    python benchmarks/sound_generators.py [--runs 500] [--battery standard] [--first-seed 0]

The generators take turns, and so do the widths at which their bytes are read as words.
"""

import argparse
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import rngcheck
from rngcheck.checks.batteries import BATTERIES
from rngcheck.numerics.bounds import binomial_at_least

GENERATORS = (np.random.PCG64DXSM, np.random.Philox, np.random.SFC64)
WIDTHS = (np.uint8, np.uint16, np.uint32, np.uint64)
LEVELS = (0.5, 0.1, 0.01, 0.001)
REPORT_EVERY = 50


def report(runs, spoken, p_values):
    """Print the share of each check's p-values at or below each level, which should not pass it."""
    print(f"\n{runs} audits: {spoken['fail']} failures, {spoken['note']} notes")
    print(f"{'check':22}" + "".join(f"{f'p<={level}':>10}" for level in LEVELS) + f"{'least':>10}")
    for check, values in p_values.items():
        counts = np.array([np.sum(np.array(values) <= level) for level in LEVELS])
        excess = binomial_at_least(counts, len(values), LEVELS).min() < 1e-5
        shares = "".join(f"{count / len(values):10.3f}" for count in counts)
        print(f"{check:22}{shares}{min(values):10.1e}{'  too many' * bool(excess)}", flush=True)


def audit(seed, battery):
    generator, width = GENERATORS[seed % len(GENERATORS)], WIDTHS[seed % len(WIDTHS)]
    words = generator(seed).random_raw(BATTERIES[battery].generator_bytes // 8).view(width)
    (result,) = rngcheck.audit(words, battery=battery, seed=seed, jobs=1).subjects
    assert (result.draws, result.details["bits"]) == (
        words.size,
        8 * words.itemsize,
    ) or result.failures
    return f"{generator.__name__}({seed}) as {width.__name__}", result.findings


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--battery", default="standard", choices=["quick", "standard"])
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.runs)
    spoken, p_values = Counter(), defaultdict(list)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        results = pool.map(partial(audit, battery=arguments.battery), seeds)
        for run, (name, findings) in enumerate(results, 1):
            for finding in findings:
                if finding.p_value is not None:
                    p_values[finding.check].append(finding.p_value)
                if finding.verdict in ("fail", "note"):
                    spoken[finding.verdict] += 1
                    print(f"{name}: {finding.check}: {finding.message}", flush=True)
            if run % REPORT_EVERY == 0 or run == arguments.runs:
                report(run, spoken, p_values)
    return bool(spoken)


if __name__ == "__main__":
    sys.exit(main())
