"""Time and peak memory of `rngcheck audit --data` on a CSV, against `pandas.read_csv` on it.

Each is run as a whole process, as a user would run it, and the fastest of three runs counts.
"Start-up" is the same process on 1,000 rows. The largest file takes 2 GB of temporary space;
give other row counts as arguments.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROWS = (10**6, 10**7, 10**8)
START_UP_ROWS = 1000
BLOCK = 10**6
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def append_draws(path, written, rows):
    import numpy as np

    rng = np.random.default_rng(rows)
    with path.open("a") as file:
        for done in range(written, rows, BLOCK):
            draws = rng.normal(size=min(BLOCK, rows - done))
            file.write("\n".join(map(repr, draws.tolist())) + "\n")


def run(arguments):
    """Seconds, CPU seconds and peak megabytes of one process, which must succeed."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *arguments], **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * RSS_UNIT / 1e6


def main():
    sizes = [START_UP_ROWS, *sorted(int(float(word)) for word in sys.argv[1:] or ROWS)]
    print(f"{'rows':>12} {'audit s':>8} {'CPU s':>6} {'MB':>5} ", end="")
    print(f"{'pandas s':>9} {'CPU s':>6} {'MB':>5} {'ratio':>6}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "draws.csv")
        path.write_text("x\n")
        audit = ["-m", "rngcheck", "audit", "--data", str(path), "--target", "norm()", "--no-html"]
        pandas = ["-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", str(path)]
        for written, rows in zip([0, *sizes], sizes, strict=False):
            # A child's peak memory starts from its parent's, so this process stays small.
            writer = multiprocessing.Process(target=append_draws, args=(path, written, rows))
            writer.start()
            writer.join()
            ours, theirs = (min(run(each) for _ in range(3)) for each in (audit, pandas))
            label = "start-up" if rows == START_UP_ROWS else f"{rows:,}"
            print("{:>12} {:8.2f} {:6.2f} {:5.0f} ".format(label, *ours), end="")
            print("{:9.2f} {:6.2f} {:5.0f} {:6.2f}".format(*theirs, ours[0] / theirs[0]))


if __name__ == "__main__":
    main()
