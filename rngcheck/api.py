"""Audits from Python."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Mapping, Sequence
from typing import Any

from rngcheck.checks.batteries import BATTERIES
from rngcheck.core import defaults
from rngcheck.core.errors import InputError
from rngcheck.core.records import Expect
from rngcheck.engine.auditor import Auditor
from rngcheck.engine.chain_request import RECORDS
from rngcheck.engine.options import make_options
from rngcheck.engine.request import Request
from rngcheck.engine.workers.choice import open_pool
from rngcheck.engine.workers.pool import cores
from rngcheck.engine.workers.tasks import Unsendable
from rngcheck.numerics.power import draws_to_detect
from rngcheck.report.terminal import failure_text
from rngcheck.results import AuditResult, with_outputs
from rngcheck.samplers.registry import SAMPLERS
from rngcheck.subjects.base import Subject

_WORTH_WORKERS = 2**27
_MOST_EXPLORERS = 8


def audit(
    subject: Any = None,
    target: Any = None,
    *,
    generator: Any = None,
    reference: Any = None,
    battery: str | None = None,
    checks: Sequence[str] | None = None,
    draws: int | None = None,
    detect: float | None = None,
    seed: int | str | None = None,
    alpha: float = 1e-6,
    strict: bool = False,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    name: str | None = None,
    expect: Expect = "pass",
    format: str | None = None,
    column: str | int | Sequence[str | int] | None = None,
    bits: int | None = None,
    rng: str | None = None,
    batch: int | None = None,
    statistic: Any = None,
    precision: Any = None,
    tolerance: float | None = None,
    support: str | None = None,
    explore: bool | Mapping[str, Any] | None = None,
) -> AuditResult:
    """Audit a sampler, a data set, a generator or a Markov chain.

    Args:
        subject: A sampler, as a function or a spec; or data, as an array, list, Series or
            the path of a file; or a kernel, a posterior or chains from `rngcheck.mcmc`. Leave it
            out to audit `generator` itself.
        target: The law that the draws should follow: a SciPy law, a spec such as "gamma(a=2.5)", a
            mapping from labels to weights, a CDF, or one built by `rngcheck.targets`. Data without
            a target is audited as a generator's outputs.
        generator: A spec, a plug-in or a NumPy BitGenerator, or a list of them. A sampler runs on
            pcg64 by default.
        reference: A trusted sampler to compare with, in place of a target.
        battery: "quick", "standard" (the default) or "deep".
        checks: The names of the only checks to run.
        draws: How many draws to take, in place of the battery's number.
        detect: Take enough draws to expose a CDF error of this size.
        seed: A whole number, 0 by default, or "random".
        alpha: The most that the chance of failing a correct subject may be.
        strict: Fail on notes too.
        jobs: How many worker processes to use. By default there are none unless the audit is deep
            or explores.
        timeout: Seconds after which a call counts as hung. The sampler then runs in a worker.
        scheduler: "dask", or the address of a Dask cluster.
        name: The subject's name in the result.
        expect: "fail" for a subject that is known to be faulty.
        format: The format of a data file, where that cannot be told from the file. "counts" is a
            table or mapping of values and their counts.
        column: The column of a table that holds the draws, or a list of them.
        bits: How many low bits of each word of the data are the generator's.
        rng: What the sampler takes, where that cannot be told: "numpy", "legacy", "python",
            "torch", "jax" or "seed".
        batch: The most draws to ask for in one call. A kernel gets exactly so many states.
        statistic: A function of one draw, or its spec. Its values are judged in place of the draws.
        precision: What the draws were rounded to: "float16", "bfloat16", "float32", digits as in
            "6g" or decimals as in "2f". By default their dtype, or their printed digits.
        tolerance: How far the CDF may be off, for a sampler that is meant to be approximate.
        support: The only values allowed, however they were rounded, as in "[0, 1)".
        explore: Search the sampler's parameters for a fault. Each name maps to a range (a tuple),
            to values (a list) or to one value; True takes each over its whole domain. The target
            is then a SciPy family, or a function of the parameters.

    Raises:
        InputError: An argument or an input is wrong. A faulty subject raises nothing.
    """
    __tracebackhide__ = True
    run = defaults.current
    options = make_options(
        {"seed": run.seed, "battery": run.battery},
        {"seed": seed, "battery": battery, "checks": checks, "draws": draws, "detect": detect},
        {"alpha": alpha, "strict": strict, "timeout": timeout, "rng": rng, "batch": batch},
        {"precision": precision, "tolerance": tolerance, "support": support},
    )
    is_chain = isinstance(subject, RECORDS)
    is_data = not is_chain and _is_data(subject, format)
    generators = generator if isinstance(generator, list | tuple) else [generator]
    subjects = Request(
        generators=[] if generator is None else generators,
        samplers=[] if subject is None or is_data or is_chain else [subject],
        record=subject if is_chain else None,
        data=subject if is_data else None,
        target=target,
        reference=reference,
        format=format,
        column=column,
        bits=bits,
        statistic=statistic,
        explore=explore,
        name=name,
        expect=expect,
    ).subjects(options)

    jobs = run.jobs if jobs is None else jobs
    contained = timeout is not None or scheduler is not None or jobs not in (None, 1)
    # Workers only make these quicker or safer, so what cannot travel runs here.
    optional = not contained or (timeout is None and subjects[0].local)
    with contextlib.ExitStack() as stack:
        auditor = Auditor(None, jobs or cores())
        if contained or (jobs is None and _worth_workers(subjects[0])):
            few = min(cores(), _MOST_EXPLORERS) if explore and not contained else None
            pool = open_pool(few or jobs, scheduler)
            stack.callback(pool.close)
            try:
                (away := Auditor(pool, auditor.threads)).admit(subjects)
                auditor = away
            except Unsendable:
                if not optional:
                    raise
        result = with_outputs(auditor.audit(subjects))
    if auditor.refusals:
        raise auditor.refusals[0]
    if run.listener is not None:
        run.listener(result)
    return result


def assert_distribution(subject: Any, target: Any = None, **options: Any) -> AuditResult:
    """Raise `AssertionError`, with the diagnosis, unless a sampler or data passes its audit.

    It takes the arguments of `audit`. An audit without a verdict does not pass.
    """
    __tracebackhide__ = True
    if (
        target is None
        and options.get("reference") is None
        and _is_data(subject, options.get("format"))
    ):
        raise InputError("data needs a target, as in assert_distribution(draws, 'norm()').")
    return _asserted(audit(subject, target, **options))


def assert_generator(generator: Any, **options: Any) -> AuditResult:
    """Raise `AssertionError`, with the diagnosis, unless a generator or its outputs pass."""
    __tracebackhide__ = True
    if _is_data(generator):
        return _asserted(audit(generator, **options))
    return _asserted(audit(generator=generator, **options))


def _asserted(result: AuditResult) -> AuditResult:
    __tracebackhide__ = True
    if not result.passed:
        raise AssertionError(
            "\n".join(failure_text(s) for s in result.subjects if not s.as_expected)
        )
    return result


def _is_data(subject: Any, format: str | None = None) -> bool:
    if format is not None and subject is not None and not callable(subject):
        return True
    if isinstance(subject, str):
        return os.path.isfile(subject) and subject not in SAMPLERS and not subject.endswith(".py")
    return isinstance(subject, os.PathLike | Sequence | Mapping) or hasattr(subject, "__array__")


def _worth_workers(subject: Subject) -> bool:
    options = subject.options
    draws = options.draws or BATTERIES[options.battery].draws
    if options.detect is not None:
        draws = draws_to_detect(options.detect, options.alpha)
    large = subject.kind == "sampler" and draws >= _WORTH_WORKERS
    return large or subject.explores
