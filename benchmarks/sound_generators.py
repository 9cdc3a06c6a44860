"""Audit sound generators many times, and count failures, notes and small p-values.

python benchmarks/sound_generators.py [--runs 500] [--battery standard] [--first-seed 0]
"""

import argparse
import itertools
import sys
from collections import Counter, defaultdict

import numpy as np

from rngcheck.engine.one_subject import run_subject
from rngcheck.numerics.bounds import binomial_at_least
from rngcheck.subjects.generator import GeneratorSubject
from rngcheck.subjects.options import Options

GENERATORS = ("pcg64dxsm", "philox", "sfc64")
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


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--battery", default="standard")
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    spoken, p_values = Counter(), defaultdict(list)
    for run, name in zip(range(1, arguments.runs + 1), itertools.cycle(GENERATORS)):
        options = Options(battery=arguments.battery, seed=arguments.first_seed + run - 1)
        result = run_subject(GeneratorSubject(name=name, generator=name, options=options))
        for finding in result.findings:
            if finding.p_value is not None:
                p_values[finding.check].append(finding.p_value)
            if finding.verdict in ("fail", "note"):
                spoken[finding.verdict] += 1
                print(f"{finding.check}: {finding.message}\n  {result.reproduce}", flush=True)
        if run % REPORT_EVERY == 0 or run == arguments.runs:
            report(run, spoken, p_values)
    return bool(spoken)


if __name__ == "__main__":
    sys.exit(main())
