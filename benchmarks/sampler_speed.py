"""Time and memory of an audit, each against a yardstick from the same run.

    python benchmarks/sampler_speed.py [start] [drawing] [jobs] [kstest] [memory]

An audit and its yardstick take turns, so that a change in the machine's load meets both, and their
median times are compared. All five parts take about five minutes.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial

import psutil

AUDIT = ["-m", "rngcheck", "audit", "--quiet"]
GAMMA = [*AUDIT, "--no-html", "--sampler", "numpy.gamma(2.5)", "--target", "gamma(2.5)"]
KSTEST = """
import numpy, scipy.stats
scipy.stats.kstest(numpy.random.default_rng(0).gamma(2.5, size=2**26), "gamma", (2.5,))
"""
BUSY = """
import numpy
rng = numpy.random.default_rng(0)
for _ in range(64):
    rng.gamma(2.5, size=2**20).sort()
"""


def python(*words, copies=1):
    """A function that runs whole Python processes, which must succeed."""

    def run():
        command = [sys.executable, *words]
        started = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(copies)]
        if any(process.wait() for process in started):
            raise RuntimeError(f"{command} failed")

    return run


def compare(yardstick, others, repeats):
    """Time each named function, and set the others against the yardstick."""
    times = {name: [] for name in yardstick | others}
    for _ in range(repeats):
        for name, run in (yardstick | others).items():
            start = time.perf_counter()
            run()
            times[name].append(time.perf_counter() - start)
    medians = {name: statistics.median(each) for name, each in times.items()}
    for name, seconds in medians.items():
        ratio = f"{seconds / medians[next(iter(yardstick))]:6.2f}" if name in others else ""
        print(f"{'  ' * (name in others) + name:60}{seconds:8.3f} s{ratio}", flush=True)


def start():
    generator = [*AUDIT, "--no-html", "--generator", "pcg64"]
    with tempfile.TemporaryDirectory() as folder:
        report = [word for word in GAMMA if word != "--no-html"] + ["--html", f"{folder}/a.html"]
        audits = {
            "a quick audit of a sampler": python(*GAMMA, "--battery", "quick"),
            "the same with its report": python(*report, "--battery", "quick"),
            "a quick audit of a generator": python(*generator, "--battery", "quick"),
            "rngcheck --help": python("-m", "rngcheck", "--help"),
        }
        compare({"import scipy.stats": python("-c", "import scipy.stats")}, audits, 9)


def drawing():
    import numpy as np

    import rngcheck

    audit = partial(rngcheck.assert_distribution, "numpy.gamma(2.5)", "gamma(2.5)")
    draw = partial(np.random.default_rng(0).gamma, 2.5)
    audit()
    compare(
        {"drawing 2^22 gamma values": partial(draw, size=2**22)},
        {
            "a standard audit in this process": audit,
            "a quick one": partial(audit, battery="quick"),
        },
        15,
    )
    # In pieces: one array of 512 MiB can take longer to fault in than to fill.
    compare(
        {"drawing 2^26": lambda: [draw(size=2**20).size for _ in range(64)]},
        {"an audit of as many on one job": partial(audit, draws=2**26, jobs=1)},
        9,
    )


def jobs():
    one, two = (python(*GAMMA, "--battery", "deep", "--jobs", n) for n in "12")
    compare({"a deep audit on two jobs": two}, {"on one": one}, 3)
    # Under 1 by as much as the cores hinder each other, which no audit can make up.
    compare({"two busy processes": python("-c", BUSY, copies=2)}, {"one": python("-c", BUSY)}, 3)


def kstest():
    ours = {"every check on them": python(*GAMMA, "-n", "2**26")}
    compare({"drawing 2^26 gamma values and one kstest": python("-c", KSTEST)}, ours, 1)


def memory():
    """The most memory that the process, or any one of its descendants, is seen to hold."""
    for power in (26, 30):
        process, peak = psutil.Popen([sys.executable, *GAMMA, "-n", f"2**{power}"]), 0
        while process.poll() is None:
            try:
                peak = max(peak, *(p.memory_info().rss for p in (process, *process.children(True))))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.01)
        if process.returncode:
            raise RuntimeError("the audit failed")
        print(f"the largest process at 2^{power} draws: {peak / 1e6:.0f} MB")


PARTS = {part.__name__: part for part in (start, drawing, jobs, kstest, memory)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
