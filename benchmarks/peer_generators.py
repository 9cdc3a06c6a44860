"""Audit the generators that a peer ships, beside the results that its author publishes.

    python benchmarks/peer_generators.py flawed|sound FOLDER [FOLDER ...] [--only "NAME NAME"]
                                         [--battery standard] [--bytes N] [--jobs 2]

A folder holds a built SmokeRand, or a built PractRand with its Tests_results.txt at the top. A
generator is flawed if the author's table has it failing some battery, and sound if it fails none
and is recommended. Only those whose name has an even CRC-32 are run: rngcheck was developed against
them, and the others are kept unseen to judge it by.

It ends with what each check found, what no other did by the same look, and its cost.
"""

import argparse
import re
import shlex
import subprocess
import time
import zlib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import rngcheck
from rngcheck.engine import panel

PRACTRAND_SIZES = {"PractRand 512 MiB": 2**29, "PractRand 64 GiB": 2**36, "PractRand 1 TiB": 2**40}
TESTU01 = ("SmallCrush", "Crush", "BigCrush")


@dataclass(frozen=True)
class Shipped:
    name: str
    bits: int
    command: list
    found_by: list
    recommended: bool


def failed_at(text):
    """The bytes at which PractRand failed a generator, or None."""
    size = re.match(r"(\d+) ?([KMGT])i?B", text)
    return size and int(size[1]) * 1024 ** (1 + "KMGT".index(size[2]))


def finders(size, first_crush):
    """The batteries that fail it, counting one of TestU01's if a smaller one does."""
    names = [name for name, most in PRACTRAND_SIZES.items() if size and size <= most]
    return names + list(TESTU01[first_crush:])


def smokerand(folder):
    for line in (folder / "docs/results.md").read_text().splitlines():
        cells = [cell.strip() for cell in line.split("|")]
        if len(cells) != 11 or cells[1] not in ("u32", "u64"):
            continue
        name, word, express, brief, _, full, _, _, grade, crush, practrand = cells
        if not (plugin := folder / "bin/generators" / f"{name}.so").exists():
            continue
        # The column names the last battery that is passed.
        passed = [r"-(?!/)", r"-|Small|S_", r"Crush", ""]
        first = next(at for at, pattern in enumerate(passed) if re.match(pattern, crush))
        own = {"express": re.match("[1-9]", express), "brief": re.match("[1-9]", brief)}
        own["full"] = full != "+" and not full.startswith("0")
        found_by = finders(size := failed_at(practrand), first)
        found_by += [f"SmokeRand {battery}" for battery, fails in own.items() if fails]
        command = [folder / "bin/smokerand", "stdout", plugin, "--seed=1"]
        yield Shipped(name, int(word[1:]), command, found_by, grade[:1] in ("4", "5") and not size)


def practrand(folder):
    row = r"^[ \t]+(\w+(?:\([\d,]+\))?)[ \t]+(?:(\d)|\S+/\S+)?[ \t]+(>? ?\d+ [KMGT]B)\??[ \t]+(\S+)"
    table = (folder / "Tests_results.txt").read_text(errors="replace")
    for name, rating, size, crush in re.findall(row, table, re.MULTILINE):
        # The table spells two families otherwise than the program does.
        name = re.sub(
            r"^ibaa(\d+)x(\d+)", lambda m: f"ibaa{m[1]}({int(m[2]).bit_length() - 1})", name
        )
        name = re.sub(r"^isaac(\d+)x\(", r"isaac\1_varqual(", name)
        if not seen(name):
            continue
        probe = [folder / "tools/RNG_test", name, "-tlmin", "1KB", "-tlmax", "1KB"]
        printed = subprocess.run(probe, capture_output=True, text=True).stdout
        if width := re.search(r"\((\d+) bit\)", printed):
            failing = (at for at, cell in enumerate(crush.split("/")) if re.match("[1-9]", cell))
            found_by = finders(failed_at(size), next(failing, len(TESTU01)))
            command = [folder / "tools/RNG_output", name, "inf", "1"]
            yield Shipped(name, int(width[1]), command, found_by, rating and not failed_at(size))


def seen(name):
    return zlib.crc32(name.encode()) % 2 == 0


def audit(generator, battery, size):
    """The result, and the CPU seconds for which each check observed."""
    seconds, observe = Counter(), panel._observe

    def timed(check, block):
        start = time.thread_time()
        tally = observe(check, block)
        seconds[check.name] += time.thread_time() - start
        return tally

    panel._observe = timed
    options = {"battery": battery, "draws": size and 8 * size // generator.bits}
    with subprocess.Popen(
        generator.command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as p:
        try:
            pipe, word = f"/dev/fd/{p.stdout.fileno()}", f"u{generator.bits}"
            result = rngcheck.audit(pipe, format=word, strict=True, jobs=1, **options)
        finally:
            p.kill()
            panel._observe = observe
    return result.subjects[0], seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("label", choices=["flawed", "sound"])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--only", type=shlex.split, help="names, with spaces between them")
    parser.add_argument("--battery", default="standard")
    parser.add_argument("--bytes", type=int, help="read this many in place of the battery's")
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    flawed = given.label == "flawed"
    generators = [
        each
        for folder in given.folders
        for each in (smokerand if (folder / "bin/smokerand").exists() else practrand)(folder)
        if seen(each.name) and each.name in (given.only or [each.name])
        if (each.found_by if flawed else each.recommended and not each.found_by)
    ]
    published, ours, spoke, alone, cost, verdicts = (Counter() for _ in range(6))
    with ProcessPoolExecutor(given.jobs) as pool:
        results = pool.map(partial(audit, battery=given.battery, size=given.bytes), generators)
        for generator, (result, seconds) in zip(generators, results, strict=True):
            spoken = [each for each in result.findings if each.verdict in ("fail", "note")]
            checks, megabytes = [each.check for each in spoken], result.draws * generator.bits >> 23
            print(f"{result.verdict:5} {generator.name:20} {megabytes:6} MiB", *checks, flush=True)
            for finding in () if flawed else spoken:
                print(f"      {finding.message}")
            verdicts[result.verdict] += 1
            published.update(generator.found_by)
            ours.update(generator.found_by if spoken else [])
            spoke.update(checks)
            alone.update(checks if len(checks) == 1 else [])
            cost.update({} if spoken else seconds)
    print(f"\n{verdicts['fail']} of {len(generators)} {given.label} generators fail under --strict")
    for peer, count in sorted(published.items()):
        print(f"{peer} finds {count}, and rngcheck {ours[peer]} of those")
    print(f"\n{'check':20}{'found':>6}{'alone':>6}{'CPU s of a pass':>17}")
    for check, seconds in cost.most_common():
        print(f"{check:20}{spoke[check]:6}{alone[check]:6}{seconds / verdicts['pass']:17.2f}")


if __name__ == "__main__":
    main()
