"""Is every verdict true, on subjects drawn at random?

    python benchmarks/true_verdicts.py [--subjects 5000] [--first 0]

Exact draws, correctly rounded, must not fail. If they pass, they must not pass with the stated CDF
error planted in one column, nor with that column constant. The exit code is 1 if any is wrong.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

from random_shapes import random_shape_case
from random_subjects import random_case

import rngcheck


def verdict(case, folder):
    """The subject's verdict and what it says. A refusal is no verdict; a crash is wrong."""
    try:
        result = case.audit(folder)
    except rngcheck.InputError as error:
        return "refused", str(error), None
    if "rngcheck itself failed" in result.diagnosis:
        return "crash", result.details["traceback"], None
    return result.verdict, result.diagnosis or result.sensitivity, result


def examine(case, folder):
    """The exact draws' verdict, and what is wrong with it or with its claim, if anything."""
    outcome, said, result = verdict(case, folder)
    if outcome in ("fail", "crash"):
        return outcome, f"exact draws get {outcome}: {said}"
    if outcome != "pass":
        return outcome, ""
    error = result.details["detectable_cdf_error"]
    if error > 0.5:
        return outcome, f"a pass without power: {said}"
    for name, wrong in (("error", case.with_error(error)), ("constant", case.with_constant(error))):
        if wrong is not None and (found := verdict(wrong, folder))[0] in ("pass", "crash"):
            return outcome, f"the planted {name} gets {found[0]}: {found[1]}"
    return outcome, ""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--subjects", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the first subject's seed")
    arguments = parser.parse_args()
    outcomes, wrong = Counter(), 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.first, arguments.first + arguments.subjects):
            case = random_shape_case(seed) if seed % 16 == 15 else random_case(seed)
            outcome, fault = examine(case, Path(folder))
            outcomes[outcome] += 1
            if fault:
                wrong += 1
                print(f"WRONG {seed}: {case}\n  {fault}", flush=True)
    counts = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
    print(f"{wrong} of {arguments.subjects} wrong. Exact draws: {counts}.")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
