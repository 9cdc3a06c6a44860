"""`rngcheck audit`."""

from pathlib import Path
from typing import Annotated, Any

import typer


def _option(*flags: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help, show_default=False)


def audit(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="An audit file.", show_default=False)
    ] = None,
    generator: Annotated[
        list[str] | None,
        _option("--generator", metavar="SPEC", help="A generator to audit, or to run samplers on."),
    ] = None,
    sampler: Annotated[
        list[str] | None,
        _option("--sampler", metavar="SPEC", help="A sampler: a built-in, or file.py:function."),
    ] = None,
    target: Annotated[
        str | None, _option("--target", metavar="SPEC", help="The law, as in 'gamma(a=2.5)'.")
    ] = None,
    reference: Annotated[
        str | None,
        _option("--reference", metavar="SPEC", help="A trusted sampler, in place of a target."),
    ] = None,
    data: Annotated[
        list[str] | None,
        _option("--data", metavar="PATH", help="A file of draws; - is standard input."),
    ] = None,
    command: Annotated[
        str | None,
        _option("--command", metavar="TEXT", help="A program to read; may use {seed} and {n}."),
    ] = None,
    format: Annotated[
        str | None,
        _option("--format", metavar="NAME", help="The data's format, as in u32, f64 or counts."),
    ] = None,
    column: Annotated[
        str | None,
        _option(
            "--column",
            metavar="NAME",
            help="A name, a position, a list a,b,c, a range 2-7, or all.",
        ),
    ] = None,
    bits: Annotated[
        int | None, _option("--bits", metavar="N", help="The low bits of each word that hold data.")
    ] = None,
    explore: Annotated[
        list[str] | None,
        _option("--explore", metavar="RANGE", help="Parameters to search: a=1e-3..1e6, or all."),
    ] = None,
    kernel: Annotated[
        str | None,
        _option("--kernel", metavar="SPEC", help="An MCMC step, as in file.py:step."),
    ] = None,
    steps: Annotated[
        str | None, _option("--steps", metavar="N", help="The kernel's steps from each start.")
    ] = None,
    fit: Annotated[
        str | None,
        _option("--fit", metavar="SPEC", help="A posterior sampler, fit(rng, data, n)."),
    ] = None,
    fit_draws: Annotated[
        str | None, _option("--fit-draws", metavar="N", help="The draws to ask of each fit.")
    ] = None,
    prior: Annotated[
        str | None,
        _option("--prior", metavar="SPEC", help="prior(rng), for a kernel or a fit."),
    ] = None,
    simulate: Annotated[
        str | None,
        _option("--simulate", metavar="SPEC", help="simulate(rng, theta), which draws data."),
    ] = None,
    log_likelihood: Annotated[
        str | None,
        _option(
            "--log-likelihood",
            metavar="SPEC",
            help="log_likelihood(theta, data), to see more faults.",
        ),
    ] = None,
    chain: Annotated[
        bool, _option("--chain", help="Each --data is a chain of one MCMC run.")
    ] = False,
    warmup: Annotated[
        str | None, _option("--warmup", metavar="N", help="Draws to drop from each chain's start.")
    ] = None,
    rng: Annotated[
        str | None,
        _option(
            "--rng", metavar="KIND", help="It takes: numpy, legacy, python, torch, jax or seed."
        ),
    ] = None,
    batch: Annotated[
        str | None, _option("--batch", metavar="N", help="The most draws to ask for in one call.")
    ] = None,
    statistic: Annotated[
        str | None, _option("--statistic", metavar="SPEC", help="Judge this function of each draw.")
    ] = None,
    precision: Annotated[
        str | None,
        _option("--precision", metavar="FORM", help="Rounding, as in float16, 6g or 2f."),
    ] = None,
    tolerance: Annotated[
        float | None, _option("--tolerance", metavar="E", help="How far the CDF may be off.")
    ] = None,
    support: Annotated[
        str | None,
        _option("--support", metavar="RANGE", help="The only values allowed, as in '[0, 1)'."),
    ] = None,
    battery: Annotated[
        str | None, _option("--battery", metavar="NAME", help="quick, standard (default) or deep.")
    ] = None,
    checks: Annotated[
        list[str] | None, _option("--checks", metavar="A,B", help="Run only these checks.")
    ] = None,
    draws: Annotated[
        str | None, _option("-n", "--draws", metavar="N", help="How many draws, as in 2**24.")
    ] = None,
    detect: Annotated[
        float | None,
        _option("--detect", metavar="E", help="Take enough draws to expose a CDF error of E."),
    ] = None,
    seed: Annotated[
        str | None, _option("--seed", metavar="N", help="A whole number (default 0), or random.")
    ] = None,
    alpha: Annotated[
        float | None,
        _option("--alpha", metavar="P", help="Chance of failing a correct subject (default 1e-6)."),
    ] = None,
    strict: Annotated[bool, _option("--strict", help="Fail on notes too.")] = False,
    jobs: Annotated[
        int | None, _option("--jobs", metavar="N", help="Workers (default: one for each core).")
    ] = None,
    timeout: Annotated[
        float | None,
        _option("--timeout", metavar="S", help="Seconds after which a call has hung (default 60)."),
    ] = None,
    scheduler: Annotated[
        str | None,
        _option("--scheduler", metavar="WHERE", help="dask, or a cluster's tcp://host:port."),
    ] = None,
    html: Annotated[
        Path | None, _option("--html", metavar="PATH", help="The report (reports/audit.html).")
    ] = None,
    no_html: Annotated[bool, _option("--no-html", help="Write no HTML report.")] = False,
    json: Annotated[Path | None, _option("--json", metavar="PATH", help="Save the result.")] = None,
    junit: Annotated[
        Path | None, _option("--junit", metavar="PATH", help="Write JUnit XML.")
    ] = None,
    csv: Annotated[
        Path | None, _option("--csv", metavar="PATH", help="Write a row for each finding.")
    ] = None,
    markdown: Annotated[
        Path | None, _option("--markdown", metavar="PATH", help="Write a summary for a CI page.")
    ] = None,
    baseline: Annotated[
        Path | None,
        _option("--baseline", metavar="PATH", help="Show what changed since this saved result."),
    ] = None,
    quiet: Annotated[bool, _option("-q", "--quiet", help="Print only what went wrong.")] = False,
) -> None:
    """Audit generators, samplers, data or Markov chains.

    With nothing named, this runs ./rngcheck.toml, or [tool.rngcheck] in pyproject.toml, or else the
    built-in audit. Several --generator and --sampler give every pair. `rngcheck list` shows the
    names that a SPEC can use.

    \b
      rngcheck audit --sampler mine.py:draw --target 'gamma(a=2.5)'
      rngcheck audit --data draws.csv --target 'norm()'
      rngcheck audit --generator mt19937 --battery quick
    """
    from rngcheck.cli.auditing import run_audit
    from rngcheck.core.errors import InputError
    from rngcheck.report.outputs import Outputs

    if html is not None and no_html:
        raise InputError("--html and --no-html contradict each other. Give only one.")
    report = None if no_html else html or Path("reports", "audit.html")
    named: dict[str, Any] = {"generators": generator, "samplers": sampler, "target": target}
    named |= {"reference": reference, "command": command, "format": format, "column": column}
    options: dict[str, Any] = {"battery": battery, "checks": checks or None, "draws": draws}
    options |= {"detect": detect, "seed": seed, "alpha": alpha, "timeout": timeout}
    named |= {"data": data[0]} if data and len(data) == 1 else {"paths": data}
    named |= {"bits": bits, "statistic": statistic, "chain": chain or None, "warmup": warmup}
    named |= {"explore": explore}
    named |= {"kernel": kernel, "steps": steps, "fit": fit, "fit_draws": fit_draws}
    named |= {"prior": prior, "simulate": simulate, "log_likelihood": log_likelihood}
    options |= {"rng": rng, "batch": batch, "precision": precision}
    options |= {"tolerance": tolerance, "support": support}
    code = run_audit(
        file,
        {key: value for key, value in named.items() if value not in (None, [])},
        options | {"strict": strict or None},
        Outputs(html=report, json=json, junit=junit, csv=csv, markdown=markdown),
        jobs=jobs,
        scheduler=scheduler,
        baseline=baseline,
        quiet=quiet,
    )
    raise typer.Exit(code)
