"""The pytest plugin. Every test run loads it, so it imports nothing heavy until an audit runs."""

from __future__ import annotations

import dataclasses
import secrets
from collections.abc import Generator
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import pytest

import rngcheck as package
from rngcheck.checks.batteries import BATTERIES
from rngcheck.core import defaults

if TYPE_CHECKING:
    from rngcheck.core.records import AuditRecord


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("rngcheck", "audits of random generators and samplers")
    group.addoption(
        "--rngcheck-seed",
        metavar="SEED",
        help="seed of audits that do not set their own: a whole number (default 0) or 'random'",
    )
    group.addoption(
        "--rngcheck-battery",
        choices=list(BATTERIES),
        help="battery of audits that do not set their own (default standard)",
    )
    group.addoption("--rngcheck-html", metavar="PATH", help="write one report of every audit")


def pytest_configure(config: pytest.Config) -> None:
    config.pluginmanager.register(_Run(config), "rngcheck-run")


@pytest.fixture
def rngcheck() -> ModuleType:
    """rngcheck's `assert_distribution`, `assert_generator` and `audit`, with no import needed."""
    return package


@pytest.fixture
def rngcheck_seed() -> int:
    """The run's seed, for a test that makes its own draws and audits them as data."""
    return defaults.current.seed or 0


class _Run:
    """Gathers the audits of one test run.

    They travel on the tests' reports as JSON, which is how they get from pytest-xdist's workers
    to the process that writes the summary.
    """

    def __init__(self, config: pytest.Config) -> None:
        worker = getattr(config, "workerinput", None)
        self.is_worker = worker is not None
        self.seed = _seed(
            config.getoption("rngcheck_seed") if worker is None else worker["rngcheck_seed"]
        )
        html = config.getoption("rngcheck_html")
        self.html: Path | None = config.invocation_params.dir / html if html else None
        self.fresh: list[AuditRecord] = []
        self.gathered: list[dict[str, Any]] = []
        if self.html is not None and not self.is_worker:
            _require_writable(self.html)
        self.outer = defaults.current
        defaults.current = defaults.Defaults(
            seed=self.seed,
            battery=config.getoption("rngcheck_battery"),
            jobs=1 if self.is_worker else None,
            listener=self.fresh.append,
        )

    def pytest_unconfigure(self) -> None:
        defaults.current = self.outer

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput["rngcheck_seed"] = None if self.seed is None else str(self.seed)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, Any, None]:
        report = (yield).get_result()
        if self.fresh:
            report.rngcheck_audits = [self._packed(result, item.nodeid) for result in self.fresh]
            self.fresh.clear()

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not self.is_worker:
            self.gathered += getattr(report, "rngcheck_audits", [])

    def pytest_sessionfinish(self, exitstatus: int) -> None:
        if self.html is not None and self.gathered:
            from rngcheck.report.saved import parse_json
            from rngcheck.results import with_outputs

            ordered = sorted(self.gathered, key=lambda audit: audit["test"])
            results = [parse_json(audit["json"], audit["test"]) for audit in ordered]
            whole = dataclasses.replace(
                results[0],
                subjects=tuple(subject for result in results for subject in result.subjects),
                seed=self.seed or 0,
                alpha=max(result.alpha for result in results),
                seconds=sum(result.seconds for result in results),
                complete=exitstatus != pytest.ExitCode.INTERRUPTED,
            )
            with_outputs(whole).to_html(self.html)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if not self.gathered:
            if self.html is not None:
                terminalreporter.write_line("rngcheck: no audit ran, so no report was written")
            return
        subjects = sum(audit["subjects"] for audit in self.gathered)
        bound = min(1.0, sum(audit["bound"] for audit in self.gathered))
        terminalreporter.section("rngcheck", "-")
        terminalreporter.write_line(
            f"{subjects} subject{'s' * (subjects != 1)} audited with "
            f"--rngcheck-seed {self.seed or 0}. "
            f"The chance of any false alarm in this run is at most {bound:.2g}."
        )
        if self.html is not None:
            terminalreporter.write_line(f"report: {self.html}")

    def _packed(self, result: AuditRecord, test: str) -> dict[str, Any]:
        audit = {"test": test, "subjects": len(result.subjects), "bound": result.false_alarm_bound}
        if self.html is not None:
            from rngcheck.report.saved import render_json

            named = (dataclasses.replace(s, name=f"{test}: {s.name}") for s in result.subjects)
            audit["json"] = render_json(dataclasses.replace(result, subjects=tuple(named)))
        return audit


def _seed(text: str | None) -> int | None:
    if text == "random":
        return secrets.randbits(48)
    if text is not None and not text.isdecimal():
        raise pytest.UsageError(f"--rngcheck-seed takes a whole number or 'random', not {text!r}.")
    return None if text is None else int(text)


def _require_writable(path: Path) -> None:
    from rngcheck.core.errors import InputError
    from rngcheck.report.files import require_writable

    try:
        require_writable([path], [])
    except InputError as error:
        raise pytest.UsageError(f"--rngcheck-html: {error}") from None
