"""Time the batteries on a piped sound generator, beside any peer that is on the PATH.

    python benchmarks/generator_battery.py [--deep]

Times include start-up and the producer. `--deep` adds the deep battery, which takes minutes, to
show that its peak memory is that of the others.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time

PRODUCER = """
import os, sys, numpy
source = numpy.random.SFC64(1)
try:
    while True:
        sys.stdout.buffer.write(source.random_raw(2**16))
except BrokenPipeError:
    os._exit(0)
"""
# Each reads raw words from standard input. All of dieharder takes far longer, so it is given
# the tests nearest to ours: birthday spacings, binary rank, runs and serial bit patterns.
PEERS = {
    "dieharder birthdays": ["dieharder", "-g", "200", "-d", "0"],
    "dieharder 32x32 rank": ["dieharder", "-g", "200", "-d", "2"],
    "dieharder runs": ["dieharder", "-g", "200", "-d", "15"],
    "dieharder sts_serial": ["dieharder", "-g", "200", "-d", "102"],
    # TestU01 is a library: this is any program of that name that runs SmallCrush on the pipe.
    "TestU01 SmallCrush": ["smallcrush"],
    "PractRand to 512 MiB": ["RNG_test", "stdin32", "-tlmax", "512MB"],
    "PractRand to 1 GiB": ["RNG_test", "stdin32", "-tlmax", "1GB"],
    "SmokeRand express": ["smokerand", "express", "stdin32"],
}


def measure(command):
    """The wall seconds, CPU seconds, peak MiB and exit code of a command that reads the pipe."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", PRODUCER], stdout=subprocess.PIPE) as producer:
        reader = subprocess.Popen(command, stdin=producer.stdout, stdout=subprocess.DEVNULL)
        producer.stdout.close()
        _, status, usage = os.wait4(reader.pid, 0)
        wall = time.perf_counter() - start
        reader.returncode = os.waitstatus_to_exitcode(status)
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return wall, usage.ru_utime + usage.ru_stime, peak, reader.returncode


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--deep", action="store_true")
    sizes = [("standard", word) for word in ("u32", "u64", "u16", "u8")] + [("quick", "u32")]
    sizes += [("deep", "u64")] * parser.parse_args().deep
    audit = [sys.executable, "-m", "rngcheck", "audit", "--data", "-", "--no-html"]
    commands = {
        f"rngcheck {battery}, {word}": [*audit, "--format", word, "--battery", battery]
        for battery, word in sizes
    }
    commands |= {name: command for name, command in PEERS.items() if shutil.which(command[0])}
    print(f"{'':26}{'wall s':>8}{'ratio':>8}{'CPU s':>8}{'peak MiB':>10}{'exit':>6}")
    first = None
    for name, command in commands.items():
        wall, cpu, peak, code = measure(command)
        first = first or wall
        print(f"{name:26}{wall:8.2f}{wall / first:8.2f}{cpu:8.2f}{peak:10.0f}{code:6}", flush=True)


if __name__ == "__main__":
    main()
