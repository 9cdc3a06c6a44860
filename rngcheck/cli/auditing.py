"""What `rngcheck audit` does once its flags are read."""

from __future__ import annotations

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rngcheck.checks.batteries import BATTERIES
from rngcheck.cli import head_start
from rngcheck.core.errors import InputError
from rngcheck.core.loading import loaded_files
from rngcheck.engine.options import make_options, pick_seed
from rngcheck.engine.workers.choice import open_pool
from rngcheck.engine.workers.pool import Pool
from rngcheck.report.outputs import Outputs
from rngcheck.report.progress import Progress
from rngcheck.report.saved import load_json
from rngcheck.report.terminal import print_summary
from rngcheck.subjects.options import Options

if TYPE_CHECKING:
    from rngcheck.subjects.base import Subject

EXIT_CODES = {"pass": 0, "fail": 1, "inconclusive": 3}
INTERRUPTED = 130
_FOR_A_FILE = 2
_FOR_EXPLORING = 8
_FOR_A_LAW = ("rngcheck.checks.draws", "scipy.stats")


def run_audit(
    file: Path | None,
    named: dict[str, Any],
    options: dict[str, Any],
    outputs: Outputs,
    *,
    jobs: int | None,
    scheduler: str | None,
    baseline: Path | None,
    quiet: bool,
) -> int:
    """Audit the subjects that are `named`, or else those of a file. Return the exit code."""
    if file is not None and named:
        raise InputError(
            f"{file} lists its own subjects. Leave it out, or the flags that name one."
        )
    chosen = options["seed"] == "random"
    options = options | {"seed": pick_seed(options["seed"])}
    if chosen:
        print(f"seed: {options['seed']}", file=sys.stderr)
    outputs.check([file, baseline])
    earlier = None if baseline is None else load_json(baseline)
    with contextlib.closing(open_pool(jobs, scheduler, head_start.worker())) as pool:
        _warm(pool, named, make_options(options))
        from rngcheck.engine.auditor import Auditor, Interrupted

        subjects, inputs = _subjects(file, named, options)
        auditor = Auditor(pool, jobs or pool.size)
        if named.keys() & {"samplers", "target"}:
            _meanwhile(inputs, outputs)
        auditor.admit(subjects)
        outputs.check([*inputs, *(path for path, _ in loaded_files().values())])
        with Progress(len(subjects), quiet) as auditor.watcher:
            try:
                result = auditor.audit(subjects)
            except Interrupted as interruption:
                result = interruption.result
    if len(auditor.refusals) == len(subjects):
        raise auditor.refusals[0]
    written: list[Any] = []
    try:
        outputs.write(result, earlier)
        written += outputs.paths.values()
    finally:
        print_summary(result, quiet, earlier, outputs.console, written)
    if auditor.refusals:
        raise auditor.refusals[0]
    return EXIT_CODES[result.verdict] if result.complete else INTERRUPTED


def _warm(pool: Pool, named: dict[str, Any], options: Options) -> None:
    """Have the workers that will be needed do their importing while this process does its own."""
    if "explore" in named:
        pool.warm(min(pool.size, _FOR_EXPLORING), "rngcheck.engine.exploring.search", "scipy.stats")
    elif named.keys() & {"data", "paths", "command"}:
        judged_there = bool(named.keys() & {"target", "reference"})
        pool.warm(judged_there, "rngcheck.subjects.data", *_FOR_A_LAW)
    elif named.keys() == {"generators"}:
        pool.warm(len(named["generators"]), "rngcheck.subjects.common.generator_plan", "flint")
    else:
        large = (options.draws or BATTERIES[options.battery].draws) > BATTERIES["standard"].draws
        count = pool.size if large else len(named.get("samplers", [None])) if named else _FOR_A_FILE
        pool.warm(count, "rngcheck.subjects.sampler", *_FOR_A_LAW)


def _meanwhile(inputs: list[Path | None], outputs: Outputs) -> None:
    """Load what reading and writing will need, while the worker is still importing SciPy."""
    for path in filter(None, inputs):
        from rngcheck.inputs.fast_text import prepare_for

        prepare_for(path)
    outputs.prepare()


def _subjects(
    file: Path | None, named: dict[str, Any], options: dict[str, Any]
) -> tuple[list[Subject], list[Path | None]]:
    """The subjects, and the files that they are read from."""
    if named:
        from rngcheck.engine.request import Request

        subjects = Request(**named).subjects(make_options(options))
    else:
        from rngcheck.engine.audit_file import find_audit_file, read_audit_file

        file = file or find_audit_file()
        subjects = read_audit_file(file, options)
    return subjects, [file, *(s.input.path for s in subjects if hasattr(s, "input"))]
