"""Time and memory of auditing a sampler, each against a yardstick from the same run.

    python benchmarks/sampler_speed.py [kstest] [memory] [jobs] [quick] [help]

Commands are timed as whole processes, start-up included. All five take about five minutes.
"""

import statistics
import subprocess
import sys
import time

import psutil

AUDIT = ["-m", "rngcheck", "audit", "--no-html", "--quiet"]
AUDIT += ["--sampler", "numpy.gamma(2.5)", "--target", "gamma(2.5)"]
KSTEST = """
import numpy, scipy.stats
scipy.stats.kstest(numpy.random.default_rng(0).gamma(2.5, size=2**26), "gamma", (2.5,))
"""


def seconds(*words, repeats=1):
    """The median time of a Python process, which must succeed."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run([sys.executable, *words], check=True, stdout=subprocess.DEVNULL)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def megabytes(*words):
    """The most memory that the process, or any one of its descendants, was seen to hold."""
    process, peak = psutil.Popen([sys.executable, *words]), 0
    while process.poll() is None:
        try:
            peak = max(peak, *(p.memory_info().rss for p in (process, *process.children(True))))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.01)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, words)
    return peak / 1e6


def compare(what, ours, yardstick, theirs):
    print(f"{what}: {ours:.3g} s; {yardstick}: {theirs:.3g} s; ratio {ours / theirs:.2f}")


def against_kstest():
    ours, theirs = seconds(*AUDIT, "-n", "2**26", repeats=3), seconds("-c", KSTEST, repeats=3)
    compare("every check on 2^26 gamma draws", ours, "drawing them and one kstest", theirs)


def memory():
    for power in (26, 30):
        print(
            f"largest process at 2^{power} draws: {megabytes(*AUDIT, '-n', f'2**{power}'):.0f} MB"
        )


def jobs():
    one, two = (seconds(*AUDIT, "--battery", "deep", "--jobs", n, repeats=3) for n in "12")
    compare("a deep audit with one job", one, "with two", two)


def in_process():
    import rngcheck

    results = [
        rngcheck.audit("numpy.standard_normal()", "norm()", battery="quick", seed=seed)
        for seed in range(21)
    ]
    typical = statistics.median(result.seconds for result in results)
    print(f"a quick audit within a running process: {typical:.3f} s")


def start_up():
    ours = seconds("-m", "rngcheck", "--help", repeats=21)
    compare("rngcheck --help", ours, "import numpy", seconds("-c", "import numpy", repeats=21))


PARTS = {
    "kstest": against_kstest,
    "memory": memory,
    "jobs": jobs,
    "quick": in_process,
    "help": start_up,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
