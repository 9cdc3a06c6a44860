"""Are p-values uniform or conservative on sound subjects, and do whole audits keep to alpha?

    python benchmarks/calibration.py [--runs 10000] [--audits 2000] [FAMILY ...]

Each family's cases are run in turn, on seeds 0, 1, 2, ..., until every check has given that many
p-values. The exit code is 1 if small p-values, or failures, are significantly too common.
"""

import argparse
import os
import runpy
import sys
from collections import defaultdict
from pathlib import Path

from rngcheck.core.cpu import fast_sort_environment

os.environ.update(fast_sort_environment())

import numpy as np
from scipy import stats

import rngcheck

CASES = Path(__file__).with_name("calibration_cases")
FAMILIES = sorted(path.stem for path in CASES.glob("*.py"))
LEVELS = (0.001, 0.01, 0.1, 0.5)
# Some hundreds of counts are looked at, and one in 100,000 may be this extreme by chance.
SURPRISING = 1e-5

WHOLE_AUDITS = (
    ("numpy.standard_normal()", "norm()"),
    ("numpy.gamma(0.3)", "gamma(0.3)"),
    ("numpy.poisson(5)", "poisson(5)"),
    ("numpy.binomial(1, 1e-4)", "bernoulli(1e-4)"),
    ("numpy.integers(10**9)", "randint(0, 10**9)"),
    ("exponential", None),
    ("beta_box", None),
    ("table_alias", None),
)


def p_values(family, runs):
    """Each check's p-values, by case."""
    cases = runpy.run_path(str(CASES / f"{family}.py"))["CASES"]
    found = defaultdict(lambda: defaultdict(list))
    seed = 0
    while cases:
        for label, case in list(cases.items()):
            findings = [f for f in case(seed).findings if f.p_value is not None]
            for finding in findings:
                found[finding.check][label].append(finding.p_value)
            if all(sum(map(len, found[f.check].values())) >= runs for f in findings):
                del cases[label]
        seed += 1
    return found


def too_common(hits, runs, level):
    return stats.binom.sf(hits - 1, runs, level) < SURPRISING


def miscalibrated(by_case):
    """The cases, and the whole, in which small p-values are too common."""
    groups = {**by_case, "all": np.concatenate(list(by_case.values()))}
    return [
        label
        for label, p in groups.items()
        if any(too_common(np.sum(np.less_equal(p, level)), len(p), level) for level in LEVELS)
    ]


def whole_audits(runs, alpha=0.01):
    """How many quick audits of sound samplers do not pass under `strict`."""
    return sum(
        not rngcheck.audit(
            *WHOLE_AUDITS[seed % len(WHOLE_AUDITS)],
            battery="quick",
            alpha=alpha,
            strict=True,
            seed=seed,
        ).passed
        for seed in range(runs)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--runs", type=int, default=10_000, help="p-values for each check")
    parser.add_argument("--audits", type=int, default=2000, help="whole audits at alpha 0.01")
    arguments = parser.parse_args()
    wrong = False
    for family in (arguments.families or FAMILIES) if arguments.runs else ():
        print(f"{family:22}{'runs':>7}", *(f"{f'p<={level}':>9}" for level in LEVELS))
        for check, by_case in p_values(family, arguments.runs).items():
            p = np.concatenate(list(by_case.values()))
            bad = miscalibrated(by_case)
            shares = (f"{np.mean(p <= level):9.4f}" for level in LEVELS)
            print(f"  {check:20}{p.size:7}", *shares, *(["TOO COMMON:", *bad] if bad else []))
            wrong |= bool(bad)
        sys.stdout.flush()
    if arguments.audits:
        failed = whole_audits(arguments.audits)
        print(f"{failed} of {arguments.audits} quick audits failed at alpha 0.01, notes included")
        wrong |= too_common(failed, arguments.audits, 0.01)
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main())
