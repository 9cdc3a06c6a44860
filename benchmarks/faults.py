"""How many planted faults are found, and how many sound subjects accused?

    python benchmarks/faults.py samplers [SEED]    # beside a KS or chi-square test of the same size
    python benchmarks/faults.py streams [SEED]     # needs a C compiler; under --strict

Exits 1 unless every verdict is right.
"""

import json
import runpy
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import stats

from rngcheck.core.specs import parse_spec

PLANTED = Path(__file__).with_name("planted")


def audit(*words, stdin=None):
    """The label that the audit's result earns, and the checks that spoke up."""
    command = [sys.executable, "-m", "rngcheck", "audit", *words, "--no-html", "--json", "-"]
    run = subprocess.run(command, stdin=stdin, capture_output=True)
    (subject,) = json.loads(run.stdout)["subjects"]
    spoke = [f["check"] for f in subject["findings"] if f["verdict"] in ("fail", "note")]
    return {"fail": "flawed", "pass": "sound"}.get(subject["verdict"]), spoke


def by_hand(draw, target, seed):
    """Whether the usual hand-written test rejects 2^22 draws at the same alpha, or raises."""
    spec = parse_spec(target)
    law = getattr(stats, spec.name)(**spec.kwargs)
    x = draw(np.random.default_rng(seed), 2**22)
    if isinstance(law.dist, stats.rv_continuous):
        return not stats.kstest(x, law.cdf).pvalue > 1e-6
    edges = np.unique(law.ppf(np.linspace(0, 1, 101)[1:-1]))
    seen = np.bincount(np.searchsorted(edges, x), minlength=edges.size + 1)
    expected = x.size * np.diff(law.cdf(edges), prepend=0, append=1)
    return not stats.chisquare(seen[expected > 0], expected[expected > 0]).pvalue > 1e-6


def samplers(seed):
    path = PLANTED / "samplers.py"
    module = runpy.run_path(str(path))
    for name, (label, target) in module["CASES"].items():
        found = audit("--sampler", f"{path}:{name}", "--target", target, "--seed", str(seed))
        yield name, label, *found, by_hand(module[name], target, seed)


def streams(seed):
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "streams")
        subprocess.run(["cc", "-O2", PLANTED / "streams.c", "-o", program], check=True)
        for line in subprocess.check_output([program], text=True).splitlines():
            name, word, label = line.split()
            with subprocess.Popen([program, name, str(seed)], stdout=subprocess.PIPE) as source:
                found = audit("--data", "-", "--format", word, "--strict", stdin=source.stdout)
                source.kill()
            yield name, label, *found, None


def main(kind="samplers", seed="0"):
    total, right, rejected = Counter(), Counter(), Counter()
    for name, label, earned, spoke, peer in {"samplers": samplers, "streams": streams}[kind](
        int(seed)
    ):
        correct = earned == label or (label, earned, bool(spoke)) == ("noted", "sound", True)
        total[label] += 1
        right[label] += correct
        rejected[label] += bool(peer)
        print(f"{'ok' if correct else 'WRONG':6}{name:26}{label:8}{' '.join(spoke)}", flush=True)
    for label in total:
        peer = f"; the hand-written test rejects {rejected[label]}" * (kind == "samplers")
        print(f"{label}: {right[label]} of {total[label]} right{peer}")
    return int(+right != total)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
